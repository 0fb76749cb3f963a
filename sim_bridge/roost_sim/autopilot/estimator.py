"""Where an autopilot believes it is."""

from math import cos, sin, sqrt, tau
from random import Random

from roost_protocol.flight.vectors import Vec, sub
from roost_sim.world.aircraft import Aircraft

_ROUNDING_ROOM = 0.98  # telemetry rounds positions, and they must still be within the accuracy
_OUTLIERS, _OUTLIER = 0.08, 1.5  # the share of errors that are larger, and by how much


class Estimator:
    """The error eases from one random value to the next, about once a minute."""

    __slots__ = ("_aircraft", "_began", "_change", "_ends", "_from", "_random", "_to", "position")

    def __init__(self, aircraft: Aircraft, random: Random) -> None:
        self._aircraft, self._random = aircraft, random
        self._ends = 0.0
        self._to = self._draw_error()
        self._next_leg()
        self.update(0.0)

    def update(self, now: float) -> None:
        while now > self._ends:
            self._next_leg()
        share = (now - self._began) / (self._ends - self._began)
        share *= share * (3 - 2 * share)
        x, y, z = self._aircraft.position
        (ex, ey, ez), (dx, dy, dz) = self._from, self._change
        self.position: Vec = (x + ex + dx * share, y + ey + dy * share, z + ez + dz * share)

    def _next_leg(self) -> None:
        self._began: float = self._ends
        self._ends += self._random.uniform(40, 80)
        self._from: Vec = self._to
        self._to = self._draw_error()
        self._change: Vec = sub(self._to, self._from)

    def _draw_error(self) -> Vec:
        accuracy, random = self._aircraft.airframe.accuracy, self._random
        radius, angle = _ROUNDING_ROOM * accuracy.horizontal * sqrt(random.random()), random.uniform(0, tau)
        size = _OUTLIER if random.random() < _OUTLIERS else 1.0
        # Half each way, since a driver takes its zero of height at launch, wherever the error then stands.
        up = _ROUNDING_ROOM * accuracy.vertical * random.uniform(-0.5, 0.5)
        return size * radius * cos(angle), size * radius * sin(angle), size * up
