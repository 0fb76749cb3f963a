"""A wind beyond those that routes allow for, and what it adds to the cost of a route."""

import math

from roost_protocol.flight.config import Airframe
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.wind import Winds

_MEMORY = 30.0  # s for which the strongest wind is taken to last
_DOUBT = 0.3  # m/s
_LEAST_HEADWAY = 0.4  # of the cruise; in more wind than that, all it can do is turn home


class Headwind:
    def __init__(self) -> None:
        self._winds = Winds(math.inf)
        self._speed, self._excess, self._felt_at = 0.0, -math.inf, -math.inf

    @property
    def speed(self) -> float:
        """0 if routes allow for it."""
        return round(self._speed, 1) if self._excess > _DOUBT else 0.0

    def expect(self, winds: Winds) -> None:
        if winds != self._winds:
            self._winds = winds
            self.forget()

    def forget(self) -> None:
        self._excess = -math.inf

    def measure(self, now: float, wind: XY) -> None:
        self.feel(now, math.hypot(*wind), self._winds.excess(wind))

    def feel(self, now: float, speed: float, excess: float) -> None:
        """`excess` is how far it is from any that routes allow for."""
        if excess >= self._excess or now > self._felt_at + _MEMORY:
            self._speed, self._excess, self._felt_at = speed, excess, now

    def drain(self, rate: float, airframe: Airframe, exposed: float = 1.0) -> float:
        """For each second of a route, whose `exposed` share is taken to be all against the wind."""
        if self._excess <= _DOUBT:
            return rate
        expected = self._winds.strongest
        headway = max(_LEAST_HEADWAY, (airframe.speed - expected - self._excess) / airframe.cruise(expected))
        return max(rate, 1 / airframe.endurance) * (1 + exposed * (1 / min(1.0, headway) - 1))
