"""When each checkpoint was last seen, by the aircraft's own trails."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roost_coordinator.kernel.view import View
from roost_mission.service import WATCH
from roost_protocol.links.messages import MARK_INTERVAL, Mark
from roost_tasks.patrol.circuit import Checkpoints


class Sightings:
    def __init__(self, checkpoints: Checkpoints, altitude: float, owed_from: float) -> None:
        self.seen = np.full(len(checkpoints.places), -math.inf)
        self.worst = 0.0
        self._checkpoints, self._altitude = checkpoints, altitude
        self._owed_from = np.full(len(checkpoints.places), owed_from)

    def credit(self, view: View) -> None:
        marks: list[Mark] = []
        for name, trail in view.trails.items():
            room = WATCH.vertical - view.fleet[name].spec.airframe.accuracy.vertical
            marks += (mark for mark in _with_midpoints(trail) if abs(mark[3] - self._altitude) <= room)
        if marks:
            times, easts, norths, _ = np.array(marks).T
            mark, point = self._checkpoints.near(easts + 1j * norths)
            np.maximum.at(self.seen, point, times[mark])

    def owe_only(self, points: NDArray[np.bool_], now: float) -> None:
        """One that is owed again has the whole time from now."""
        reopened = np.where(self._owed_from == math.inf, now, self._owed_from)
        self.seen[points & (self._owed_from == math.inf)] = now
        self._owed_from = np.where(points, reopened, math.inf)

    def longest_unseen(self, now: float) -> float:
        unseen = now - float(np.maximum(self.seen, self._owed_from).min())
        self.worst = max(self.worst, unseen)
        return unseen

    def saved(self) -> object:
        return {"seen": self.seen.tobytes(), "worst": self.worst}

    def restore(self, saved: Any) -> None:
        if len(seen := np.frombuffer(saved["seen"])) == len(self.seen):
            self.seen, self.worst = seen.copy(), saved["worst"]


def _with_midpoints(trail: Any) -> list[Mark]:
    marks: list[Mark] = []
    for before, mark in pairwise(trail):
        if mark[0] - before[0] <= 2 * MARK_INTERVAL:
            (t, east, north, up), (t1, east1, north1, up1) = before, mark
            marks.append(((t + t1) / 2, (east + east1) / 2, (north + north1) / 2, (up + up1) / 2))
        marks.append(mark)
    return marks
