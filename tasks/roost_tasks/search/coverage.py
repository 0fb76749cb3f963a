"""The cells that a search has seen, as a few polygons."""

import math

import numpy as np
import shapely

from roost_mission.model import Patch
from roost_protocol.flight.zones import Ring
from roost_tasks.search.grid import Grid, Mask, outline

_MOST_CELLS = 40_000  # that are looked at
_SPECK = 3  # of those cells; a smaller hole is not drawn


def share_of(seen: Mask, owed: Mask) -> float:
    return float(np.count_nonzero(seen & owed) / max(1, int(np.count_nonzero(owed))))


def patches(grid: Grid, cells: Mask) -> list[Patch]:
    step = max(1, math.ceil(math.sqrt(cells.size / _MOST_CELLS)))
    every, side = slice(step // 2, None, step), step * grid.cell

    def on_the_site(ring: shapely.LinearRing) -> Ring:
        corners = grid.to_site(shapely.get_coordinates(ring)[:-1] @ np.array([side, side * 1j]))
        return tuple((corner.real, corner.imag) for corner in corners.tolist())

    def rings(patch: shapely.Polygon) -> Patch:
        holes = (hole for hole in patch.interiors if shapely.Polygon(hole).area >= _SPECK)
        return tuple(map(on_the_site, (patch.exterior, *holes)))

    return list(map(rings, shapely.get_parts(shapely.simplify(outline(cells[every, every]), 0.75))))
