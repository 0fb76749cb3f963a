"""The heights at which routes cruise: far enough apart that any two may cross."""

import math
from itertools import pairwise

from roost_mission.model import Mission
from roost_protocol.flight.config import DESCENT, WIDEST_OFFSET, Extent
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import Ground
from roost_protocol.flight.vectors import raised

_CHOICES = 10
_BETWEEN_LAYERS = 4.0  # s that a lane there is taken to cost, since it is in the way of both
_USUAL_SLOPE = 0.5  # over steeper ground the ledger keeps neighbouring layers from crossing


class Layers:
    def __init__(self, mission: Mission) -> None:
        self._ground = ground = ground_of(mission.terrain)
        self.tubes = tubes = tubes_of(mission, ground)
        self.tube = Extent(
            max(each.horizontal for each in tubes.values()), max(each.vertical for each in tubes.values())
        )
        apart = mission.airspace.separation
        across, self._level_step = apart.horizontal + 2 * self.tube.horizontal, apart.vertical + 2 * self.tube.vertical
        self.spacing = Extent(across, self._level_step + across * min(ground.steepest, _USUAL_SLOPE))
        self.widest_offset = WIDEST_OFFSET * self.spacing.horizontal
        self.hand_over_width = self.spacing.horizontal + self.widest_offset
        self.time_to_sink = self.spacing.vertical / DESCENT
        self.top = mission.airspace.ceiling - ground.margin(self.tube)
        self.floor = min(mission.airspace.floor, self.top)
        count = int((self.top - self.floor) / self.spacing.vertical + 1e-9) + 1
        self._all = [self.floor + n * self.spacing.vertical for n in range(count)]
        self._queues = [tanker.altitude - self.spacing.vertical for tanker in mission.tankers]
        self.lowest_lid = self.floor + ground.margin(self.tube)
        self.close_above(math.inf)

    def close_above(self, height: float) -> None:
        self.lid = min(self.top, height - self._ground.margin(self.tube))  # the highest that is open for now
        self.heights = [each for each in self._all if each <= self.lid + 1e-9] or [self.floor]
        self._lanes = sorted([*self.heights, *((low + high) / 2 for low, high in pairwise(self.heights))])
        clear = [h for h in self.heights if all(abs(h - queue) >= 2 * self.spacing.vertical for queue in self._queues)]
        self.for_escape = clear or self.heights

    def at_work(self, work: Route) -> tuple[float, float]:
        """The step in height between two aircraft at this work, and by how much one may be off its own height."""
        slope = max(self._ground.slopes(work, self.hand_over_width + self.spacing.horizontal), default=0.0)
        return self._level_step + self.spacing.horizontal * slope, self.tube.vertical + self.tube.horizontal * slope

    def for_transit(self, height: float) -> list[float]:
        """Where to cruise on the way to or from work at this height, best first."""
        level = max(height if height <= self.lid or self.lid == self.top else self.lid, self.floor)
        others = (other for other in self._lanes if abs(other - level) > 0.5)
        return [level, *sorted(others, key=lambda other: self.detour(level, other))][:_CHOICES]

    def under(self, height: float) -> list[float]:
        """Where to cruise on the way from a formation, if there is room.

        From a slot that is three layers down, which leaves the layer under the passing lane to those that leave it.
        """
        step = self.spacing.vertical
        is_passing = any(step / 2 < queue - height < 2 * step for queue in self._queues)
        lower = [other for other in self._lanes if other <= height - (1 if is_passing else 3) * step]
        lower = lower or [other for other in self._lanes if other <= height - 2 * step]
        return lower[::-1][:_CHOICES] or self.for_transit(height - self.spacing.vertical)

    def detour(self, level: float, cruise: float) -> float:
        """About how many seconds it costs to cruise at another height than the work's. Lower is only less direct."""
        seconds = (cruise - level) * 1.2 + 1.0 if cruise > level else (level - cruise) * 0.2
        return seconds + _BETWEEN_LAYERS * (cruise != level and cruise not in self.heights)


def tubes_of(mission: Mission, ground: Ground) -> dict[str, Extent]:
    """An aircraft takes its height from the ground where it thinks that it stands, which on a slope adds an error."""
    pads = (Route(raised(pad, 0.0), 0.0).held(1.0) for station in mission.stations for pad in station.pads)
    slope = 0.0 if ground.is_flat else max(ground.slopes(pad, 0.0)[0] for pad in pads)
    airframes = {vehicle.id: vehicle.airframe for vehicle in mission.vehicles}
    return {
        name: Extent(each.tube.horizontal, each.tube.vertical + each.accuracy.horizontal * slope)
        for name, each in airframes.items()
    }
