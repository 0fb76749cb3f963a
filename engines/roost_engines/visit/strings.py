"""Take strings of neighbouring sites out of their routes, and put each site back where it costs least.

After Christiaens and Vanden Berghe's slack induction by string removals.
"""

import numpy as np

from roost_engines.kernel import kernel
from roost_engines.visit.network import Floats, Ints
from roost_engines.visit.tours import (
    NOWHERE,
    Record,
    Records,
    allowance,
    below,
    price_and_slope,
    put_after,
    resize,
    take_out,
    uniform,
)

LONGEST_STRING = 10
MOST_STRINGS = 3
_NEIGHBOURS_TRIED = 10
_BLINK = 0.03  # the chance to overlook a place, so that one ruin can be mended in many ways


@kernel
def rebuild(search: Record, legs: Floats, near: Ints, nodes: Records, routes: Records, removals: Records) -> bool:
    """One move of the annealing. Returns whether it was kept."""
    centre = _centre(search, near, nodes, routes)
    start = nodes[centre].route
    slack = allowance(search) - _ruin(search, legs, near, nodes, routes, removals, centre)
    _prioritise(search, legs, removals, start)
    for _ in range(search.removed):
        slack -= insert(search, legs, near, nodes, routes, _take_turn(search, removals))
        if slack < 0:
            _undo(search, legs, nodes, routes, removals)
            return False
    return True


@kernel
def insert(search: Record, legs: Floats, near: Ints, nodes: Records, routes: Records, site: int) -> float:
    """Beside a near site, or at either end of a route. Returns the rise in price."""
    best = (np.inf, NOWHERE)
    tried = rank = 0
    for rank in range(1, near.shape[1]):
        other = near[site, rank]
        node = nodes[other]
        if node.route == NOWHERE or routes[node.route].size == search.room or uniform(search) < _BLINK:
            continue
        route, leg = routes[node.route], legs[site, other]
        best = _cheaper(search, route, best, other, leg + legs[site, node.after] - node.leg)
        best = _cheaper(search, route, best, node.before, leg + legs[site, node.before] - nodes[node.before].leg)
        tried += 1
        if tried == _NEIGHBOURS_TRIED:
            break
    for start in range(len(routes)):
        route = routes[start]
        if route.size < search.room:
            first, last = nodes[start].after, nodes[route.end].before
            best = _cheaper(search, route, best, start, legs[site, start] + legs[site, first] - nodes[start].leg)
            best = _cheaper(search, route, best, last, legs[site, last] + legs[site, route.end] - nodes[last].leg)
    search.steps += 20 + rank + 2 * tried + len(routes)
    put_after(legs, nodes, routes, site, best[1])
    route = routes[nodes[site].route]
    return resize(search, route, route.length)


@kernel
def _cheaper(search: Record, route: Record, best: tuple[float, int], place: int, detour: float) -> tuple[float, int]:
    if detour * route.slope >= best[0]:  # the price is convex, so the rise is at least this
        return best
    rise = price_and_slope(search, route.length + detour)[0] - route.price
    return (rise, place) if rise < best[0] else best


@kernel
def _ruin(
    search: Record, legs: Floats, near: Ints, nodes: Records, routes: Records, removals: Records, centre: int
) -> float:
    strings = 1 + below(search, MOST_STRINGS)
    one_each = uniform(search) < 0.7  # a route may also pass the centre twice
    search.removed = 0
    search.ruins += 1
    rise = 0.0
    for rank in range(near.shape[1]):
        site = near[centre, rank]
        if nodes[site].route == NOWHERE:
            continue
        route = routes[nodes[site].route]
        if one_each and route.ruined == search.ruins:
            continue
        route.ruined = search.ruins
        _remove_string(search, legs, nodes, routes, removals, site)
        rise += resize(search, route, route.length)
        strings -= 1
        if strings == 0:
            break
    search.steps += 40 + 10 * search.removed
    return rise


@kernel
def _centre(search: Record, near: Ints, nodes: Records, routes: Records) -> int:
    """Any site, but more often one on a long route."""
    site = 0
    for _ in range(4):
        site = len(routes) + below(search, len(near) - len(routes))
        if routes[nodes[site].route].slope > uniform(search):
            break
    return site


@kernel
def _remove_string(search: Record, legs: Floats, nodes: Records, routes: Records, removals: Records, site: int) -> None:
    route = routes[nodes[site].route]
    count = 1 + below(search, min(route.size, LONGEST_STRING))
    for _ in range(below(search, count)):
        if nodes[site].before >= len(routes):
            site = nodes[site].before
    for _ in range(count):
        if site == route.end:
            break
        removal = removals[search.removed]
        removal.site, removal.before = site, nodes[site].before
        search.removed += 1
        take_out(legs, nodes, routes, site)
        site = nodes[site].after


@kernel
def _prioritise(search: Record, legs: Floats, removals: Records, start: int) -> None:
    """At random, or by distance from the start of a route."""
    rule = uniform(search)
    for turn in range(search.removed):
        distance = legs[start, removals[turn].site]
        removals[turn].key = uniform(search) if rule < 0.6 else distance if rule < 0.9 else -distance


@kernel
def _take_turn(search: Record, removals: Records) -> int:
    first = 0
    for turn in range(1, search.removed):
        if removals[turn].key > removals[first].key:
            first = turn
    removals[first].key = -np.inf
    site: int = removals[first].site
    return site


@kernel
def _undo(search: Record, legs: Floats, nodes: Records, routes: Records, removals: Records) -> None:
    for turn in range(search.removed):
        site = removals[turn].site
        if nodes[site].route != NOWHERE:
            route = routes[nodes[site].route]
            route.ruined = search.ruins
            take_out(legs, nodes, routes, site)
    for turn in range(search.removed - 1, -1, -1):
        put_after(legs, nodes, routes, removals[turn].site, removals[turn].before)
    for vehicle in range(len(routes)):
        if routes[vehicle].ruined == search.ruins:
            resize(search, routes[vehicle], routes[vehicle].length)
