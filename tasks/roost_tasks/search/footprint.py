"""How far to its side an aircraft sees. A camera sees less of ground that is nearer to it, as on the uphill side."""

import math

import numpy as np

from roost_protocol.flight.config import Extent
from roost_protocol.flight.hills import Hills
from roost_protocol.flight.terrain import Ground
from roost_protocol.flight.vectors import Vec
from roost_tasks.search.grid import Grid, Mask
from roost_tasks.search.spec import Search

TRACKING = 0.5  # m by which an aircraft may believe itself off a straight line
_SAGGING = 1.0  # m by which it may believe itself too low


class Footprint:
    def __init__(self, spec: Search, grid: Grid, ground: Ground) -> None:
        self._spec, self._grid, self._ground = spec, grid, ground
        self._corner = grid.cell / math.sqrt(2)
        self.reach = spec.swath / 2 - self._corner  # for an aircraft with no error
        self._spread = (spec.picture or spec.swath) / 2 / spec.altitude  # to the side, for each metre of height
        self._heights = ground.under(grid.all_centres()).astype(np.float32) if isinstance(ground, Hills) else None
        self._follows_height = spec.picture is not None or self._heights is not None

    def paint(self, mask: Mask, start: Vec, end: Vec, accuracy: Extent) -> None:
        """Sets the cells that are wholly seen from a leg, whatever the position error."""
        a, b, radius = complex(*start[:2]), complex(*end[:2]), self.reach - accuracy.horizontal
        margin = self._corner + accuracy.horizontal + self._spread * accuracy.vertical
        if self._heights is None:
            in_picture = self._spread * min(start[2], end[2]) - margin if self._follows_height else radius
            if in_picture > 0:
                self._grid.paint(mask, np.array([a, b]), min(radius, in_picture))
            return
        first, last = self._ground.lifted(start)[2], self._ground.lifted(end)[2]
        for window, squares, along in self._grid.beside(a, b, radius):
            above = first + (last - first) * along / max(abs(b - a), 1e-9) - self._heights[window]
            mask[window] |= np.sqrt(squares) <= np.minimum(radius, self._spread * above - margin)

    def slope(self, cells: Mask, share: float) -> float:
        """That which this share of the cells does not exceed."""
        if self._heights is None or min(self._grid.shape) < 2 or not cells.any():
            return 0.0
        return float(np.quantile(np.hypot(*np.gradient(self._heights, self._grid.cell))[cells], share))

    def radius(self, height: float, accuracy: Extent, slope: float) -> float:
        """What a lane at that height can count on seeing to each side. It keeps the camera's overlap on a slope."""
        half = self._spec.swath / 2
        if self._follows_height:
            in_picture = self._spread * (height - accuracy.vertical - _SAGGING) / (1 + slope * self._spread)
            half = min(in_picture, half / (1 + slope * half / self._spec.altitude))
        return half - self._corner - accuracy.horizontal - TRACKING
