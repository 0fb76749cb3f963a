"""Which cells are seen: on earlier days, and from trails since. It forgets what is to be searched again.

Where the search takes photos, a cell must also lie beside a stretch whose photo was confirmed.
"""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from roost_coordinator.kernel.view import View
from roost_mission.service import WATCH
from roost_mission.shapes.patches import as_ground
from roost_protocol.flight.boundary import Points
from roost_protocol.flight.vectors import XY
from roost_protocol.links.messages import MARK_INTERVAL, Capture
from roost_tasks.search.grid import Grid, Mask
from roost_tasks.search.saved import SavedCells, pack
from roost_tasks.search.spec import Search, SearchAgain

_OVERLAP = 0.01  # m, lest a cell fall between two stretches


class Sight:
    def __init__(self, spec: Search, grid: Grid) -> None:
        self._spec, self._grid = spec, grid
        self.reach = spec.swath / 2 - grid.cell / math.sqrt(2)  # for an aircraft with no error
        self.seen = grid.cells_in(as_ground(spec.searched))
        self.forgotten: list[SearchAgain] = []
        self.photos = 0  # confirmed so far
        self._pictured = grid.blank() if spec.takes_photos else None
        self._flown = grid.blank() if spec.takes_photos else self.seen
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
            cells, self._saved = self._grid.blank() if since else self._flown, None
            for line, radius in flown:
                self._grid.paint(cells, line, radius)
            for event in since:
                cells &= ~self._grid.cells_touching(shapely.Polygon(event.area))
            if since:
                self._flown |= cells
        if self._pictured is not None and (self._picture(self._pictured, view) or lines):
            self.seen |= self._flown & self._pictured
            self._saved = None

    def _picture(self, pictured: Mask, view: View) -> bool:
        before = self.photos
        for name, capture in view.captures(self._spec.id):
            if capture.taken and capture.stretch:
                self.photos += 1
                radius = self.reach - view.fleet[name].spec.airframe.accuracy.horizontal
                self._paint_photo(pictured, capture, capture.stretch, radius)
        return self.photos > before

    def _paint_photo(self, pictured: Mask, capture: Capture, stretch: tuple[XY, XY], radius: float) -> None:
        """One in mid-lane stands for its own stretch alone, so that its neighbours hide no miss."""
        since = [event for event in self.forgotten if event.at > capture.t]
        cells, (start, end) = self._grid.blank() if since else pictured, (complex(*point) for point in stretch)
        if capture.outermost or start == end:
            self._grid.paint(cells, np.array([start, end]), radius)
        else:
            overlap = (end - start) / abs(end - start) * _OVERLAP
            self._grid.paint_strip(cells, start - overlap, end + overlap, radius)
        for event in since:
            cells &= ~self._grid.cells_touching(shapely.Polygon(event.area))
        if since:
            pictured |= cells

    def forget(self, event: SearchAgain) -> None:
        kept = ~self._grid.cells_touching(shapely.Polygon(event.area))
        for cells in (self.seen, self._flown, self._pictured):
            if cells is not None:
                cells &= kept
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
