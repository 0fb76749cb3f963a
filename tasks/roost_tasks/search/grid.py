"""Square cells over the area, turned so that lanes run along its rows."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from roost_mission.shapes.patches import ground_of_area, outline_of
from roost_protocol.flight.boundary import Floats, Points
from roost_protocol.flight.zones import Zones
from roost_tasks.search.spec import Search

Mask = NDArray[np.bool_]
Window = tuple[slice, slice]

_CELLS_PER_SWATH = 12
_MOST_CELLS = 4e6
_ROUNDING = 1e-6  # m
_PIECE = 16  # radii; a longer slanting line is taken in pieces, to keep its box small


class Grid:
    def __init__(self, spec: Search, error: float) -> None:
        """`error` is the greatest of any position."""
        self._area = ground_of_area(spec.shape)
        corners = np.array([complex(*corner) for corner in spec.shape.corners])
        self._along = _narrowest(outline_of(spec.shape))
        turned = corners / self._along
        self._corner = complex(turned.real.min(), turned.imag.min())
        length, width = np.ptp(turned.real), np.ptp(turned.imag)
        fine = max(spec.swath - 2 * error, 1.0) / _CELLS_PER_SWATH
        fine /= 2 if spec.last_known else 1  # circles cannot be fitted to the rows, and so lose a cell each
        self.cell = float(max(fine, math.sqrt(length * width / _MOST_CELLS)))
        self.shape = math.ceil(width / self.cell), math.ceil(length / self.cell)
        self._centres = (np.arange(max(self.shape)) + 0.5) * self.cell

    @property
    def layout(self) -> list[float]:
        """Equal for two grids whose cells are the same."""
        return [self._corner.real, self._corner.imag, self._along.real, self._along.imag, self.cell, *self.shape]

    def blank(self) -> Mask:
        return np.zeros(self.shape, bool)

    def to_site(self, points: Points) -> Points:
        """From metres along and across the grid."""
        return (points + self._corner) * self._along

    def from_site(self, points: Points) -> Points:
        return points / self._along - self._corner

    def open_cells(self, zones: Zones) -> Mask:
        area = self._area.intersection(shapely.Polygon(zones.fence)) if zones.fence else self._area
        for keep_out in zones.keep_outs:
            area = area.difference(shapely.Polygon(keep_out))
        return self.cells_in(area)

    def cells_touching(self, area: shapely.Geometry) -> Mask:
        return self.cells_in(area.buffer(self.cell / math.sqrt(2)))

    def cells_in(self, area: shapely.Geometry) -> Mask:
        """By their centres."""
        cells, (window, inside) = self.blank(), self.window_of(area)
        cells[window] = inside
        return cells

    def window_of(self, area: shapely.Geometry) -> tuple[Window, Mask]:
        """A box of cells round it, and those of them whose centres are in it."""
        if area.is_empty:
            return (slice(0), slice(0)), np.zeros((0, 0), bool)
        corners = self.from_site(shapely.get_coordinates(area) @ np.array([1, 1j]))
        spans = (self._span(way.min(), way.max(), self.cell, n) for n, way in enumerate((corners.imag, corners.real)))
        rows, columns = (slice(span.start, max(span.start, span.stop)) for span in spans)
        centres = self.to_site(self._centres[columns] + 1j * self._centres[rows, None])
        shapely.prepare(area)
        return (rows, columns), shapely.contains_xy(area, centres.real, centres.imag)

    def all_centres(self) -> Points:
        return self.to_site(self._centres[: self.shape[1]] + 1j * self._centres[: self.shape[0], None])

    def centres(self, cells: NDArray[np.intp]) -> Points:
        """On the site, of cells by their flat indices."""
        rows, columns = np.divmod(cells, self.shape[1])
        return self.to_site(self._centres[columns] + 1j * self._centres[rows])

    def cells_at(self, points: Points) -> NDArray[np.intp]:
        """The flat index of the nearest to each point on the site."""
        places = self.from_site(points) / self.cell
        return np.ravel_multi_index((places.imag.astype(np.intp), places.real.astype(np.intp)), self.shape, "clip")

    def paint(self, mask: Mask, line: Points, radius: float) -> None:
        """Sets the cells whose centres are within the radius of a line on the site."""
        for start, end in pairwise(line):
            for window, squares, _ in self.beside(start, end, radius):
                mask[window] |= squares <= radius * radius

    def paint_strip(self, mask: Mask, start: complex, end: complex, radius: float) -> None:
        """As `paint`, but square at both ends."""
        for window, squares, along in self.beside(start, end, radius):
            mask[window] |= (squares <= radius * radius) & (along > 0) & (along < abs(end - start) - _ROUNDING)

    def passed(self, mask: Mask, start: complex, end: complex, radius: float) -> Floats:
        """How far along a line it passes each set cell, in order."""
        pieces = self.beside(start, end, radius, mask)
        found = [along[(squares <= radius * radius) & mask[window]] for window, squares, along in pieces]
        return np.sort(np.concatenate([np.empty(0), *found]))

    def collect(self, values: Floats, start: complex, end: complex, radius: float) -> float:
        """The sum of those that a line passes, which it sets to zero."""
        total = 0.0
        for window, squares, _ in self.beside(start, end, radius):
            near = squares <= radius * radius
            total += float(values[window][near].sum())
            values[window][near] = 0.0
        return total

    def beside(
        self, start: complex, end: complex, radius: float, only: Mask | None = None
    ) -> Iterator[tuple[Window, Floats, Floats]]:
        """Boxes of cells near a line, with the square of each cell's distance from it and how far along it lies."""
        start, end = (complex(point / self._along - self._corner) for point in (start, end))
        length = abs(end - start)
        heading = (end - start) / length if length else 1 + 0j
        pieces = 1 + int(min(abs((end - start).real), abs((end - start).imag)) / (_PIECE * radius))
        for piece in range(pieces):
            a, b = (start + (end - start) * n / pieces for n in (piece, piece + 1))
            rows, columns = self._span(a.imag, b.imag, radius, 0), self._span(a.real, b.real, radius, 1)
            if rows and columns and (only is None or only[rows.start : rows.stop, columns.start : columns.stop].any()):
                window = slice(rows.start, rows.stop), slice(columns.start, columns.stop)
                x, y = self._centres[window[1]] - start.real, self._centres[window[0], None] - start.imag
                ahead, aside = x * heading.real + y * heading.imag, y * heading.real - x * heading.imag
                along = np.minimum(np.maximum(ahead, 0.0), length)
                ahead -= along
                yield window, ahead * ahead + aside * aside, along

    def _span(self, a: float, b: float, radius: float, axis: int) -> range:
        first, last = (min(a, b) - radius) / self.cell - 0.5, (max(a, b) + radius) / self.cell - 0.5
        return range(max(0, math.ceil(first)), min(self.shape[axis], math.floor(last) + 1))


def outline(cells: Mask) -> shapely.Geometry:
    """In columns and rows."""
    edges = np.diff(np.pad(cells, ((0, 0), (1, 1))).astype(np.int8))
    (rows, firsts), (_, lasts) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    return shapely.union_all(shapely.box(firsts, rows, lasts, rows + 1))


def _narrowest(area: shapely.Polygon) -> complex:
    """The direction across which the area is least wide, so that lanes along it are fewest."""
    hull = shapely.get_coordinates(area.convex_hull) @ np.array([1, 1j])
    directions = np.diff(hull) / abs(np.diff(hull))
    return complex(min(directions, key=lambda direction: round(np.ptp((hull / direction).imag), 3)))
