"""Plane geometry for the shapes of a mission. Shapely is slow to import, so it is loaded only once a zone needs it."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, product

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY, across
from roost_protocol.flight.zones import Ring, Zones

SAME_SPOT = 1.0  # m; pads or posts any nearer are on top of each other
FARTHEST = 50_000.0  # m from the origin

_SAME_CORNER = 0.001
_LEAST_AREA = 0.01
_EARTH_RADIUS = 6_371_000.0
_LIGHT_ENOUGH = 1000  # corners
_THINNING = 0.1  # m
_THINNED_AT_ONCE = 500  # corners; in one piece, the time may grow with their square


def great_circle(origin: Frame, lat: float, lon: float) -> float:
    """The flat frame folds the far side of the Earth back onto the origin, so it cannot measure this."""
    a, b, turn = math.radians(origin.lat), math.radians(lat), math.radians(lon - origin.lon)
    haversine = math.sin((b - a) / 2) ** 2 + math.cos(a) * math.cos(b) * math.sin(turn / 2) ** 2
    return 2 * _EARTH_RADIUS * math.asin(min(1.0, math.sqrt(abs(haversine))))


def too_far(distance: float) -> str:
    return f"{distance / 1000:,.1f} km from the origin; expected at most {FARTHEST / 1000:g} km"


def without_repeats(points: Sequence[XY], *, closed: bool) -> tuple[XY, ...]:
    """Drops each point that is the same as the one before it. If `closed`, the first comes after the last."""
    corners: list[XY] = []
    for point in points:
        if not corners or across(point, corners[-1]) > _SAME_CORNER:
            corners.append(point)
    while closed and len(corners) > 1 and across(corners[0], corners[-1]) <= _SAME_CORNER:
        corners.pop()
    return tuple(corners)


def simple_ring(points: Sequence[XY], frame: Frame | None = None) -> Ring:
    """The polygon through these points, anticlockwise from the first. Raises ValueError if there is none.

    With a `frame`, a crossing is told in degrees.
    """
    import shapely

    corners = without_repeats(points, closed=True)
    if len(corners) < 3:
        raise ValueError(f"expected at least 3 different points round an area, found {len(corners)}")
    outline = shapely.LinearRing(corners)
    if outline.convex_hull.area < _LEAST_AREA:
        raise ValueError("the points lie on one line; expected an area")
    if not outline.is_simple:
        east, north = map(float, re.split(r"[][ ]", shapely.is_valid_reason(outline).partition("[")[2])[:2])
        where = f"east {east:.0f}, north {north:.0f}"
        if frame is not None:
            where = "lat {:.6f}, lon {:.6f}".format(*frame.to_global(east, north))
        raise ValueError(f"the outline crosses or touches itself at {where}; list the corners in order round the area")
    return corners if outline.is_ccw else (corners[0], *corners[:0:-1])


def lightened(ring: Ring, outward: int) -> Ring:
    """A long ring with fewer corners, wholly outside it (+1) or inside it (-1). If there is none, the ring itself."""
    import shapely

    if len(ring) <= _LIGHT_ENOUGH:
        return ring
    closed = (*ring, ring[0])
    pieces = (closed[n : n + _THINNED_AT_ONCE + 1] for n in range(0, len(ring), _THINNED_AT_ONCE))
    lines = (shapely.LineString(piece).simplify(_THINNING, preserve_topology=False) for piece in pieces)
    kept = [corner for line in lines for corner in line.coords[:-1]]
    if not 3 <= len(kept) <= len(ring) / 2 or not (thinned := shapely.Polygon(kept)).is_valid:
        return ring
    moved = thinned.buffer(outward * 1.1 * _THINNING, join_style="mitre", mitre_limit=2)
    whole = shapely.Polygon(ring)
    if (
        moved.geom_type != "Polygon"
        or moved.is_empty
        or not (moved.covers(whole) if outward > 0 else whole.covers(moved))
    ):
        return ring
    corners = simple_ring(moved.exterior.coords[:])
    first = min(range(len(corners)), key=lambda n: across(corners[n], ring[0]))
    return corners[first:] + corners[:first]


def enclosing_circle(ring: Ring) -> tuple[XY, float]:
    """The centre and radius of the smallest."""
    import shapely

    centre = shapely.minimum_bounding_circle(shapely.Polygon(ring)).centroid
    return (centre.x, centre.y), max(across((centre.x, centre.y), corner) for corner in ring)


def surface(ring: Ring, holes: Iterable[Ring] = ()) -> float:
    """In square metres. Holes may overlap each other and the outline."""
    import shapely

    return float(shapely.Polygon(ring).difference(shapely.union_all([shapely.Polygon(hole) for hole in holes])).area)


def span(ring: Ring) -> float:
    """From west to east or from south to north, whichever is more."""
    return max(max(corner[axis] for corner in ring) - min(corner[axis] for corner in ring) for axis in (0, 1))


def spaced_on_ring(ring: Ring, count: int) -> tuple[XY, ...]:
    """Points at equal steps along the outline, from its first corner."""
    edges = [(a, b, across(a, b)) for a, b in pairwise((*ring, ring[0]))]
    step = sum(length for _, _, length in edges) / count
    points: list[XY] = []
    walked = 0.0
    for a, b, length in edges:
        while len(points) < count and (share := (len(points) * step - walked) / length) < 1:
            points.append((a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share))
        walked += length
    return tuple(points)


def spaced_on_circle(centre: XY, radius: float, count: int) -> tuple[XY, ...]:
    """Points at equal steps, anticlockwise from due east."""
    angles = (math.tau * k / count for k in range(count))
    return tuple((centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles)


class Spots:
    """Points in square cells, to find in constant time whether one is within `reach`."""

    def __init__(self, reach: float, points: Iterable[XY] = ()) -> None:
        self._reach = reach
        self._cells: defaultdict[tuple[int, int], list[XY]] = defaultdict(list)
        for point in points:
            self.add(point)

    def add(self, point: XY) -> None:
        self._cells[self._cell(point)].append(point)

    def near(self, point: XY) -> XY | None:
        column, row = self._cell(point)
        for cell in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
            for other in self._cells.get(cell, ()):
                if across(point, other) < self._reach - _SAME_CORNER:
                    return other
        return None

    def _cell(self, point: XY) -> tuple[int, int]:
        return int(point[0] // self._reach), int(point[1] // self._reach)


class Clearance:
    """Says what keeps an aircraft from a spot."""

    def __init__(self, zones: Zones, names: Mapping[Ring, str] | None = None) -> None:
        self._zones, self._names = zones, names or {}
        if zones.fence is None and not zones.keep_outs:
            return
        import shapely

        self._point = shapely.Point
        self._keep_outs = shapely.STRtree([shapely.Polygon(ring) for ring in zones.keep_outs])
        self._inside, self._fence = shapely.Polygon(zones.fence), shapely.LinearRing(zones.fence)
        shapely.prepare([self._inside, self._fence])

    def obstacle(self, spot: XY, margin: float) -> str | None:
        if self._zones.fence is not None:
            point = self._point(spot)
            if not self._inside.intersects(point):
                return "outside the fence"
            if self._fence.dwithin(point, margin):
                return f"within {margin:g} m of the fence"
        if self._zones.keep_outs:
            point = self._point(spot)
            for index in sorted(self._keep_outs.query(point, "dwithin", margin)):
                inside = self._keep_outs.geometries[index].intersects(point)
                name = self._names.get(self._zones.keep_outs[index], f"airspace.keep_out[{index}]")
                return f"{'inside' if inside else f'within {margin:g} m of'} {name}"
        return None
