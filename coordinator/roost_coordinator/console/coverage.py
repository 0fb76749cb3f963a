"""The cells that a search has seen, as a few polygons."""

import math

import numpy as np
import shapely

from roost_coordinator.console.layout import place
from roost_coordinator.console.picture import Place, Searched
from roost_coordinator.tasks.search.grid import Grid, Mask, outline
from roost_protocol.frame import Frame

_MOST_CELLS = 40_000  # that are looked at
_SPECK = 3  # of those cells; a smaller hole is not drawn


def share_of(seen: Mask, owed: Mask) -> float:
    return float(np.count_nonzero(seen & owed) / max(1, int(np.count_nonzero(owed))))


def searched(task: str, grid: Grid, seen: Mask, owed: Mask, frame: Frame) -> Searched:
    """`owed` is the cells that are to be searched, as `grid.open_cells` gives them."""
    step = max(1, math.ceil(math.sqrt(seen.size / _MOST_CELLS)))
    every, side = slice(step // 2, None, step), step * grid.cell
    patches = shapely.get_parts(shapely.simplify(outline(seen[every, every] & owed[every, every]), 0.75))

    def on_the_map(ring: shapely.LinearRing) -> tuple[Place, ...]:
        corners = grid.to_site(shapely.get_coordinates(ring)[:-1] @ np.array([side, side * 1j]))
        return tuple(place(frame, corner.real, corner.imag) for corner in corners.tolist())

    def rings(patch: shapely.Polygon) -> tuple[tuple[Place, ...], ...]:
        holes = (hole for hole in patch.interiors if shapely.Polygon(hole).area >= _SPECK)
        return tuple(map(on_the_map, (patch.exterior, *holes)))

    return Searched(task, round(share_of(seen, owed), 4), tuple(map(rings, patches)))
