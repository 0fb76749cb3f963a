"""ArduCopter's way round the polygons of its fence."""

from heapq import heappop, heappush
from math import dist

from roost_protocol.flight.vectors import XY
from roost_sim.autopilot.geofence import Geofence


def way_round(fence: Geofence, start: XY, end: XY, margin: float) -> list[XY]:
    """The shortest by points that stand `margin` off the corners. It is empty if every way crosses an edge."""
    points = [end, *fence.turning_points(margin)]
    open_ways: list[tuple[float, float, XY, list[XY]]] = [(0.0, 0.0, start, [])]
    reached: set[XY] = set()
    while open_ways:
        _, flown, here, way = heappop(open_ways)
        if way and here == end:
            return way
        if here in reached:
            continue
        reached.add(here)
        for point in points:
            if not fence.is_crossed(here, point):
                farther = flown + dist(here, point)
                heappush(open_ways, (farther + dist(point, end), farther, point, [*way, point]))
    return []
