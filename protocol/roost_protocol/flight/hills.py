"""What a route meets over a grid of heights."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from roost_protocol.flight.boundary import Floats, Points
from roost_protocol.flight.config import CLIMB, DESCENT
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.terrain import HEIGHT_STEP, Ground, Terrain
from roost_protocol.flight.vectors import XY, Vec

_MAY_TRAIL = 0.5  # m by which a route may ask for more climb or descent than an aircraft has


class Hills(Ground):
    is_flat = False

    def __init__(self, terrain: Terrain) -> None:
        self.roughness, self._corner, self._spacing = terrain.roughness, terrain.corner, terrain.spacing
        self._grid = np.frombuffer(terrain.heights, "<i2").reshape(-1, terrain.columns) * HEIGHT_STEP
        self._rows: list[list[float]] = self._grid.tolist()
        east, north = abs(np.diff(self._grid, axis=1)), abs(np.diff(self._grid, axis=0))
        cells = np.hypot(np.maximum(east[:-1], east[1:]), np.maximum(north[:, :-1], north[:, 1:])) / self._spacing
        self._steepest_within = [cells]  # by the number of cells round each
        self.steepest = float(cells.max())
        self.highest = float(self._grid.max())
        self._climbs = lru_cache(maxsize=2048)(self._climbed)

    def height(self, east: float, north: float) -> float:
        rows = self._rows
        x = min(max((east - self._corner[0]) / self._spacing, 0.0), len(rows[0]) - 1.000001)
        y = min(max((north - self._corner[1]) / self._spacing, 0.0), len(rows) - 1.000001)
        column, row = int(x), int(y)
        (a, b), (c, d), x = rows[row][column : column + 2], rows[row + 1][column : column + 2], x - column
        return a + (b - a) * x + (c - a + (d - c - b + a) * x) * (y - row)

    def lifted(self, point: Vec) -> Vec:
        return point[0], point[1], point[2] + self.height(point[0], point[1])

    def draped(self, route: Route) -> Route:
        times, places, heights, legs = self._sampled(route)
        points = list(
            zip(places.real.tolist(), places.imag.tolist(), (heights + self.under(places)).tolist(), strict=True)
        )
        ends = zip(points[1:], times[1:].tolist(), legs.tolist(), strict=True)
        return Route(points[0], route.begins, tuple(Leg(to, at, route.legs[n].use) for to, at, n in ends))

    def rises(self, start: XY | Vec, end: XY | Vec) -> list[float]:
        a, b = complex(start[0], start[1]), complex(end[0], end[1])
        parts = max(1, math.ceil(abs(b - a) * 2 / self._spacing))
        rises: list[float] = np.diff(self.under(np.linspace(a, b, parts + 1, dtype=complex))).tolist()
        return rises

    def slopes(self, route: Route, reach: float) -> list[float]:
        _, places, _, legs = self._sampled(route)
        cells, tables = math.ceil(reach / self._spacing + 0.25), self._steepest_within
        while len(tables) <= cells:
            padded = np.pad(tables[-1], 1, "edge")
            tables.append(np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).max(axis=(2, 3)))
        x, y = self._in_cells(places)
        found, slopes = tables[cells][y.astype(int), x.astype(int)], np.zeros(len(route.legs))
        np.maximum.at(slopes, legs, np.maximum(found[:-1], found[1:]))
        return list(slopes.tolist())

    def rise(self, route: Route, since: float = -math.inf, until: float = math.inf) -> float:
        before, after = np.interp((since, until), *self._climbs(route)).tolist()
        return float(after - before)

    def too_steep_at(self, route: Route) -> float:
        times, places, heights, _ = self._sampled(route)
        heights = heights + self.under(places)
        lead = np.stack([heights - CLIMB * times, -heights - DESCENT * times])
        trailing = (lead - np.minimum.accumulate(lead, axis=1) > _MAY_TRAIL).any(axis=0)
        return float(times[trailing.argmax() - 1]) if trailing.any() else math.inf

    def _climbed(self, route: Route) -> tuple[Floats, Floats]:
        """Times, and the metres by which the ground has risen by each."""
        times, places, _, _ = self._sampled(route)
        heights = self.under(places)
        return times, np.diff(heights, prepend=heights[0]).clip(min=0.0).cumsum()

    def _sampled(self, route: Route) -> tuple[Floats, Points, Floats, NDArray[np.int64]]:
        """Times, places and heights at every knot and every half cell between; and the leg of each step."""
        knots = np.array([(route.begins, *route.origin), *((leg.at, *leg.to) for leg in route.legs)])
        changes = np.diff(knots, axis=0)
        parts = np.ceil(np.hypot(changes[:, 1], changes[:, 2]) * 2 / self._spacing).clip(min=1).astype(np.int64)
        legs = np.repeat(np.arange(len(parts)), parts)
        left = (np.cumsum(parts)[legs] - np.arange(len(legs)) - 1) / parts[legs]
        times, east, north, up = np.vstack([knots[:1], knots[legs + 1] - changes[legs] * left[:, None]]).T
        return times, east + 1j * north, up, legs

    def _in_cells(self, places: Points) -> tuple[Floats, Floats]:
        cells, (rows, columns) = (places - complex(*self._corner)) / self._spacing, self._grid.shape
        return cells.real.clip(0.0, columns - 1.000001), cells.imag.clip(0.0, rows - 1.000001)

    def under(self, places: Points) -> Floats:
        (x, y), grid = self._in_cells(places), self._grid
        column, row = x.astype(int), y.astype(int)
        south, north = (
            grid[n, column] + (grid[n, column + 1] - grid[n, column]) * (x - column) for n in (row, row + 1)
        )
        heights: Floats = south + (north - south) * (y - row)
        return heights
