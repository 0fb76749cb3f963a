"""The cells of one file that lie round a site, placed in the mission's frame."""

from collections.abc import Iterator
from math import ceil, floor, hypot

import numpy as np
from numpy.polynomial.polynomial import polygrid2d, polyval2d, polyvander2d
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.warp import transform

from roost_mission.terrain.files import HeightFile
from roost_mission.terrain.site import Box, span
from roost_protocol.flight.frame import Frame

Floats = NDArray[np.float64]

_WGS84 = "EPSG:4326"
_DEGREE = 3
_KNOTS = 7  # each way
_SEAM = 0.01  # of a cell, by which tiles that touch are taken to overlap
_NO_SPREAD = 1e-6  # cells; a whole site takes less only where a file's placing is nonsense
_BATCH = 100_000  # cells


class _Warp:
    """A polynomial through points that were projected exactly, since projecting every cell would take too long."""

    def __init__(self, source: Floats, target: Floats) -> None:
        self._middle, self._spread = source.mean(axis=1), np.ptp(source, axis=1)
        terms = polyvander2d(*self._scaled(source[0], source[1]), [_DEGREE, _DEGREE])
        self._factors = np.linalg.lstsq(terms, target.T, rcond=None)[0].reshape(_DEGREE + 1, _DEGREE + 1, 2)

    def of_points(self, x: Floats, y: Floats) -> Floats:
        return np.asarray(polyval2d(*self._scaled(x, y), self._factors))

    def of_lattice(self, x: Floats, y: Floats) -> Floats:
        """Row after row."""
        return np.asarray(polygrid2d(*self._scaled(x, y)[::-1], self._factors.swapaxes(0, 1))).reshape(2, -1)

    def _scaled(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return (x - self._middle[0]) / self._spread[0], (y - self._middle[1]) / self._spread[1]


class Patch:
    """Cells are counted so that whole numbers fall on their centres."""

    def __init__(self, file: HeightFile, places: Floats, cells: Floats, rows: range, columns: range) -> None:
        self.file, self._rows, self._columns = file, rows, columns
        cells = cells - [[columns.start], [rows.start]]
        self._to_cells, self._to_places = _Warp(places, cells), _Warp(cells, places)
        column, row = cells.mean(axis=1)
        corner = self._to_places.of_points(column + np.array([0.0, 1, 0]), row + np.array([0.0, 0, 1]))
        sides = corner[:, 1:] - corner[:, :1]
        self.resolution = min(hypot(*side) for side in sides.T)
        self.half_cell: Floats = np.abs(sides).sum(axis=1) / 2  # east and north
        self.size = len(rows) * len(columns)
        self._heights = np.empty((0, 0), np.float32)

    def load(self) -> None:
        self._heights = self.file.read(self._rows, self._columns)

    def covers(self, east: Floats, north: Floats) -> NDArray[np.bool_]:
        return self._holds(*self._to_cells.of_points(east, north))

    def has_heights(self, east: Floats, north: Floats) -> NDArray[np.bool_]:
        """Whether each place lies in a cell that is not void."""
        x, y = self._to_cells.of_points(east, north)
        return self._holds(x, y) & ~np.isnan(self._nearest(x, y))

    def blend(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        """The bilinear sum of the four cells round each place, and the weight of those that have a height."""
        x, y = self._to_cells.of_points(east, north)
        total, weights = np.zeros(x.shape), np.zeros(x.shape)
        for column in (np.floor(x), np.floor(x) + 1):
            for row in (np.floor(y), np.floor(y) + 1):
                height = self._nearest(column, row)
                weight = (1 - abs(x - column)) * (1 - abs(y - row)) * (self._holds(column, row) & ~np.isnan(height))
                total += weight * np.nan_to_num(height)
                weights += weight
        return total, weights

    def cells(self, *, void: bool) -> Iterator[tuple[Floats, Floats, Floats]]:
        """East, north and height of the void cells or of the others, a batch at a time."""
        columns = np.arange(len(self._columns), dtype=float)
        step = ceil(_BATCH / len(columns))
        for first in range(0, len(self._rows), step):
            heights = self._heights[first : first + step]
            if (chosen := np.isnan(heights).ravel() == void).any():
                east, north = self._to_places.of_lattice(columns, first + np.arange(len(heights), dtype=float))
                yield east[chosen], north[chosen], heights.ravel()[chosen].astype(float)

    def _nearest(self, x: Floats, y: Floats) -> NDArray[np.float32]:
        row, column = np.rint(y).clip(0, len(self._rows) - 1), np.rint(x).clip(0, len(self._columns) - 1)
        return np.asarray(self._heights[row.astype(int), column.astype(int)])

    def _holds(self, x: Floats, y: Floats) -> NDArray[np.bool_]:
        rim = 0.5 + _SEAM
        return (x >= -rim) & (x <= len(self._columns) - 1 + rim) & (y >= -rim) & (y <= len(self._rows) - 1 + rim)


def patch_of(file: HeightFile, frame: Frame, box: Box) -> Patch | None:
    """Not yet loaded. None if the file has no cell in the box."""
    dataset = file.dataset
    easts, norths = np.linspace(box.west, box.east, _KNOTS), np.linspace(box.south, box.north, _KNOTS)
    places = np.array([(east, north) for east in easts for north in norths])
    lats, lons = zip(*(frame.to_global(east, north) for east, north in places), strict=True)
    try:
        x, y = np.array(transform(_WGS84, dataset.crs, lons, lats))
    except (RasterioError, CPLE_BaseError):
        return None
    if not np.isfinite([x, y]).all():
        return None
    if dataset.crs.is_geographic:
        x = np.unwrap(x, period=360)
        x += 360 * round(((dataset.bounds.left + dataset.bounds.right) / 2 - x.mean()) / 360)
    cells = np.reshape((~dataset.transform)[:6], (2, 3)) @ np.array([x, y, np.ones_like(x)]) - 0.5
    if not np.isfinite(cells).all() or np.ptp(cells, axis=1).min() < _NO_SPREAD:
        return None
    columns, rows = (
        range(max(0, floor(each.min()) - 1), min(count, ceil(each.max()) + 2))
        for each, count in zip(cells, (dataset.width, dataset.height), strict=True)
    )
    return Patch(file, places.T, cells, rows, columns) if rows and columns else None


def extent_of(file: HeightFile) -> str:
    box = file.dataset.bounds
    try:
        lons, lats = transform(file.dataset.crs, _WGS84, [box.left] * 2 + [box.right] * 2, [box.bottom, box.top] * 2)
    except (RasterioError, CPLE_BaseError):
        return "no place on Earth"
    return span(list(zip(lats, lons, strict=True)))
