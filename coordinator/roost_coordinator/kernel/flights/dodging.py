"""Ways out for an aircraft that is inside the airspace of a stray, or cannot stop short of it."""

import math
from collections.abc import Iterator, Mapping
from itertools import islice

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.pacing import stopping
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import Vec, across, add

_HEADINGS = [(math.cos(n * math.tau / 12), math.sin(n * math.tau / 12), 0.0) for n in range(12)]
_STEPS = 1.7, 4.0  # spacings; the longer outruns one that drifts
_TRIED = 3


def sidesteps(site: Site, aircraft: Aircraft, stem: Route, strays: Mapping[str, Vec]) -> Iterator[Route]:
    """The stem, a stop, and a level step that comes no nearer to the strays and meets nobody else. Best first."""
    stopped = stem.then(stopping(stem))
    for step in _STEPS:
        yield from islice(_steps(site, aircraft, stopped, stem.ends, strays, step), _TRIED)


def _steps(
    site: Site, aircraft: Aircraft, stopped: Route, branch: float, strays: Mapping[str, Vec], step: float
) -> Iterator[Route]:
    here, navigator = stopped.destination, aircraft.navigator

    def room(heading: Vec, metres: float) -> float:
        return min(across(add(here, heading, metres), place) for place in strays.values())

    # Inside a keep-out that has closed round it, the gate judges the step together with the way out that follows.
    is_shut_in = not navigator.permits(Route(here, branch).held(branch + 1.0))
    length = step * site.layers.spacing.horizontal
    for heading in sorted(_HEADINGS, key=lambda heading: -room(heading, length)):
        if room(heading, 1.0) < room(heading, 0.0):
            return
        route = stopped.then(navigator.paced([here, add(here, heading, length)]))
        new = route.since(branch)
        if (is_shut_in or navigator.permits(new)) and all(
            name in strays for name, _ in site.ledger.in_the_way(aircraft.id, new)
        ):
            yield route
