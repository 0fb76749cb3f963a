"""How low and how high the ground is under an outline."""

import math

import numpy as np
import shapely

from roost_protocol.flight.terrain import HEIGHT_STEP, Terrain


def is_known(terrain: Terrain, outline: shapely.Geometry) -> bool:
    return bool(shapely.box(*terrain.corner, *terrain.far_corner).covers(outline))


def extremes(terrain: Terrain, outline: shapely.Geometry) -> tuple[float, float]:
    """Above the origin. They are of every post of each cell that it touches, between which the ground is bilinear."""
    rows, columns = np.divmod(np.arange(terrain.rows * terrain.columns), terrain.columns)
    east, north = terrain.corner[0] + columns * terrain.spacing, terrain.corner[1] + rows * terrain.spacing
    near = shapely.intersects_xy(outline.buffer(1.01 * math.sqrt(2) * terrain.spacing), east, north)
    heights = np.frombuffer(terrain.heights, "<i2")[near] * HEIGHT_STEP
    return float(heights.min()) - terrain.roughness, float(heights.max()) + terrain.roughness
