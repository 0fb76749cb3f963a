"""The parts of a flight that both ends plan alike: take-off, transit and landing. Their times count from 0."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

from roost_protocol import slabs
from roost_protocol.config import CRUISE_SHARE, LAND_HEIGHT, LAND_TIME, LAUNCH_HEIGHT, LAUNCH_TIME, Airframe
from roost_protocol.pacing import pace
from roost_protocol.paths import Roadmap, roadmap
from roost_protocol.route import Route, Use
from roost_protocol.terrain import FLAT, Ground
from roost_protocol.vectors import XY, Vec, across, between, flat, raised
from roost_protocol.wind import Winds, made_good
from roost_protocol.zones import Zones

_CLEAR_OF_SLAB = 0.5


def take_off(pad: XY) -> Route:
    return Route(raised(pad, 0.0), 0.0).to(raised(pad, LAUNCH_HEIGHT), LAUNCH_TIME, "launch")


class Navigator:
    """Plans for one airframe on one site."""

    def __init__(self, airframe: Airframe, winds: Winds, zones: Zones, ground: Ground = FLAT) -> None:
        self.airframe, self.winds, self.ground, self._zones = airframe, winds, ground, zones
        self.cruise = airframe.cruise(winds.strongest)  # which it makes good in any direction
        self.airspeed = airframe.cruise(winds.gust)
        self.wind = CRUISE_SHARE * winds.steady[0], CRUISE_SHARE * winds.steady[1]
        self.roadmap = roadmap(zones, airframe.tube.horizontal)  # round what is closed at every height

    @cached_property
    def hurried(self) -> "Navigator":
        """It allows for no gusts and keeps no speed in hand, so it may fall behind its routes."""
        navigator = Navigator(self.airframe, Winds(0.0, self.winds.steady), self._zones, self.ground)
        navigator.airspeed, navigator.wind = self.airframe.speed, self.winds.steady
        return navigator

    def speed(self, east: float, north: float) -> float:
        """Over the ground, in that direction."""
        return made_good(self.airspeed, self.wind, east, north)

    def paced(self, points: Sequence[Vec], use: Use = "move") -> Route:
        return pace(points, self.airspeed, use, self.ground, self.wind)

    def cost(self, route: Route) -> float:
        """In seconds of level flight."""
        return route.duration + self.ground.toll(route)

    def cost_from(self, route: Route, t: float) -> float:
        """Of what is left at that time. One that has not begun costs nothing while it waits."""
        return route.ends - max(t, route.begins) + self.ground.toll(route, t)

    def ways(self, low: float, high: float) -> Roadmap:
        """For flight between these heights."""
        tube = self.airframe.tube
        if not self._zones.slabs:
            return self.roadmap
        return roadmap(self._zones.between(low - tube.vertical, high + tube.vertical), tube.horizontal)

    def permits(self, route: Route) -> bool:
        """Whether it keeps out of every zone. It may start in one, if it leaves and stays out."""
        stays = slabs.entries(route, self._zones.slabs, self.airframe.tube)
        return self.roadmap.permits(route) and all(leaves for _, leaves in stays)

    def clear_until(self, route: Route) -> float:
        """When it is first too near a zone; infinity if it never is."""
        stays = slabs.entries(route, self._zones.slabs, self.airframe.tube)
        return min([self.roadmap.clear_until(route), *(begins for begins, _ in stays)])

    def too_fast_at(self, route: Route) -> float:
        """When the first leg begins that these winds may keep it from flying in time; infinity if none does."""
        for (x, y, _), t, leg in route.spans():
            east, north = leg.to[0] - x, leg.to[1] - y
            if CRUISE_SHARE * math.hypot(east, north) > self.speed(east, north) * (leg.at - t):
                return t
        return math.inf

    def transit(self, start: Vec, goal: Vec, height: float, sidestep: float = 0.0) -> Route | None:
        """From rest to rest: up or down to the height, across, and up or down again. None if there is no way.

        With a `sidestep`, it flies level that far before it changes height. If a slab closes the way at that
        height, it goes just under or over the slab.
        """
        if not self._zones.slabs:
            return _transit(self, start, goal, height, sidestep)
        room = self.airframe.tube.vertical + _CLEAR_OF_SLAB
        edges = (edge for slab in self._zones.slabs for edge in (slab.bottom - room, slab.top + room))
        lowest = LAND_HEIGHT + self.ground.margin(self.airframe.tube)
        others = sorted((edge for edge in edges if lowest <= edge < max(height, start[2], goal[2])), reverse=True)
        ways = (_transit(self, start, goal, level, sidestep) for level in (height, *others))
        return next((way for way in ways if way and self.permits(way)), None)

    def home(self, start: Vec, pad: XY, height: float, sidestep: float = 0.0) -> Route | None:
        way = self.transit(start, raised(pad, LAND_HEIGHT), height, sidestep)
        return way and way.to(raised(pad, 0.0), way.ends + LAND_TIME, "land")


@lru_cache(maxsize=2048)
def _transit(navigator: Navigator, start: Vec, goal: Vec, height: float, sidestep: float) -> Route | None:
    if across(start, goal) < 0.01:
        return pace([start, goal], navigator.cruise)
    ways = navigator.ways(height, height)
    path = ways.path(flat(start), flat(goal))
    if path is None:
        return None
    first = raised(path[1], start[2])
    if len(path) > 2 and not ways.is_free(start):
        level = first  # changing height first would prolong a stay in a keep-out
    else:
        level = between(start, first, min(1.0, sidestep / max(across(start, first), 0.01)))
    return navigator.paced([start, level, raised(level, height), *(raised(turn, height) for turn in path[1:]), goal])
