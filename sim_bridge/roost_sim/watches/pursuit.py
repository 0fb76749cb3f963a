"""Counts the seconds for which someone on the ground had no aircraft overhead."""

from math import ceil, floor

from roost_mission.walks import Walk
from roost_sim.watches.sky import Sky
from roost_sim.world.aircraft import Aircraft


class Pursuit:
    def __init__(self, walk: Walk, altitude: float, due: float, until: float) -> None:
        self.missed = 0
        self._walk, self._altitude = walk, altitude
        self._owed = range(ceil(due), floor(min(walk.ends, until - 1)) + 1)

    def sample(self, second: int, sky: Sky) -> list[Aircraft]:
        """Returns the aircraft over the walker, while the walk lasts."""
        if not self._walk.begins <= second < self._owed.stop:
            return []
        overhead = sky.over(self._walk.position(second), self._altitude)
        self.missed += not overhead and second in self._owed
        return overhead

    def shortfall(self, now: float) -> int:
        """If the run ends now, the rest of the walk is missed too."""
        return self.missed + len(range(max(self._owed.start, floor(now) + 1), self._owed.stop))
