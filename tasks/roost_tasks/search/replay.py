"""When each cell of a search was seen, worked out once so that any moment is quick to show."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely
from msgspec.structs import replace
from numpy.typing import NDArray

from roost.records.record import Record
from roost.records.seconds import all_seconds, aloft_at
from roost_mission.judging.judge import cancelled_at
from roost_mission.model import NewKeepOut, Patch, Task, zones_of
from roost_mission.service import WATCH
from roost_mission.shapes.patches import as_ground
from roost_protocol.flight.boundary import Points
from roost_protocol.flight.runs import runs
from roost_protocol.flight.zones import Zones
from roost_tasks.search.coverage import patches, share_of
from roost_tasks.search.grid import Grid, Mask
from roost_tasks.search.spec import COVERED, Search, SearchAgain

_LEAST_STEP, _MOST_STEPS = 3, 2000  # a search's coverage grows in steps of so many seconds
_SWATHS_ACROSS = 33  # at most, as far as the size of a cell goes
_STRAIGHT = 0.01  # of the swath


class SweptGround:
    def __init__(self, record: Record, task: Search) -> None:
        self._mission, self._task, self._owed = record.mission, task, dict[Zones, Mask]()
        side = math.sqrt(shapely.MultiPoint(task.shape.corners).oriented_envelope.area)
        self._grid = Grid(replace(task, swath=max(task.swath, side / _SWATHS_ACROSS)), 0.0)
        seen = self._grid.cells_in(as_ground(task.searched))
        self._eras = [(-math.inf, np.where(seen, -np.inf, np.inf).astype(np.float32))]  # since each `search_again`
        again = [each for each in record.mission.events if isinstance(each, SearchAgain) and each.task == task.id]
        for until, lines in [*sorted(self._strokes(record).items()), (math.inf, [])]:
            while again and again[0].at < until:
                event = again.pop(0)
                seen &= ~self._grid.cells_in(shapely.Polygon(event.area))
                self._eras.append((event.at, np.where(seen, self._eras[-1][1], np.inf).astype(np.float32)))
            before = seen.copy()
            for line in lines:
                self._grid.paint(seen, line, task.swath / 2)
            self._eras[-1][1][seen ^ before] = until

    def share(self, t: float) -> float:
        return share_of(self._seen(t), self._owed_at(t))

    def is_short(self, t: float) -> bool:
        return self.share(t) < COVERED

    def ground(self, t: float) -> list[Patch]:
        return patches(self._grid, self._seen(t) & self._owed_at(t))

    def _seen(self, t: float) -> Mask:
        return next(seen_at for since, seen_at in reversed(self._eras) if since <= t) <= t

    def _owed_at(self, t: float) -> Mask:
        fixed = self._mission.airspace.zones
        closed = (
            event.zone
            for event in zones_of(self._mission.events)
            if isinstance(event, NewKeepOut) and event.at <= t < event.ends and event.reaches(self._task.altitude)
        )
        zones = Zones((*fixed.keep_outs, *closed), fixed.fence)
        if zones not in self._owed:
            self._owed = {zones: self._grid.open_cells(zones)}
        return self._owed[zones]

    def _strokes(self, record: Record) -> dict[int, list[Points]]:
        """By the time at which their step ends."""
        step, strokes = max(_LEAST_STEP, math.ceil(record.ended / _MOST_STEPS)), defaultdict(list)
        for seconds, places in _at_work(record, self._task):
            joined = np.diff(seconds) == 1
            for first, end in runs(joined):
                cuts = first + np.flatnonzero(seconds[first:end] % step == 0)
                for begin, stop in zip([first, *cuts], [*cuts, end], strict=True):
                    if stop > begin:
                        until = min(math.floor(record.ended), math.ceil(seconds[stop] / step) * step)
                        strokes[until].append(self._straightened(places[begin : stop + 1]))
        return strokes

    def _straightened(self, line: Points) -> Points:
        ends = line[[0, -1]]
        aside = ((line - ends[0]) * np.exp(-1j * np.angle(ends[1] - ends[0]))).imag
        return ends if abs(aside).max() <= _STRAIGHT * self._task.swath else line


def _at_work(record: Record, task: Task) -> Iterator[tuple[NDArray[np.intp], Points]]:
    """For each aircraft, the whole seconds at which it was at the task's altitude, and where."""
    seconds = all_seconds(record)
    seconds = seconds[(seconds >= task.start) & (seconds <= cancelled_at(record.mission, task))]
    for track in record.tracks_for(task):
        aloft = aloft_at(track, seconds)
        level = abs(aloft.position[:, 2] - task.altitude) <= WATCH.vertical
        yield aloft.t[level].astype(np.intp), aloft.position[level, 0] + 1j * aloft.position[level, 1]
