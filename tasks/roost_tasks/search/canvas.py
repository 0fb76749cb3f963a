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

    def mark(self, part: shapely.Geometry, *, seen: bool) -> None:
        self._seen[self._inside(part)] = seen

    def share_seen(self, part: shapely.Geometry) -> float:
        seen = self._seen[self._inside(part)]
        return float(seen.mean()) if seen.size else 1.0

    def _inside(self, part: shapely.Geometry) -> NDArray[np.bool_]:
        x, y = self._points.astype(float) * self._cell
        shapely.prepare(part)
        return np.asarray(shapely.contains_xy(part, x + self._corner[0], y + self._corner[1]))

    def _in_cells(self, point: XY) -> XY:
        return (point[0] - self._corner[0]) / self._cell, (point[1] - self._corner[1]) / self._cell


def _span(a: float, b: float, reach: float) -> slice:
    return slice(max(0, floor(min(a, b) - reach)), max(0, ceil(max(a, b) + reach)))
