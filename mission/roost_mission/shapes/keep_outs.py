"""Lays a file's zones on a site. Each becomes a keep-out, or is refused by name, or cannot touch the site.

Importing this loads Shapely.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from msgspec.structs import replace
from numpy.typing import NDArray

from roost_mission.geometry import lightened, simple_ring
from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import Feature, Position
from roost_mission.shapes.mission_items import circle
from roost_mission.shapes.patches import polygons_of
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.zones import Ring

Bounds = tuple[float, float, float, float]  # west, south, east and north, in metres

_DEGREE = 110_000.0  # m, at least
_SHORT_EDGE = 0.01  # degrees; along a longer one, a straight line on the ground parts from one on a map
_FLAT_WITHIN = 10.0  # degrees
_WIDEST = 100_000.0  # m, of a point's radius
_THICKNESS = 0.5  # m, given to a line and to the crossing of a ring


class Survey:
    def __init__(self, frame: Frame, reach: Bounds) -> None:
        self._frame, self._reach = frame, shapely.box(*reach)
        north = max(map(abs, reach)) / _DEGREE * 1.1
        east = north / max(0.01, math.cos(math.radians(min(90.0, abs(frame.lat) + north))))
        self._near = shapely.box(-east, frame.lat - north, east, frame.lat + north)

    def keep_outs(self, features: Sequence[Feature], radius: float | None) -> list[tuple[Feature, Ring]]:
        """`radius` is the least round each point. One with none at all must be the label of another zone."""
        zones = [_as_zone(each, radius) for each in features]
        points = [each for each in zones if each.kind == "point"]
        found = [(each, ring) for each in zones if each.kind != "point" for ring in self._rings(each)]
        # Where latitude and longitude are alike, a zone that is truly far may be the mirror image of the site.
        if not found or abs(self._frame.lat - self._frame.lon) > _FLAT_WITHIN:
            laid = {id(each) for each, _ in found}
            if swapped := next((each for each in zones if id(each) not in laid and self._seems_swapped(each)), None):
                raise ValueError(f"the latitudes and longitudes of {quoted(swapped.name)} look swapped")
        covered = shapely.STRtree([shapely.Polygon(ring) for _, ring in found])
        for each in points:
            place = shapely.Point(self._degrees(each.points)[0])
            is_near = self._near.covers(place) and self._reach.covers(place := self._local(place))
            if is_near and not covered.query(place, "dwithin", _THICKNESS).size:
                raise ValueError(
                    f"{quoted(each.name)} is a point near the site, in no other zone; give the `radius` to keep from "
                    "each point, or list it under `except`"
                )
        return found

    def _seems_swapped(self, feature: Feature) -> bool:
        readings = feature.points, [(lon, lat) for lat, lon in feature.points]
        given, swapped = (shapely.multipoints(self._degrees(each)) for each in readings)
        return bool(self._near.intersects(swapped) and not self._near.intersects(given))

    def _rings(self, feature: Feature) -> Iterator[Ring]:
        """Holes are filled, since some files swap them with their outlines. An open line is closed."""
        outlines = [self._degrees(ring) for ring in (feature.points, *feature.holes)]
        if not shapely.multipoints(np.vstack(outlines)).envelope.intersects(self._near):
            return
        readings = [shapely.segmentize(_filled(each) & self._near, _SHORT_EDGE) for each in outlines]
        parts = [self._local(each) for each in readings]
        for outline in outlines:
            edges = np.abs(outline - np.roll(outline, 1, axis=0)).max()
            if edges > _SHORT_EDGE and np.ptp(outline, axis=0).max() < _FLAT_WITHIN:
                parts.append(_filled(shapely.get_coordinates(self._local(shapely.multipoints(outline)))))
        is_plain = len(parts) == 1 and parts[0].geom_type == "Polygon" and parts[0].is_valid
        if is_plain and self._reach.covers(parts[0]) and shapely.LinearRing(outlines[0]).is_simple:
            yield lightened(simple_ring([self._frame.to_local(*at) for at in feature.points]), +1)
            return
        whole = shapely.union_all(
            [part.buffer(_THICKNESS, join_style="mitre", mitre_limit=2, cap_style="square") for part in parts]
        )
        for polygon in polygons_of(whole.simplify(_THICKNESS / 2) & self._reach):
            yield lightened(simple_ring(polygon.exterior.coords[:]), +1)

    def _degrees(self, positions: Sequence[Position]) -> NDArray[np.float64]:
        """East of the origin, with no jump at longitude 180; and the latitude."""
        lat, lon = np.array(positions).T
        east = np.unwrap(lon, period=360) - self._frame.lon
        return np.column_stack([east - 360 * round((east.min() + east.max()) / 720), lat])

    def _local(self, shape: shapely.Geometry) -> shapely.Geometry:
        def placed(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
            places = [self._frame.to_local(lat, self._frame.lon + east) for east, lat in degrees.tolist()]
            return np.array(places).reshape(-1, 2)

        return shapely.transform(shape, placed)


def _as_zone(feature: Feature, least: float | None) -> Feature:
    flaw = feature.flaw
    if feature.kind == "point" and not (feature.radius or 0.0) <= _WIDEST:
        flaw = "its radius cannot be read as metres"
    if flaw:
        raise ValueError(f"{quoted(feature.name)} could be a zone, but {flaw}; mend it, or list it under `except`")
    if feature.kind == "point" and (radius := max(feature.radius or 0.0, least or 0.0)):
        return replace(feature, kind="polygon", points=circle("", feature.points[0], radius, "exclusion").points)
    return feature


def _filled(corners: NDArray[np.float64]) -> shapely.Geometry:
    """All that a ring goes round, however it crosses itself, and the ring too."""
    ring = shapely.LineString([*corners, corners[0]])
    if len(corners) > 2 and (polygon := shapely.Polygon(corners)).is_valid:
        return polygon
    faces = shapely.polygonize(shapely.get_parts(shapely.node(ring)))
    return shapely.union_all([ring, *shapely.get_parts(faces)])
