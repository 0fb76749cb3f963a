"""Compares the charge with what the way home costs, and turns back unasked while that is still enough."""

import math

from roost_agent.dash import dash
from roost_protocol.config import LAND_HEIGHT
from roost_protocol.energy import GUARD_MARGIN
from roost_protocol.navigator import Navigator
from roost_protocol.pacing import braking
from roost_protocol.route import Route
from roost_protocol.vectors import XY, Vec, across

_TURN_BACK = 6.0  # s of slack at which to go: one step of the gauge may come at any moment
_IN_HAND = 2.0
_WORTH_LEAVING = 2.0  # s that a way of its own must save
_LOOK_CALM = 10.0  # s between looks at the way home
_LOOK_WORRIED = 1.0


class Guard:
    """Watches over one order. `left` is always the seconds of flight above the reserve."""

    def __init__(self, pad: XY, escape_height: float, floor: float) -> None:
        self.pad = pad
        self.way_home = 0.0  # its cost in seconds, at the last look
        self.exposed = 1.0  # the share of that which a wind can slow
        self._escape_height, self._floor = escape_height, floor
        self._looked = -math.inf

    def watch(self, navigator: Navigator, route: Route, t: float, left: float) -> Route | None:
        """A way to take at once in place of the route, on which the aircraft is at time `t`."""
        if t - self._looked < _LOOK_WORRIED:
            return None
        to_finish = navigator.cost_from(route, t)
        worried = left - to_finish < GUARD_MARGIN
        if not worried and t - self._looked < _LOOK_CALM:
            return None
        self._looked = t
        way = self.escape(navigator, route.position(t), route.velocity(t), left)
        if way is None:
            return None
        self.way_home = navigator.cost(way)
        self.exposed = sum(leg.at - t for start, t, leg in way.spans() if across(start, leg.to)) / way.duration
        step = navigator.airframe.endurance / 100
        urgent = worried and left - self.way_home < _TURN_BACK + step
        return way if urgent and self.way_home < to_finish - _WORTH_LEAVING else None

    def escape(self, navigator: Navigator, position: Vec, velocity: Vec, left: float) -> Route | None:
        """At the escape height, where nobody else should be; or at the present one, if only that leaves the reserve."""
        stop = braking(position, velocity)
        if not navigator.permits(stop):
            stop = Route(position, 0.0)
        here, seconds = stop.destination, left - _IN_HAND
        lowest = LAND_HEIGHT if navigator.ground.is_flat else self._floor
        for height in (self._escape_height, max(here[2], lowest)):
            way = navigator.home(here, self.pad, height)
            if way is None or navigator.cost(stop) + navigator.cost(way) <= seconds:
                return way and stop.then(way)
        if way and not navigator.ground.is_flat and here[2] < lowest - navigator.airframe.tube.vertical:
            return stop.then(way)  # a dash from here might not clear the ground
        return dash(navigator.hurried, position, velocity, self.pad, seconds, self._floor)
