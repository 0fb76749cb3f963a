"""The fixed zones as an autopilot gets them: a little looser than ours, so that the agent acts first."""

from functools import lru_cache

from roost_protocol.zones import Ring, Zones

_SLACK = 2.0  # m
_MOST_CORNERS = 64  # in all; a flight controller has little room for them


@lru_cache(maxsize=4)
def loosened(zones: Zones) -> Zones:
    tolerance = 0.5
    while True:
        keep_outs = tuple(part for ring in zones.keep_outs for part in _moved(ring, -1, tolerance))
        fence = _moved(zones.fence, 1, tolerance)[0] if zones.fence else None
        if sum(map(len, keep_outs)) + len(fence or ()) <= _MOST_CORNERS:
            return Zones(keep_outs, fence)
        tolerance *= 1.5


def _moved(ring: Ring, outward: int, tolerance: float) -> list[Ring]:
    import shapely

    shape = shapely.Polygon(ring).buffer(outward * (_SLACK + tolerance), join_style="mitre").simplify(tolerance)
    parts = (part for part in shapely.get_parts(shapely.orient_polygons(shape)) if not part.is_empty)
    return [tuple((east, north) for east, north in part.exterior.coords[:-1]) for part in parts]
