"""Shortens one long route by iterated 3-opt, which finds what strings are too short to find.

A path holds the route's start, its sites and its end. Cut k is the leg from place k to place k + 1.
"""

from typing import NamedTuple

import numpy as np

from roost_engines.kernel import kernel
from roost_engines.visit.network import Flags, Floats, Ints, Network
from roost_engines.visit.tours import NOWHERE, Record, below

FEWEST_SITES = 30
_NEIGHBOURS_TRIED = 8
_LONGEST_KICK = 30  # sites, in each of its three pieces
_MOST_KICKS = 1_000  # since the budget is looked at only between routes
_ROUNDING = 1e-10


class _Work(NamedTuple):
    legs: Floats
    near: Ints
    path: Ints
    kept: Ints  # the path before the last kick
    places: Ints  # by node
    waiting: Ints  # a stack of the sites whose legs have changed
    is_waiting: Flags  # by node


def polished(network: Network, near: Ints, search: Record, vehicle: int, route: list[int]) -> list[int]:
    path, nodes = np.array([vehicle, *route, network.end(vehicle)]), len(network.legs)
    places = np.full(nodes, NOWHERE)
    places[path] = np.arange(len(path))
    work = _Work(network.legs, near, path, path.copy(), places, path.copy(), np.zeros(nodes, bool))
    _iterate(search, work, min(len(route), _MOST_KICKS))
    sites: list[int] = path[1:-1].tolist()
    return sites


@kernel
def _iterate(search: Record, work: _Work, kicks: int) -> None:
    """Descend, then kick and descend again, and take back each kick that leaves the path longer."""
    path, kept, last = work.path, work.kept, len(work.path) - 2
    for kick in range(kicks + 1):
        rise, count, low, high = 0.0, 0, 0, last
        if kick:
            rise, count, low, high = _kick(search, work)
        else:
            for cut in range(last):
                count = _wake(work, count, cut)
        while count:
            count -= 1
            site = work.waiting[count]
            work.is_waiting[site] = False
            gain, i, j, k, way = _improvement(search, work, work.places[site])
            if gain:
                _reconnect(work, i, j, k, way)
                for cut in (i, j, k, i + k - j):
                    count = _wake(work, count, cut)
                rise, low, high = rise - gain, min(low, i), max(high, k)
                search.steps += 20 + (k - i) // 2
        for place in range(low + 1, high + 1):
            if rise <= 0:
                kept[place] = path[place]
            else:
                path[place], work.places[kept[place]] = kept[place], place
        search.steps += 40 + (high - low) // 2


@kernel
def _kick(search: Record, work: _Work) -> tuple[float, int, int, int]:
    """Swap two pieces round a third, which no 3-opt undoes. Returns the rise, the sites woken and the outer cuts."""
    last = len(work.path) - 2
    longest = min(_LONGEST_KICK, last // 3)
    one, middle, other = 1 + below(search, longest), 1 + below(search, longest), 1 + below(search, longest)
    low = below(search, last + 1 - one - middle - other)
    high = low + one + middle + other
    rise, count = 0.0, 0
    for cut in (low, low + one, high - other, high):
        rise -= work.legs[work.path[cut], work.path[cut + 1]]
    for first, stop in ((low, high), (low, low + other), (low + other, high - one), (high - one, high)):
        _reverse(work, first, stop)
    for cut in (low, low + other, high - one, high):
        rise += work.legs[work.path[cut], work.path[cut + 1]]
        count = _wake(work, count, cut)
    return rise, count, low, high


@kernel
def _improvement(search: Record, work: _Work, place: int) -> tuple[float, int, int, int, int]:
    """Lin and Kernighan's search, three legs deep. Returns the gain or 0, the cuts in order, and the way to join."""
    legs, path, last = work.legs, work.path, len(work.path) - 2
    ranks, site = min(_NEIGHBOURS_TRIED + 1, work.near.shape[1]), path[place]
    for side in range(2):
        loose = path[place - 1 + 2 * side]
        least = legs[site, loose] * _ROUNDING
        for rank in range(1, ranks):
            second = work.near[site, rank]
            gain, there = legs[site, loose] - legs[site, second], work.places[second]
            search.steps += 2
            if gain <= least:
                break
            if there == NOWHERE or abs(there - place) == 1:
                continue
            for turn in range(2):
                freed, a, b = path[there - 1 + 2 * turn], place - 1 + side, there - 1 + turn
                more = gain + legs[second, freed]
                if turn == side and more - legs[freed, loose] > least:
                    return more - legs[freed, loose], min(a, b), max(a, b), max(a, b), 1
                for onward in range(1, ranks if 0 < there - 1 + 2 * turn <= last else 0):
                    third = work.near[freed, onward]
                    left, beyond = more - legs[freed, third], work.places[third]
                    search.steps += 4
                    if left <= 0:
                        break
                    for end in range(0 if beyond == NOWHERE or third == second else 2):
                        closing, c = path[beyond - 1 + 2 * end], beyond - 1 + end
                        if c != a and c != b and left + legs[third, closing] - legs[closing, loose] > least:
                            i, k = min(a, b, c), max(a, b, c)
                            best, way = _best_way(work, i, a + b + c - i - k, k)
                            search.steps += 15
                            if way:
                                return best, i, a + b + c - i - k, k, way
    return 0.0, 0, 0, 0, 0


@kernel
def _best_way(work: _Work, i: int, j: int, k: int) -> tuple[float, int]:
    """The gain, and the way: its bits say to turn the first piece, to turn the second, and to swap them."""
    legs, path = work.legs, work.path
    now = legs[path[i], path[i + 1]] + legs[path[j], path[j + 1]] + legs[path[k], path[k + 1]]
    best, chosen = now * _ROUNDING, 0
    for way in range(1, 8):
        a, b = (path[j], path[i + 1]) if way & 1 else (path[i + 1], path[j])
        c, d = (path[k], path[j + 1]) if way & 2 else (path[j + 1], path[k])
        if way & 4:
            a, b, c, d = c, d, a, b
        gain = now - legs[path[i], a] - legs[b, c] - legs[d, path[k + 1]]
        if gain > best:
            best, chosen = gain, way
    return best, chosen


@kernel
def _reconnect(work: _Work, i: int, j: int, k: int, way: int) -> None:
    """A swap turns both pieces, so each is first turned the other way."""
    turns = way ^ 3 if way & 4 else way
    for bit, first, stop in ((1, i, j), (2, j, k), (4, i, k)):
        if turns & bit:
            _reverse(work, first, stop)


@kernel
def _reverse(work: _Work, first: int, last: int) -> None:
    """What lies between two cuts."""
    path, first = work.path, first + 1
    while first < last:
        path[first], path[last] = path[last], path[first]
        work.places[path[first]], work.places[path[last]] = first, last
        first, last = first + 1, last - 1


@kernel
def _wake(work: _Work, count: int, cut: int) -> int:
    """Stack the sites on either side of a cut. Returns how many then wait."""
    for place in range(max(cut, 1), min(cut + 2, len(work.path) - 1)):
        if not work.is_waiting[work.path[place]]:
            work.waiting[count], work.is_waiting[work.path[place]] = work.path[place], True
            count += 1
    return count
