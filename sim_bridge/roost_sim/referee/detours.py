"""The shortest way round the fixed zones. Importing this loads shapely."""

from functools import lru_cache
from heapq import heappop, heappush
from math import dist

import shapely

from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Zones

_ROUGHNESS = 1.0  # m


class Detours:
    def __init__(self, zones: Zones) -> None:
        self._zones = zones
        self._barred = lru_cache(maxsize=4)(self._outline)

    def way(self, start: XY, end: XY, margin: float) -> tuple[XY, ...]:
        """Both ends included. It is straight from a place that is closed itself."""
        barred, corners = self._barred(margin)
        ways: list[tuple[float, float, tuple[XY, ...]]] = [(0.0, 0.0, (start,))]
        unreached = {end, *corners} - {start}
        while ways:
            _, flown, way = heappop(ways)
            if (here := way[-1]) == end:
                return way
            if here in unreached or here == start:
                unreached.discard(here)
                goals = list(unreached)
                for goal, is_barred in zip(
                    goals, barred.intersects(shapely.linestrings([[here, each] for each in goals])), strict=True
                ):
                    if not is_barred:
                        farther = flown + dist(here, goal)
                        heappush(ways, (farther + dist(goal, end), farther, (*way, goal)))
        return start, end

    def _outline(self, margin: float) -> tuple[shapely.Geometry, list[XY]]:
        areas = [shapely.Polygon(ring) for ring in self._zones.keep_outs]
        if self._zones.fence:
            areas.append(shapely.LinearRing(self._zones.fence))
        barred = shapely.union_all(areas)
        shapely.prepare(barred)
        room = barred.buffer(margin + _ROUGHNESS, join_style="mitre").simplify(_ROUGHNESS)
        return barred, [(east, north) for east, north in shapely.get_coordinates(room).tolist()]
