"""Which cells are seen: on earlier days, and from trails since. It forgets what is to be searched again."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from roost_coordinator.kernel.view import View
from roost_mission.service import WATCH
from roost_mission.shapes.patches import as_ground
from roost_protocol.flight.boundary import Points
from roost_protocol.links.messages import MARK_INTERVAL
from roost_tasks.search.grid import Grid, Mask
from roost_tasks.search.saved import SavedCells, pack
from roost_tasks.search.spec import Search, SearchAgain


class Sight:
    def __init__(self, spec: Search, grid: Grid) -> None:
        self._spec, self._grid = spec, grid
        self.reach = spec.swath / 2 - grid.cell / math.sqrt(2)  # for an aircraft with no error
        self.seen = grid.cells_in(as_ground(spec.searched))
        self.forgotten: list[SearchAgain] = []
        self._saved: SavedCells | None = None  # until `seen` changes

    def record(self, view: View) -> None:
        """A trail may come long after it was flown, and then shows nothing of a part that was forgotten since."""
        lines: dict[tuple[SearchAgain, ...], list[tuple[Points, float]]] = defaultdict(list)
        for name, trail in view.trails.items():
            accuracy = view.fleet[name].spec.airframe.accuracy
            for before, after in pairwise(trail):
                off_height = max(abs(mark[3] - self._spec.altitude) for mark in (before, after))
                if after[0] - before[0] <= 2 * MARK_INTERVAL and off_height <= WATCH.vertical - accuracy.vertical:
                    since = tuple(event for event in self.forgotten if event.at > before[0])
                    line = np.array([complex(*before[1:3]), complex(*after[1:3])])
                    lines[since].append((line, self.reach - accuracy.horizontal))
        for since, flown in lines.items():
            cells, self._saved = self._grid.blank() if since else self.seen, None
            for line, radius in flown:
                self._grid.paint(cells, line, radius)
            for event in since:
                cells &= ~self._grid.cells_touching(shapely.Polygon(event.area))
            if since:
                self.seen |= cells

    def forget(self, event: SearchAgain) -> None:
        self.seen &= ~self._grid.cells_touching(shapely.Polygon(event.area))
        self.forgotten.append(event)
        self._saved = None

    def saved(self) -> SavedCells:
        self._saved = self._saved or pack(self._grid, self.seen)
        return self._saved

    def restore(self, saved: SavedCells) -> None:
        """The area or the swath may have been changed meanwhile, and with them the grid."""
        self.seen |= saved.cells() if saved.grid == self._grid.layout else self._grid.cells_in(saved.ground())
        self._saved = None

    def unseen_share(self, cells: Mask) -> float:
        return float(np.count_nonzero(cells & ~self.seen) / max(1, int(np.count_nonzero(cells))))
