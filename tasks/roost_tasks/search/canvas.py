"""Records what has been seen of an area, in bounded memory. Importing this loads NumPy and shapely.

Each cell of a grid holds one point at a random place in it. Points in rows would line up with lanes, and err
the same way all along each.
"""

from math import ceil, floor, sqrt

import numpy as np
import shapely
from numpy.typing import NDArray

from roost_protocol.flight.vectors import XY

_POINTS = 250_000  # in the area
_MOST_POINTS = 1_000_000  # in the box round it


class Canvas:
    def __init__(self, area: shapely.Geometry) -> None:
        west, south, east, north = area.bounds
        self._corner: XY = west, south
        self._cell: float = sqrt(max(area.area / _POINTS, (east - west) * (north - south) / _MOST_POINTS))
        shape = ceil((east - west) / self._cell), ceil((north - south) / self._cell)
        # In cells from the corner, where single precision is enough however far off the origin is.
        self._points = np.indices(shape, np.float32) + np.random.default_rng(0).random((2, *shape), np.float32)
        self._seen = np.zeros(shape, bool)
        self._passes = np.zeros(shape, np.uint16)  # that were made before the one that `_seen` is of

    def paint(self, start: XY, end: XY, radius: float) -> None:
        """Marks all that is within `radius` of a segment."""
        (ax, ay), (bx, by), reach = self._in_cells(start), self._in_cells(end), radius / self._cell
        window = _span(ax, bx, reach), _span(ay, by, reach)
        seen = self._seen[window]
        if seen.all():
            return
        x, y, dx, dy = self._points[0][window] - ax, self._points[1][window] - ay, bx - ax, by - ay
        share = ((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-9)).clip(0, 1)
        seen |= (x - share * dx) ** 2 + (y - share * dy) ** 2 <= reach * reach

    def mark_seen(self, part: shapely.Geometry) -> None:
        window, inside = self._inside(part)
        self._seen[window] |= inside

    def add_pass(self, part: shapely.Geometry) -> None:
        window, inside = self._inside(part)
        self._passes[window] += inside

    def forget(self, part: shapely.Geometry) -> None:
        """What was seen of it still counts as a pass."""
        window, inside = self._inside(part)
        self._passes[window] += self._seen[window] & inside
        self._seen[window] &= ~inside

    def share_seen(self, part: shapely.Geometry) -> float:
        window, inside = self._inside(part)
        return float(self._seen[window][inside].mean()) if inside.any() else 1.0

    def shares_by_passes(self, part: shapely.Geometry) -> list[float]:
        """Those that have had no pass, one pass, and so on."""
        window, inside = self._inside(part)
        counts = np.bincount((self._passes[window] + self._seen[window])[inside])
        return [float(count / counts.sum()) for count in counts]

    def _inside(self, part: shapely.Geometry) -> tuple[tuple[slice, slice], NDArray[np.bool_]]:
        west, south, east, north = (*self._corner, *self._corner) if part.is_empty else part.bounds
        (left, bottom), (right, top) = self._in_cells((west, south)), self._in_cells((east, north))
        window = _span(left, right, 1), _span(bottom, top, 1)
        x, y = (axis[window].astype(float) * self._cell for axis in self._points)
        shapely.prepare(part)
        return window, np.asarray(shapely.contains_xy(part, x + self._corner[0], y + self._corner[1]))

    def _in_cells(self, point: XY) -> XY:
        return (point[0] - self._corner[0]) / self._cell, (point[1] - self._corner[1]) / self._cell


def _span(a: float, b: float, reach: float) -> slice:
    return slice(max(0, floor(min(a, b) - reach)), max(0, ceil(max(a, b) + reach)))
