"""Ways out for an aircraft that is inside the airspace of a stray, or cannot stop short of it."""

import math
from collections.abc import Iterator, Mapping

from roost_coordinator.fleet import Aircraft
from roost_coordinator.site import Site
from roost_protocol.pacing import stopping
from roost_protocol.route import Route
from roost_protocol.vectors import Vec, across, add

_HEADINGS = [(math.cos(n * math.tau / 12), math.sin(n * math.tau / 12), 0.0) for n in range(12)]
_STEP = 1.7  # spacings
_TRIED = 3


def sidesteps(site: Site, aircraft: Aircraft, stem: Route, strays: Mapping[str, Vec]) -> Iterator[Route]:
    """The stem, a stop, and a level step that comes no nearer to the strays and meets nobody else. Best first."""
    stopped = stem.then(stopping(stem))
    here, navigator = stopped.destination, aircraft.navigator

    def room(heading: Vec, metres: float) -> float:
        return min(across(add(here, heading, metres), place) for place in strays.values())

    length, found = _STEP * site.layers.spacing.horizontal, 0
    for heading in sorted(_HEADINGS, key=lambda heading: -room(heading, length)):
        if found == _TRIED or room(heading, 1.0) < room(heading, 0.0):
            return
        route = stopped.then(navigator.paced([here, add(here, heading, length)]))
        new = route.since(stem.ends)
        if navigator.permits(new) and all(name in strays for name, _ in site.ledger.in_the_way(aircraft.id, new)):
            found += 1
            yield route
