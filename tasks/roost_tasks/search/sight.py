"""Which cells are seen: on earlier days, and from trails since. It forgets what is to be searched again.

Where the search takes photos, a cell must also lie beside a stretch whose photo was confirmed.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from roost_coordinator.kernel.view import View
from roost_mission.service import WATCH
from roost_mission.shapes.patches import as_ground
from roost_protocol.flight.config import Extent
from roost_protocol.flight.terrain import FLAT, Ground
from roost_protocol.flight.vectors import XY, Vec
from roost_protocol.links.messages import MARK_INTERVAL, Capture
from roost_tasks.search.footprint import Footprint
from roost_tasks.search.grid import Grid, Mask
from roost_tasks.search.saved import SavedCells, pack
from roost_tasks.search.spec import Search, SearchAgain

_OVERLAP = 0.01  # m, lest a cell fall between two stretches


class Sight:
    def __init__(self, spec: Search, grid: Grid, ground: Ground = FLAT) -> None:
        self._spec, self._grid = spec, grid
        self.footprint = Footprint(spec, grid, ground)
        self.seen = grid.cells_in(as_ground(spec.searched))
        self.forgotten: list[SearchAgain] = []
        self.doubted = grid.blank()  # the cells of all those
        self._passes: tuple[bytes, ...] = ()
        self.photos = 0  # confirmed so far
        self._pictured = grid.blank() if spec.takes_photos else None
        self._flown = grid.blank() if spec.takes_photos else self.seen
        self._saved: SavedCells | None = None  # until `seen` changes

    def record(self, view: View) -> None:
        """A trail may come long after it was flown, and then shows nothing of a part that was forgotten since."""
        lines: dict[tuple[SearchAgain, ...], list[tuple[Vec, Vec, Extent]]] = defaultdict(list)
        for name, trail in view.trails.items():
            accuracy = view.fleet[name].spec.airframe.accuracy
            for before, after in pairwise(trail):
                off_height = max(abs(mark[3] - self._spec.altitude) for mark in (before, after))
                if after[0] - before[0] <= 2 * MARK_INTERVAL and off_height <= WATCH.vertical - accuracy.vertical:
                    since = tuple(event for event in self.forgotten if event.at > before[0])
                    lines[since].append((before[1:], after[1:], accuracy))
        for since, flown in lines.items():
            cells, self._saved = self._grid.blank() if since else self._flown, None
            for start, end, accuracy in flown:
                self.footprint.paint(cells, start, end, accuracy)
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
                radius = self.footprint.reach - view.fleet[name].spec.airframe.accuracy.horizontal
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

    def take(self, cells: NDArray[np.intp]) -> None:
        """Those that another search has seen, by their flat indices."""
        if (new := cells[~(self.seen.flat[cells] | self.doubted.flat[cells])]).size:
            self.seen.flat[new], self._saved = True, None

    def passes(self) -> list[Mask]:
        """For each request to search again, the cells that had been seen by then."""
        return [each.cells() for each in self.saved().each_pass()]

    def forget(self, event: SearchAgain) -> None:
        kept = ~self._grid.cells_touching(shapely.Polygon(event.area))
        self.doubted |= ~kept
        self._passes += (pack(self._grid, self.seen & ~kept).seen,)
        for cells in (self.seen, self._flown, self._pictured):
            if cells is not None:
                cells &= kept
        self.forgotten.append(event)
        self._saved = None

    def saved(self) -> SavedCells:
        self._saved = self._saved or pack(self._grid, self.seen, self._passes)
        return self._saved

    def restore(self, saved: SavedCells) -> None:
        self.seen |= saved.on(self._grid)
        self._passes = tuple(pack(self._grid, each.on(self._grid)).seen for each in saved.each_pass())
        self._saved = None

    def unseen_share(self, cells: Mask) -> float:
        return float(np.count_nonzero(cells & ~self.seen) / max(1, int(np.count_nonzero(cells))))
