"""What searches agree among themselves: who flies the ground that they have in common, and who gets idle aircraft."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost_coordinator.kernel.view import View
from roost_mission.shapes.patches import ground_of_area
from roost_tasks.search.grid import Grid, Mask
from roost_tasks.search.sight import Sight
from roost_tasks.search.spec import Search

_SAME_HEIGHT = 1.0  # m
_TO_TAKE_UP = 10.0  # s


class _Common(NamedTuple):
    """The same places, as flat indices into two grids."""

    ours: NDArray[np.intp]
    theirs: NDArray[np.intp]


class Overlaps:
    def __init__(self, spec: Search, grid: Grid, sight: Sight, searches: dict[str, "Overlaps"]) -> None:
        """It enters itself among the `searches`."""
        self.spec, self.grid, self.sight = spec, grid, sight
        self.is_at_work = True
        self.ground = ground_of_area(spec.shape)
        self._searches = searches
        self._bid: tuple[int, float] | None = None
        self._won = -math.inf
        self._common: dict[str, _Common | None] = {}
        searches[spec.id] = self

    def note_cancelled(self, task: str) -> None:
        if task in self._searches:
            self._searches[task].is_at_work = False

    def wins_helpers(self, bid: tuple[int, float] | None, now: float) -> bool:
        """All searches see the same idle aircraft, so they bid their priority and the end of their longest shift.

        A bid stands for a round before it can win, and the winner then has time to take up its helpers.
        """
        has_stood, self._bid = self._bid is not None, bid
        others = [each for each in self._searches.values() if each.is_at_work]
        if bid is None or not has_stood or any(now < each._won + _TO_TAKE_UP for each in others):
            return False
        if any(each._bid and each._bid > bid for each in others):
            return False
        self._won, self._bid = now, None
        return True

    def take_seen(self) -> None:
        """What another had seen before this one began is not taken, and nor is what this one must search again."""
        for name, other in self._searches.items():
            if name not in self._common:
                self._common[name] = self._in_common(other) if other is not self and self._serves(other.spec) else None
            if common := self._common[name]:
                self.sight.take(common.ours[other.sight.seen.flat[common.theirs]])

    def ahead(self, view: View) -> list[str]:
        """The searches that will fly some of this one's ground."""

        def rank(spec: Search) -> tuple[float, ...]:
            order = list(self._searches).index(spec.id)
            return -view.priority(spec), spec.swath, -len(spec.needs), spec.photo_every or math.inf, order

        others = (self._searches[name] for name, common in self._common.items() if common)
        begun = (each.spec for each in others if each.is_at_work and each.spec.start <= view.now)
        return [spec.id for spec in begun if rank(spec) < rank(self.spec)]

    def left_to_others(self, view: View) -> Mask:
        cells = self.grid.blank()
        for common in filter(None, map(self._common.get, self.ahead(view))):
            cells.flat[common.ours] = True
        return cells & ~self.sight.doubted

    def _serves(self, other: Search) -> bool:
        """Whether its way of searching is good enough for this one."""
        spec = self.spec
        return (
            abs(other.altitude - spec.altitude) <= _SAME_HEIGHT
            and other.swath <= spec.swath
            and set(other.needs) >= set(spec.needs)
            and (other.photo_every or math.inf) <= (spec.photo_every or math.inf)
        )

    def _in_common(self, other: "Overlaps") -> _Common | None:
        if not (ground := self.ground.intersection(other.ground)).area:
            return None
        ours = np.flatnonzero(self.grid.cells_in(ground))
        theirs = other.grid.cells_at(self.grid.centres(ours))
        unseen = ~other.sight.seen.flat[theirs]
        return _Common(ours[unseen], theirs[unseen]) if unseen.any() else None
