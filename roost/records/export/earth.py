"""Shapes on the site, in longitude and latitude."""

import numpy as np
import shapely
from numpy.typing import NDArray

from roost_protocol.flight.frame import Frame

_PRECISION = 1e-7  # degrees


def on_earth(shape: shapely.Geometry, frame: Frame) -> shapely.Geometry:
    """With outlines anticlockwise, and cut in two where it crosses longitude 180."""

    def degrees(points: NDArray[np.float64]) -> NDArray[np.float64]:
        lat, lon = np.array([frame.to_global(*point) for point in points.tolist()]).T
        return np.column_stack([frame.lon + (lon - frame.lon + 180) % 360 - 180, lat])

    placed = _mended(shapely.transform(shape, degrees))
    if max(abs(placed.bounds[0]), abs(placed.bounds[2])) > 180:
        turned = (shapely.transform(placed, np.array([turn, 0]).__add__) for turn in (-360, 0, 360))
        placed = shapely.union_all([each.intersection(shapely.box(-180, -90, 180, 90)) for each in turned])
    return shapely.orient_polygons(_rounded(placed))


def _rounded(shape: shapely.Geometry) -> shapely.Geometry:
    plain = shapely.transform(shape, lambda points: points.round(7))
    return plain if plain.is_valid or not shape.area else shapely.set_precision(shape, _PRECISION)


def _mended(shape: shapely.Geometry) -> shapely.Geometry:
    """Rings that touched on the site may cross by a hair on the Earth."""
    return shape if shape.is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=False)
