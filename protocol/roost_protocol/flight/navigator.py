"""The parts of a flight that both ends plan alike: take-off, transit and landing. Their times count from 0."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

from roost_protocol.flight import slabs
from roost_protocol.flight.config import (
    ACCELERATION,
    CRUISE_SHARE,
    LAND_HEIGHT,
    LAND_TIME,
    LAUNCH_HEIGHT,
    LAUNCH_TIME,
    Airframe,
)
from roost_protocol.flight.pacing import pace
from roost_protocol.flight.paths import Roadmap, roadmap
from roost_protocol.flight.power import USUAL_POWER, surcharge
from roost_protocol.flight.route import Route, Use
from roost_protocol.flight.terrain import FLAT, Ground
from roost_protocol.flight.vectors import XY, Vec, across, between, flat, raised
from roost_protocol.flight.wind import Winds, made_good
from roost_protocol.flight.zones import Zones

# From a pad towards a place: the turns of each way among the other pads, the best first.
Streets = Callable[[XY, XY], Sequence[Sequence[XY]]]

_CLEAR_OF_SLAB = 0.5
_WELL_OUTSIDE = 2.0  # m
_SURELY_OPEN = 3.0  # s


def take_off(pad: XY) -> Route:
    return Route(raised(pad, 0.0), 0.0).to(raised(pad, LAUNCH_HEIGHT), LAUNCH_TIME, "launch")


class Navigator:
    """Plans for one airframe on one site."""

    def __init__(
        self, airframe: Airframe, winds: Winds, zones: Zones, ground: Ground = FLAT, streets: Streets | None = None
    ) -> None:
        self.streets = streets
        self.airframe, self.winds, self.ground, self._zones = airframe, winds, ground, zones
        self.cruise = airframe.cruise(winds.strongest)  # which it makes good in any direction
        self.airspeed = airframe.cruise(winds.gust)
        self.wind = CRUISE_SHARE * winds.steady[0], CRUISE_SHARE * winds.steady[1]
        self.roadmap = roadmap(zones, airframe.tube.horizontal)  # round what is closed at every height

    @cached_property
    def hurried(self) -> "Navigator":
        """It allows for no gusts and keeps no speed in hand, so it may fall behind its routes."""
        navigator = Navigator(self.airframe, Winds(0.0, self.winds.steady), self._zones, self.ground, self.streets)
        navigator.airspeed, navigator.wind = self.airframe.speed, self.winds.steady
        return navigator

    @cached_property
    def reopened(self) -> "tuple[float, Navigator] | None":
        """When a keep-out next ends, and the navigator for the time after that."""
        if (t := self._zones.next_opening) == math.inf:
            return None
        return t, Navigator(self.airframe, self.winds, self._zones.after(t), self.ground, self.streets)

    def by(self, streets: Streets) -> "Navigator":
        return Navigator(self.airframe, self.winds, self._zones, self.ground, streets)

    def speed(self, east: float, north: float) -> float:
        """Over the ground, in that direction."""
        return made_good(self.airspeed, self.wind, east, north)

    def paced(self, points: Sequence[Vec], use: Use = "move") -> Route:
        return pace(points, self.airspeed, use, self.ground, self.wind)

    def load(self, speed: float, up: float = 0.0) -> float:
        """As a multiple of a hover, in the worst wind that it allows for."""
        return (self.airframe.power or USUAL_POWER).load(speed, up, self.winds.strongest, self.airframe.speed)

    def toll(self, route: Route, since: float = -math.inf, until: float = math.inf) -> float:
        """The seconds of hover that it costs beyond its duration."""
        power = self.airframe.power
        for_the_ground = (power or USUAL_POWER).climb * self.ground.rise(route, since, until)
        if power is None:
            return for_the_ground
        return for_the_ground + surcharge(power, route, self.winds.strongest, self.airframe.speed, since, until)

    def cost(self, route: Route) -> float:
        """In seconds of hover."""
        return route.duration + self.toll(route)

    def cost_from(self, route: Route, t: float) -> float:
        """Of what is left at that time. One that has not begun costs nothing while it waits."""
        return route.ends - max(t, route.begins) + self.toll(route, t)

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

    def admits(self, route: Route, branch: float, *, is_aloft: bool) -> bool:
        """Whether an order keeps out of every zone, from when the aircraft has had time to stop."""
        rest, navigator = route.since(branch + is_aloft * self.airspeed / ACCELERATION), self
        while navigator.reopened and (opens := navigator.reopened[0]) < rest.ends:
            if opens > rest.begins and not navigator.permits(rest.until(opens)):
                return False
            rest, navigator = rest.since(opens), navigator.reopened[1]
        return navigator.permits(rest)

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

    def transit(self, start: Vec, goal: Vec, height: float, sidestep: float = 0.0, street: int = 0) -> Route | None:
        """From rest to rest: up or down to the height, across, and up or down again. None if there is no way.

        With a `sidestep`, it flies level that far before it changes height. If a slab closes the way at that
        height, it goes just under or over the slab. At a pad it takes the `street` of that rank, if there is one.
        """
        if not self._zones.slabs:
            return _transit(self, start, goal, height, sidestep, street)
        room = self.airframe.tube.vertical + _CLEAR_OF_SLAB
        edges = (edge for slab in self._zones.slabs for edge in (slab.bottom - room, slab.top + room))
        lowest = LAND_HEIGHT + self.ground.margin(self.airframe.tube)
        others = sorted((edge for edge in edges if lowest <= edge < max(height, start[2], goal[2])), reverse=True)
        ways = (_transit(self, start, goal, level, sidestep, street) for level in (height, *others))
        return next((way for way in ways if way and self.permits(way)), None)

    def corners(self, start: Vec, goal: Vec, height: float, sidestep: float = 0.0, street: int = 0) -> list[Vec]:
        """Points that the `transit` passes in turn. Empty if there is none, or if only pacing it would tell."""
        if self._zones.slabs or across(start, goal) < 0.01:
            return []
        return _corners(self, start, goal, height, sidestep, street) or []

    def home(self, start: Vec, pad: XY, height: float, sidestep: float = 0.0, street: int = 0) -> Route | None:
        way = self.transit(start, raised(pad, LAND_HEIGHT), height, sidestep, street)
        return way and way.to(raised(pad, 0.0), way.ends + LAND_TIME, "land")

    def home_once_open(
        self, t: float, start: Vec, pad: XY, height: float, sidestep: float = 0.0, street: int = 0
    ) -> Route | None:
        """Leaving at time `t`. If a keep-out bars the way for a while, it waits outside that."""
        if self.reopened is None or self.home(start, pad, height, sidestep):
            return self.home(start, pad, height, sidestep, street)
        if (way_out := self.ways(start[2], start[2]).widened(_WELL_OUTSIDE).way_out(flat(start))) is None:
            return None
        leave, navigator = self.paced([raised(turn, start[2]) for turn in way_out]), self
        while navigator.reopened:
            opens, navigator = navigator.reopened
            if way := navigator.home(leave.destination, pad, height, sidestep, street):
                wait = opens + _SURELY_OPEN - t - leave.ends - min(self.clear_until(way), way.ends)
                return leave.held(leave.ends + wait).then(way)
        return None


@lru_cache(maxsize=8192)
def _transit(navigator: Navigator, start: Vec, goal: Vec, height: float, sidestep: float, street: int) -> Route | None:
    if across(start, goal) < 0.01:
        return None if street else pace([start, goal], navigator.cruise)
    corners = _corners(navigator, start, goal, height, sidestep, street)
    return navigator.paced(corners) if corners else None


def _corners(
    navigator: Navigator, start: Vec, goal: Vec, height: float, sidestep: float, street: int
) -> list[Vec] | None:
    ways = navigator.ways(height, height)
    if (path := _over_the_ground(navigator, ways, flat(start), flat(goal), street)) is None:
        return None
    first, out = raised(path[1], start[2]), 1
    if len(path) > 2 and not ways.is_free(start):  # changing height first would prolong a stay in a keep-out
        out = next((n for n in range(1, len(path) - 1) if ways.is_free(path[n])), 1)
        level = [raised(turn, start[2]) for turn in path[1 : out + 1]]
    else:
        level = [between(start, first, min(1.0, sidestep / max(across(start, first), 0.01)))]
    return [start, *level, raised(level[-1], height), *[(east, north, height) for east, north in path[out:]], goal]


@lru_cache(maxsize=2048)
def _over_the_ground(navigator: Navigator, ways: Roadmap, start: XY, goal: XY, street: int) -> tuple[XY, ...] | None:
    path = ways.path(start, goal)
    return path and by_street(navigator, ways, path, street)


def by_street(navigator: Navigator, ways: Roadmap, path: tuple[XY, ...], rank: int) -> tuple[XY, ...] | None:
    """The best way goes straight where a zone closes every street."""
    if navigator.streets is None:
        return None if rank else path
    found = []
    for out in navigator.streets(path[0], path[1]):
        for back in navigator.streets(path[-1], path[-2]):
            middle = ways.path(out[-1] if out else path[0], back[-1] if back else path[-1]) if out or back else path
            if middle and ways.is_open((path[0], *out)) and ways.is_open((path[-1], *back)):
                found.append((*(path[0], *out)[:-1], *middle, *(path[-1], *back)[-2::-1]))
            if len(found) > rank:
                return found[rank]
    return None if rank else path
