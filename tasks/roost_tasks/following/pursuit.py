"""Counts the seconds for which someone on the ground had no aircraft overhead."""

from math import ceil, floor

from roost_mission.judging.judge import Cover
from roost_mission.judging.sky import Seen, Sky
from roost_mission.model import Position
from roost_mission.walks import Walker

_SIGHTING_LASTS = 2.0  # s


class Pursuit:
    def __init__(self, walker: Walker, part: str, altitude: float, due: float) -> None:
        self.walker, self.missed = walker, 0
        self.cover: Cover | None = None  # at the latest sample, if they were there
        self._part, self._altitude, self._due = part, altitude, ceil(due)
        self._sighting: Position | None = None

    def sighted(self, position: Position) -> None:
        """One who has no track is owed an aircraft for as long as their positions come."""
        self._sighting = position

    def sample(self, second: int, sky: Sky, until: float) -> list[Seen]:
        """Returns the aircraft over the walker, while they are owed one."""
        walker, self.cover = self.walker, None
        if not walker.walk.begins <= second <= self._ends:
            return []
        overhead = sky.over(self._sighting.point if self._sighting else walker.walk.position(second), self._altitude)
        is_gap = not overhead and self._due <= second <= until - 1
        self.missed += is_gap
        self.cover = Cover(walker.role, walker.id, self._part, bool(overhead), is_gap, walker.is_live)
        return overhead if second <= until - 1 else []

    def shortfall(self, now: float, until: float) -> int:
        """If the run ends now, the rest of the walk is missed too."""
        return self.missed + len(range(max(self._due, floor(now) + 1), floor(min(self._ends, until - 1)) + 1))

    @property
    def _ends(self) -> float:
        if self._sighting:
            return self._sighting.at + _SIGHTING_LASTS
        return self.walker.walk.ends if self.walker.is_tracked else -1.0
