"""Terrain files made from a formula."""

from collections.abc import Callable
from math import ceil
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine

from roost_protocol.flight.frame import Frame


def write_hill(
    path: Path,
    origin: tuple[float, float],
    height_of: Callable[[float, float], float],
    half_width: float = 1500,
    cell: float = 30,
) -> Path:
    """A GeoTIFF in latitude and longitude. `height_of(east, north)` is metres above sea level, or NaN for a void."""
    frame, (lat, lon) = Frame(*origin), origin
    down, right = frame.to_global(0, cell)[0] - lat, (frame.to_global(cell, 0)[1] - lon) % 360
    reach = ceil(half_width / cell)
    steps = range(-reach, reach + 1)
    heights = [
        [height_of(*frame.to_local(lat - row * down, lon + column * right)) for column in steps] for row in steps
    ]
    placing = Affine(right, 0, lon - (reach + 0.5) * right, 0, -down, lat + (reach + 0.5) * down)
    with rasterio.open(path, "w", "GTiff", len(steps), len(steps), 1, "EPSG:4326", placing, "float32") as file:
        file.write(np.array(heights, dtype=np.float32), 1)
    return path
