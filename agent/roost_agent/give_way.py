"""The rule by which an aircraft keeps clear of others of the fleet, with no ground station.

It stops on its route if going on would bring it too near, since others' routes are safe wherever it stops. It leaves
its route, and then goes home, only if it has waited in vain or is about to be run into.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

from roost_agent.guidance import Guidance
from roost_agent.homing import Charge
from roost_agent.neighbours import Other
from roost_protocol.flight.config import LAND_HEIGHT
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.pacing import braking
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import Ground
from roost_protocol.flight.vectors import XY, ZERO, Vec, add, raised
from roost_protocol.links.messages import Briefing

_TOO_NEAR, _WELL_CLEAR = 0.9, 1.2  # of the room that another needs
_NO_NEARER = 0.03
_SAMPLES = 16  # in one look ahead
_LOOKS_ON_A_DETOUR = 4
_STEPS = 1.6, 2.5  # rooms
_HEADINGS = [(math.cos(n * math.tau / 8), math.sin(n * math.tau / 8), 0.0) for n in range(8)]
_THINKS_AGAIN = 3.0  # s
_LAST_DROP = 20.0  # s before it is empty, which it spends on nobody
_IMMINENT = 3.0  # s
_LAUNCHES = 60.0  # s, for which its own way up must be clear at most


class GiveWay:
    """For one order."""

    def __init__(self, pad: XY) -> None:
        self._pad = pad
        self._stopped_at, self._thought = math.inf, -math.inf

    def keep_clear(
        self, t: float, guidance: Guidance, others: Sequence[Other], navigator: Navigator, air: Briefing, charge: Charge
    ) -> Route | None:
        """Halts the guidance, or gives a way to take at once in place of its route."""
        ahead, ground = guidance.route.since(t - guidance.late).delayed(guidance.late), navigator.ground
        in_the_way = [other for other in others if not other.is_crewed and _threatens(other, ahead, ground, other.look)]
        if not in_the_way or navigator.cost(ahead) > charge.until_empty - _LAST_DROP:
            self._stopped_at = math.inf
            return None
        stop = braking(ahead.origin, ZERO if guidance.pause > 0 else ahead.velocity(t))
        guidance.halt()
        self._stopped_at = min(self._stopped_at, t)
        standing = Route(ahead.origin, t)
        is_run_into = any(
            _threatens(other, standing, ground, _IMMINENT if other.stops_for_us else other.look) for other in others
        )
        has_waited = t >= self._stopped_at + min(other.patience for other in in_the_way)
        if not (is_run_into or has_waited) or t < self._thought + _THINKS_AGAIN:
            return None
        self._thought = t
        nearest = min(in_the_way, key=lambda other: _least(other, ahead, ground, other.look))
        heights = air.floor, air.ceiling - navigator.airframe.tube.vertical
        ways = (way.delayed(t) for way in _ways(navigator, t, stop, nearest, self._pad, heights))
        affordable = (way for way in ways if navigator.cost(way) <= charge.until_empty - _LAST_DROP)
        way = _clearest(affordable, ahead, others, navigator)
        if way:
            self._stopped_at = math.inf
        return way and way.delayed(-t)


def bars_launch(t: float, pad: Vec, others: Sequence[Other], ground: Ground) -> bool:
    climb = Route(pad, t).to(raised(pad, LAND_HEIGHT), t + 1.0).held(t + _LAUNCHES)
    return any(_least(other, climb, ground, other.look) < _TOO_NEAR for other in others)


def _clearest(ways: Iterable[Route], ahead: Route, others: Sequence[Other], navigator: Navigator) -> Route | None:
    """The quickest that is well clear, or else the clearest, if that is clearer than the route."""
    admitted = (way for way in ways if navigator.admits(way, way.begins, is_aloft=True))
    best = max(admitted, key=lambda way: (_clearance(way, others, navigator), -navigator.cost(way)), default=None)
    return best if best and _clearance(best, others, navigator) > _clearance(ahead, others, navigator) else None


def _clearance(way: Route, others: Sequence[Other], navigator: Navigator) -> float:
    leasts = (_least(other, way, navigator.ground, _LOOKS_ON_A_DETOUR * other.look) for other in others)
    return round(min(_WELL_CLEAR, *leasts), 1)


def _ways(
    navigator: Navigator, t: float, stop: Route, other: Other, pad: XY, heights: tuple[float, float]
) -> Iterator[Route]:
    here, room = stop.destination, other.room
    places = [add(here, heading, step * room.horizontal) for step in _STEPS for heading in _HEADINGS]
    places += [
        raised(here, min(max(here[2] + side * _STEPS[0] * room.vertical, heights[0]), heights[1])) for side in (-1, 1)
    ]
    for place in places:
        aside = stop.then(navigator.paced([here, place]))
        for wait in (0.0, other.look, 2 * other.look):
            waited = aside.held(aside.ends + wait)
            if home := navigator.home_once_open(t + waited.ends, place, pad, max(place[2], heights[0])):
                yield waited.then(home)


def _threatens(other: Other, way: Route, ground: Ground, look: float) -> bool:
    """One that is too near already may still move away."""
    least = _least(other, way, ground, look)
    return least < _TOO_NEAR and least < _apart(other, way, ground, way.begins) - _NO_NEARER


def _least(other: Other, way: Route, ground: Ground, look: float) -> float:
    count = max(_SAMPLES, round(2 * _SAMPLES * look / other.look))
    times = (way.begins + look * n / count for n in range(count + 1))
    return min(_apart(other, way, ground, t) for t in times if t <= way.ends or not way.legs)


def _apart(other: Other, way: Route, ground: Ground, t: float) -> float:
    """In rooms."""
    return other.room.gap(ground.lifted(way.position(t)), other.expected(t))
