"""Moves that cut two legs and join the ends another way: 2-opt within a route, and swapped tails between two.

They move more sites at once than a string holds. Each needs the routes freshly surveyed, and leaves them so.
"""

from roost_engines.kernel import kernel
from roost_engines.visit.network import Floats, Ints
from roost_engines.visit.tours import Record, Records, allowance, below, join, price_and_slope, survey

Piece = tuple[int, int, float, int]  # of a route: its first site, last site, length and number of sites

_NEIGHBOURS_TRIED = 8


@kernel
def exchange(search: Record, legs: Floats, near: Ints, nodes: Records, routes: Records) -> None:
    """Try to bring each site next to one of its neighbours."""
    for site in range(len(routes), len(near)):
        other = near[site, below(search, min(_NEIGHBOURS_TRIED, near.shape[1]))]
        slack = allowance(search)
        for kind in range(4):
            a = nodes[site].before if kind & 1 else site
            b = nodes[other].before if kind & 2 else other
            if kind == 1:  # a cut at some start instead, to hand over a whole route or fill an empty one
                b = below(search, len(routes))
            if nodes[a].route == nodes[b].route:
                _two_opt(search, legs, nodes, routes, a, b, slack)
            else:
                _swap_tails(search, legs, nodes, routes, a, b, kind in (0, 3), slack)
        search.steps += 40


@kernel
def _two_opt(search: Record, legs: Floats, nodes: Records, routes: Records, a: int, b: int, slack: float) -> None:
    if nodes[a].rank > nodes[b].rank:
        a, b = b, a
    if nodes[b].rank - nodes[a].rank < 2:
        return
    route, first, beyond = routes[nodes[a].route], nodes[a].after, nodes[b].after
    length = route.length + legs[a, b] + legs[first, beyond] - nodes[a].leg - nodes[b].leg
    if price_and_slope(search, length)[0] - route.price < slack:
        last = _append(legs, nodes, a, (b, first, 0.0, nodes[b].rank - nodes[a].rank))
        join(legs, nodes, last, beyond)
        survey(search, nodes, routes, nodes[a].route)


@kernel
def _swap_tails(
    search: Record, legs: Floats, nodes: Records, routes: Records, a: int, b: int, crossed: bool, slack: float
) -> None:
    """Cut after `a` and `b`. If `crossed`, one vehicle takes both heads, and the other both tails."""
    one, two = nodes[a].route, nodes[b].route
    head_a, tail_a = _split(nodes, routes, a)
    head_b, tail_b = _split(nodes, routes, b)
    first = (head_a, _reversed(head_b) if crossed else tail_b)
    second = (_reversed(tail_a), tail_b) if crossed else (head_b, tail_a)
    if max(first[0][3] + first[1][3], second[0][3] + second[1][3]) > search.room:
        return
    rise = price_and_slope(search, _length(legs, one, first, routes[one].end))[0] - routes[one].price
    rise += price_and_slope(search, _length(legs, two, second, routes[two].end))[0] - routes[two].price
    if rise < slack:
        for vehicle, pieces in ((one, first), (two, second)):
            last = _append(legs, nodes, _append(legs, nodes, vehicle, pieces[0]), pieces[1])
            join(legs, nodes, last, routes[vehicle].end)
            survey(search, nodes, routes, vehicle)


@kernel
def _split(nodes: Records, routes: Records, cut: int) -> tuple[Piece, Piece]:
    node = nodes[cut]
    start, route = nodes[node.route], routes[node.route]
    last = nodes[route.end].before
    head = (start.after, cut, node.reach - start.leg, node.rank)
    return head, (node.after, last, nodes[last].reach - node.reach - node.leg, route.size - node.rank)


@kernel
def _reversed(piece: Piece) -> Piece:
    return piece[1], piece[0], piece[2], piece[3]


@kernel
def _length(legs: Floats, start: int, pieces: tuple[Piece, Piece], end: int) -> float:
    length, here = 0.0, start
    for first, last, inside, size in pieces:
        if size:
            length, here = length + legs[here, first] + inside, last
    return float(length + legs[here, end])


@kernel
def _append(legs: Floats, nodes: Records, here: int, piece: Piece) -> int:
    """Link a piece on, whichever way it ran before. Returns the new last node."""
    site, last, _, size = piece
    forwards = nodes[site].rank <= nodes[last].rank
    for _step in range(size):
        following = nodes[site].after if forwards else nodes[site].before
        join(legs, nodes, here, site)
        here, site = site, following
    return here
