"""The parts of a flight that both ends plan alike: take-off, transit and landing. Their times count from 0."""

from functools import cached_property, lru_cache

from roost_protocol.config import LAND_HEIGHT, LAND_TIME, LAUNCH_HEIGHT, LAUNCH_TIME, Airframe
from roost_protocol.pacing import pace
from roost_protocol.paths import Roadmap, roadmap
from roost_protocol.route import Route
from roost_protocol.terrain import FLAT, Ground
from roost_protocol.vectors import XY, Vec, across, between, flat, raised
from roost_protocol.zones import Zones


def take_off(pad: XY) -> Route:
    return Route(raised(pad, 0.0), 0.0).to(raised(pad, LAUNCH_HEIGHT), LAUNCH_TIME, "launch")


class Navigator:
    """Plans for one airframe on one site."""

    def __init__(self, airframe: Airframe, wind_limit: float, zones: Zones, ground: Ground = FLAT) -> None:
        self.airframe, self.ground, self._zones = airframe, ground, zones
        self.cruise = airframe.cruise(wind_limit)
        self.roadmap = roadmap(zones, airframe.tube.horizontal)

    @cached_property
    def hurried(self) -> "Navigator":
        """It allows for no wind and keeps no speed in hand, so it may fall behind its routes."""
        navigator = Navigator(self.airframe, 0.0, self._zones, self.ground)
        navigator.cruise = self.airframe.speed
        return navigator

    def cost(self, route: Route) -> float:
        """In seconds of level flight."""
        return route.duration + self.ground.toll(route)

    def cost_from(self, route: Route, t: float) -> float:
        """Of what is left at that time. One that has not begun costs nothing while it waits."""
        return route.ends - max(t, route.begins) + self.ground.toll(route, t)

    def transit(self, start: Vec, goal: Vec, height: float) -> Route | None:
        """From rest to rest: up or down to the height, across, and up or down again. None if there is no way."""
        return _transit(self.roadmap, self.ground, self.cruise, start, goal, height, 0.0)

    def home(self, start: Vec, pad: XY, height: float, sidestep: float = 0.0) -> Route | None:
        """With a `sidestep`, it flies level that far before it changes height."""
        way = _transit(self.roadmap, self.ground, self.cruise, start, raised(pad, LAND_HEIGHT), height, sidestep)
        return way and way.to(raised(pad, 0.0), way.ends + LAND_TIME, "land")


@lru_cache(maxsize=2048)
def _transit(
    ways: Roadmap, ground: Ground, cruise: float, start: Vec, goal: Vec, height: float, sidestep: float
) -> Route | None:
    if across(start, goal) < 0.01:
        return pace([start, goal], cruise)
    path = ways.path(flat(start), flat(goal))
    if path is None:
        return None
    first = raised(path[1], start[2])
    if len(path) > 2 and not ways.is_free(start):
        level = first  # changing height first would prolong a stay in a keep-out
    else:
        level = between(start, first, min(1.0, sidestep / max(across(start, first), 0.01)))
    points = [start, level, raised(level, height), *(raised(turn, height) for turn in path[1:]), goal]
    return pace(points, cruise, ground=ground)
