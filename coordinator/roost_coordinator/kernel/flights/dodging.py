"""Ways out for an aircraft that is inside the airspace of a stray, or cannot stop short of it."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from itertools import islice

import shapely

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.config import CLIMB, DESCENT, Extent
from roost_protocol.flight.pacing import stopping
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.vectors import Vec, add, flat, raised

_HEADINGS = [(math.cos(n * math.tau / 12), math.sin(n * math.tau / 12), 0.0) for n in range(12)]
_STEPS = 1.7, 4.0  # spacings; the longer outruns one that drifts
_TRIED = 3
_AMPLE = 1.5  # separations
_SAMPLE = 0.25  # s
_GENTLY = 0.9  # of the usual rate, since the climb begins with no ramp


def sidesteps(site: Site, aircraft: Aircraft, stem: Route, strays: Mapping[str, Route]) -> Iterator[Route]:
    """The stem, a stop, and a level step that comes no nearer to the strays' ways and meets nobody else. Best first.

    If a stray would be upon it before it had stepped aside, it changes its height while it stops.
    """
    stopped = stem.then(stopping(stem))
    is_open = _test_of_openness(site, aircraft, stopped, stem.ends, strays)
    steps = (filter(is_open, _steps(site, aircraft, stopped, strays, step)) for step in _STEPS)
    level = (route for routes in steps for route in islice(routes, _TRIED))
    first = next(level, None)
    room = partial(least_room, site.mission.airspace.separation, strays.values(), stem.ends)
    if (least := room(first or stopped)) < _AMPLE:
        changes = filter(is_open, _changes_of_height(site, stem))
        yield from sorted((route for route in changes if room(route) > max(least, 1.0)), key=room, reverse=True)
    if first:
        yield first
        yield from level


def least_room(separation: Extent, ways: Iterable[Route], since: float, route: Route) -> float:
    """In separations, at the worst moment."""
    times = [(way, since + n * _SAMPLE) for way in ways for n in range(max(1, round((way.ends - since) / _SAMPLE)))]
    gaps = (separation.gap(way.position(t), route.position(t)) for way, t in times if t >= way.begins or not way.legs)
    return min(gaps, default=math.inf)


def _changes_of_height(site: Site, stem: Route) -> Iterator[Route]:
    layers, stop = site.layers, stopping(stem)
    (_, _, height), step = stop.origin, layers.spacing.vertical
    is_level = all(leg.to[2] == height for leg in stop.legs)
    for goal, rate in ((height + step, CLIMB), (height - step, DESCENT)) if is_level else ():
        if layers.floor <= goal <= layers.lid:
            there = step / (rate * _GENTLY)
            way = stop.held(there)
            way = way.until(there).then(way.since(there))
            legs = (
                Leg(raised(leg.to, height + (goal - height) * min(1.0, leg.at / there)), leg.at) for leg in way.legs
            )
            yield stem.then(Route(stop.origin, 0.0, tuple(legs)))


def _test_of_openness(
    site: Site, aircraft: Aircraft, stopped: Route, branch: float, strays: Collection[str]
) -> Callable[[Route], bool]:
    """Inside a keep-out that has closed round it, the gate judges the step together with the way out that follows."""
    navigator, places = aircraft.navigator, (stopped.position(branch), stopped.destination)
    is_shut_in = not all(navigator.permits(Route(at, branch).held(branch + 1.0)) for at in places)

    def is_open(route: Route) -> bool:
        new = route.since(branch)
        return (is_shut_in or navigator.permits(new)) and all(
            name in strays for name, _ in site.ledger.in_the_way(aircraft.id, new)
        )

    return is_open


def _steps(site: Site, aircraft: Aircraft, stopped: Route, strays: Mapping[str, Route], step: float) -> Iterator[Route]:
    here, navigator = stopped.destination, aircraft.navigator
    ways = shapely.MultiLineString(
        [[flat(way.origin), *(flat(leg.to) for leg in way.held(way.ends + 1).legs)] for way in strays.values()]
    )

    def room(heading: Vec, metres: float) -> float:
        return float(ways.distance(shapely.Point(flat(add(here, heading, metres)))))

    length = step * site.layers.spacing.horizontal
    for heading in sorted(_HEADINGS, key=lambda heading: -room(heading, length)):
        if room(heading, 1.0) < room(heading, 0.0):
            return
        yield stopped.then(navigator.paced([here, add(here, heading, length)]))
