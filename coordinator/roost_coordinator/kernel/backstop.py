"""The fixed zones as an autopilot gets them: a little looser than ours, so that the agent acts first."""

from functools import lru_cache

from roost_protocol.flight.zones import Ring, Zones

_SLACK = 2.0  # m
_MOST_CORNERS = 63  # in all; PX4 1.14 keeps their count in one of its 64 slots
_NEAR = 2000.0  # m from the origin
_SLOW_TO_MOVE = 256  # corners; a ring with more is simplified first


@lru_cache(maxsize=4)
def loosened(zones: Zones) -> Zones:
    tolerance = 0.5
    while (backstop := _within(zones, tolerance)) is None:
        tolerance *= 1.5
    return backstop


def _within(zones: Zones, tolerance: float) -> Zones | None:
    """None if it would take too many corners. A far zone gives up its corners first."""
    import shapely

    fence = _moved(zones.fence, 1, tolerance) if zones.fence else []
    if fence is None:
        return None
    rings = fence[:1]
    for ring in zones.keep_outs:
        distance = shapely.Polygon(ring).distance(shapely.Point(0, 0))
        parts = _moved(ring, -1, tolerance * max(1.0, distance / _NEAR) ** 2)
        if parts is None or sum(map(len, rings)) > _MOST_CORNERS:
            return None
        rings += parts
    if sum(map(len, rings)) > _MOST_CORNERS:
        return None
    return Zones(tuple(rings[1:]), rings[0]) if fence else Zones(tuple(rings))


def _moved(ring: Ring, outward: int, tolerance: float) -> list[Ring] | None:
    import shapely

    shape, distance = shapely.Polygon(ring), _SLACK + tolerance
    if len(ring) > _SLOW_TO_MOVE:
        rough = shapely.LineString([*ring, ring[0]]).simplify(tolerance, preserve_topology=False).coords
        if len(rough) > _SLOW_TO_MOVE:
            return None
        if len(rough) > 3:
            shape, distance = shapely.make_valid(shapely.Polygon(rough)), distance + tolerance
    shape = shape.buffer(outward * distance, join_style="mitre").simplify(tolerance)
    parts = (part for part in shapely.get_parts(shapely.orient_polygons(shape)) if not part.is_empty)
    return [tuple((east, north) for east, north in part.exterior.coords[:-1]) for part in parts]
