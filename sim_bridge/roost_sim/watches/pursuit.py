"""Counts the seconds for which someone on the ground had no aircraft overhead."""

from math import ceil, floor

from roost_sim.watches.sky import Sky
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.subjects import Subject

_SIGHTING_LASTS = 2.0  # s


class Pursuit:
    def __init__(self, subject: Subject, altitude: float, due: float, until: float) -> None:
        self.missed, self.until = 0, until
        self._subject, self._altitude, self._due = subject, altitude, ceil(due)
        self._ends = subject.walk.ends if subject.sightings is None else -1.0

    def sighted(self, t: float) -> None:
        """One who has no track is owed an aircraft for as long as their positions come."""
        self._ends = t + _SIGHTING_LASTS

    def sample(self, second: int, sky: Sky) -> list[Aircraft]:
        """Returns the aircraft over the walker, while the walk lasts."""
        if not self._subject.walk.begins <= second <= self._last:
            return []
        overhead = sky.over(self._subject.place(second), self._altitude)
        self.missed += not overhead and second >= self._due
        return overhead

    def shortfall(self, now: float) -> int:
        """If the run ends now, the rest of the walk is missed too."""
        return self.missed + len(range(max(self._due, floor(now) + 1), self._last + 1))

    @property
    def _last(self) -> int:
        return floor(min(self._ends, self.until - 1))
