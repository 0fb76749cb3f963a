"""Compares the charge with what the way home costs, and turns back unasked while that is still enough."""

import math
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from roost_agent.dash import dash
from roost_agent.site import Site
from roost_protocol.flight.config import LAND_HEIGHT, WIDEST_OFFSET
from roost_protocol.flight.energy import HOMING_MARGIN
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.pacing import braking
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, ZERO, Vec, across

_TURN_BACK = 6.0  # s of slack at which to go: one step of the gauge may come at any moment
_IN_HAND = 2.0
_WORTH_LEAVING = 2.0  # s that a way of its own must save
_LOOK_CALM = 10.0  # s between looks at the way home
_LOOK_WORRIED = 0.85  # under a second, so that jitter does not make it two
_LAST_DROP = 15.0  # s before it is empty
_SAME_PLACE = 0.01


class Charge(NamedTuple):
    """In seconds of flight."""

    left: float  # above the reserve
    until_empty: float


class Departure(NamedTuple):
    t: float
    position: Vec
    velocity: Vec = ZERO
    sidestep: float = 0.0  # m to fly level first, since its relief may be right above it


class Homing:
    """Watches over one order."""

    def __init__(
        self, pad: XY, escape_height: float, other_pads: tuple[XY, ...] = (), *, is_in_line: bool = False
    ) -> None:
        self.pad, self.named = pad, (pad, *other_pads)  # the one that it is bound for, and those of its order
        self.spare: XY | None = None
        self.way_home = 0.0  # its cost in seconds, at the last look
        self.exposed = 1.0  # the share of that which a wind can slow
        self._escape_height = escape_height
        self._is_in_line = is_in_line  # so others are beside its work, and not above or below
        self._looked = -math.inf

    @property
    def pads(self) -> tuple[XY, ...]:
        return tuple(dict.fromkeys((*self.named, self.spare) if self.spare else self.named))

    def watch(self, site: Site, route: Route, t: float, charge: Charge, late: float = 0.0) -> Route | None:
        """A way to take at once in place of the route, on which the aircraft is at time `t`, and so much `late`."""
        if t + late - self._looked < _LOOK_WORRIED:
            return None
        navigator = site.navigator
        to_finish, left = navigator.cost_from(route, t), charge.left
        worried = left - to_finish < HOMING_MARGIN
        if not worried and t + late - self._looked < _LOOK_CALM:
            return None
        self._looked = t + late
        way = own_lane(navigator, route, t, left - _IN_HAND)
        plan = self.escape if worried else partial(self._quickest, self.pad)
        may_be_relieved = route.use(t) == "work" and not self._is_in_line
        sidestep = (1 + WIDEST_OFFSET) * site.room if may_be_relieved else 0.0
        if (way := way or plan(site, Departure(t, route.position(t), route.velocity(t), sidestep), charge)) is None:
            return None
        self.way_home = navigator.cost(way)
        self.exposed = sum(leg.at - t for start, t, leg in way.spans() if across(start, leg.to)) / way.duration
        step = navigator.airframe.endurance / 100
        is_on_a_pad = any(across(way.destination, pad) <= _SAME_PLACE for pad in self.pads)
        may_work_on = is_on_a_pad and any(leg.use == "work" for leg in route.legs[route.index(t) :])
        is_in_vain = across(way.destination, self.pad) > _SAME_PLACE and not may_work_on
        urgent = worried and (is_in_vain or left - self.way_home < _TURN_BACK + step)
        return way if urgent and self.way_home < to_finish - _WORTH_LEAVING else None

    def escape(self, site: Site, start: Departure, charge: Charge) -> Route | None:
        """To the nearest of the pads that are held for it. It keeps away from the air above the others."""
        ways = []
        for pad in self.pads:
            if way := self._quickest(pad, site.careful(pad), start, charge):
                ways.append((across(way.destination, pad) > _SAME_PLACE, site.navigator.cost(way), way))
        return min(ways, key=lambda each: each[:2])[2] if ways else None

    def takes_spare(self, pad: XY) -> bool:
        """In place of the last, unless it is bound for that. Returns whether this changed anything."""
        if pad == self.spare or (self.pad == self.spare and self.pad not in self.named):
            return False
        self.spare = pad
        return True

    def turns_aside(self, way: Route) -> bool:
        """Whether it ends on another of its pads, which is then the one that it is bound for."""
        pad = next((pad for pad in self.pads if across(way.destination, pad) <= _SAME_PLACE), self.pad)
        is_another, self.pad = pad != self.pad, pad
        return is_another

    def _quickest(self, pad: XY, site: Site, start: Departure, charge: Charge) -> Route | None:
        """To the pad. If that would leave next to nothing: to a landing site, or through a keep-out that will end."""
        navigator, last = site.navigator, charge.until_empty - _LAST_DROP
        way = self._to(pad, site, start, charge.left)
        if way and navigator.cost(way) <= last:
            return way
        others = (self._to(place, site, start, charge.left) for place in site.briefing.landing_sites)
        best = min(filter(None, (way, *others)), key=navigator.cost, default=None)
        while navigator.reopened and (best is None or navigator.cost(best) > last):
            navigator = navigator.reopened[1]
            best = self._to(pad, replace(site, navigator=navigator), start, charge.left) or best
        return best

    def _to(self, pad: XY, site: Site, start: Departure, left: float) -> Route | None:
        """At the escape height, where nobody else should be; or at the present one, if only that leaves the reserve."""
        navigator, floor = site.navigator, site.briefing.floor
        t, position, velocity, sidestep = start
        stop = braking(position, velocity)
        if not navigator.permits(stop):
            stop = Route(position, 0.0)
        here, seconds = stop.destination, left - _IN_HAND
        lowest = LAND_HEIGHT if navigator.ground.is_flat else floor
        for height in (self._escape_height, max(here[2], lowest)):
            way = navigator.home_once_open(t + stop.duration, here, pad, height, sidestep if height != here[2] else 0.0)
            if way is None or navigator.cost(stop) + navigator.cost(way) <= seconds:
                return way and stop.then(way)
        if way and not navigator.ground.is_flat and here[2] < lowest - navigator.airframe.tube.vertical:
            return stop.then(way)  # a dash from here might not clear the ground
        return dash(navigator.hurried, position, velocity, pad, seconds, floor) or (way and stop.then(way))


def own_lane(navigator: Navigator, route: Route, t: float, seconds: float) -> Route | None:
    """From a stay on one spot, the way home that was booked for it is clear of the others at any time."""
    here, leaves = route.position(t), t
    for leg in route.legs[route.index(t) :]:
        if math.dist(leg.to, here) > _SAME_PLACE:
            break
        leaves = leg.at
    way = route.since(leaves).delayed(-leaves)
    is_homeward = leaves > t and all(leg.use != "work" for leg in way.legs)
    return way if is_homeward and navigator.cost(way) <= seconds and navigator.permits(way) else None
