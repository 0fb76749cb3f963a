"""An aircraft of our world that goes where a firmware's physics took it."""

from collections import deque
from collections.abc import Sequence

from roost_mission.model import Vehicle
from roost_protocol.frame import Frame
from roost_protocol.vectors import XY, ZERO, Vec
from roost_sim.sitl.firmware import Sighting
from roost_sim.world.aircraft import Aircraft

# Two heights, so that a bounce is not a flight.
LIFT_OFF = 0.3
TOUCH_DOWN = 0.05


class Replica(Aircraft):
    __slots__ = ("_coming", "_frame", "_ground", "_is_up", "_last_aloft", "_seen")

    def __init__(self, vehicle: Vehicle, frame: Frame, at_rest: Sighting) -> None:
        super().__init__(vehicle, frame.to_local(at_rest.lat, at_rest.lon))
        self._frame, self._ground = frame, at_rest.altitude
        self._coming: deque[tuple[float, Sighting]] = deque()
        self._seen = at_rest
        self._is_up = False
        self._last_aloft: Vec = ZERO  # its velocity

    def expect(self, sightings: Sequence[Sighting], since: float, until: float) -> None:
        """They came at a steady rate between these two times of ours."""
        step = (until - since) / max(len(sightings), 1)
        self._coming.extend((since + n * step, sighting) for n, sighting in enumerate(sightings, 1))

    def cue(self, now: float, *, armed: bool) -> None:
        """Sets where the step that ends at `now` will leave it."""
        while self._coming and self._coming[0][0] <= now:
            self._seen = self._coming.popleft()[1]
            self._is_up = self._seen.altitude - self._ground > (TOUCH_DOWN if self._is_up else LIFT_OFF)
            if self._is_up:
                self._last_aloft = self._seen.velocity
        self.armed = armed or self._is_up or self.flying  # a heartbeat may be a second old

    def move(self, dt: float, wind: XY) -> bool:
        if not (self._is_up or self.flying):
            return False
        seen = self._seen
        x, y = self._frame.to_local(seen.lat, seen.lon)
        self.before = self.position
        if self._is_up:
            self.state, self.position, self.velocity = "air", (x, y, seen.altitude - self._ground), seen.velocity
        else:
            self.state, self.position, self.velocity, self.impact = "ground", (x, y, 0.0), ZERO, self._last_aloft
        self.charge = max(0.0, self.charge - dt / self.airframe.endurance)
        return True
