"""Anneals the order and direction of fixed lanes, and their sharing among flights.

A visit to the base is a lane too, with both ends there. So one list holds all the flights, and reversing a
stretch of it also swaps the tails of two flights.
"""

import math
from typing import NamedTuple

import numpy as np

from roost_engines.budget import Budget
from roost_engines.compiled import compiled
from roost_engines.search.chance import Chance, below, uniform
from roost_engines.search.field import TICKS_PER_CALL, Field, Floats, Indices, Points, charge, without_repeats
from roost_engines.search.geometry import distance, square

NEIGHBOURS = 10
LONGEST_STRETCH = 30
STAGES = 12


class Routes(NamedTuple):
    ends: Points
    order: Indices  # by place: the end at which the lane is entered. It is left at that end ^ 1
    places: Indices  # by lane
    flown: Floats  # by place: from the base to leaving this lane
    to_fly: Floats  # by place: from entering this lane to the base
    take_off: Indices  # by place: that of the last visit to the base


def route(
    field: Field, ends: Points, heats: tuple[float, float], ticks: float, chance: Chance, budget: Budget, until: float
) -> Points:
    """A tour through the lanes, which must come in an order that is within the range."""
    ends = np.append(ends, [field.base] * 2)  # an empty flight, for when one more would help
    count = len(ends) // 2
    order, places = np.arange(0, 2 * count, 2), np.arange(count)
    routes = Routes(ends, order, places, np.zeros(count), np.zeros(count), np.zeros(count, np.int64))
    if budget.used < until:
        neighbours = _neighbours(ends, budget)
        visits = np.flatnonzero(ends == field.base)
        _measure(routes, field.base, 0, count - 1)
        stages = max(STAGES, math.ceil(ticks / TICKS_PER_CALL))
        for stage in range(stages):
            heat = heats[0] * (heats[1] / heats[0]) ** (stage / (stages - 1))
            charge(budget, 8_000 + _anneal(field, routes, neighbours, visits, heat, int(ticks / stages), chance))
            if budget.used >= until:
                break
    return without_repeats(ends[np.column_stack([order, order ^ 1]).ravel()])


def _neighbours(ends: Points, budget: Budget) -> Indices:
    by_x = np.argsort(ends.real, kind="stable")
    nearest = np.zeros((len(ends), NEIGHBOURS), np.int64)
    charge(budget, 60_000 + _find_neighbours(ends[by_x], nearest, np.empty(NEIGHBOURS)))
    nearest[by_x] = by_x[nearest]
    return nearest


@compiled
def _find_neighbours(points: Points, nearest: Indices, squares: Floats) -> int:
    """The points are in order of x."""
    ticks = 0
    for point in range(len(points)):
        for rank in range(NEIGHBOURS):
            squares[rank] = math.inf
        for apart in range(1, min(len(points), 1_000)):
            in_play = False
            for other in (point - apart, point + apart):
                if 0 <= other < len(points) and (points[other] - points[point]).real ** 2 < squares[-1]:
                    in_play, ticks = True, ticks + 10
                    rank, gap = NEIGHBOURS - 1, square(points[other] - points[point])
                    if gap < squares[rank]:
                        while rank and squares[rank - 1] > gap:
                            squares[rank], nearest[point, rank] = squares[rank - 1], nearest[point, rank - 1]
                            rank -= 1
                        squares[rank], nearest[point, rank] = gap, other
            if not in_play:
                break
    return ticks


@compiled
def _measure(routes: Routes, base: complex, first: int, last: int) -> int:
    """Brings the tables up to date after a change between these places. Returns the ticks."""
    ends, order, places, flown, to_fly, take_off = routes
    first = take_off[max(first - 1, 0)]
    for place in range(first + 1, len(order)):
        entry = order[place]
        places[entry >> 1] = place
        arrival = flown[place - 1] + distance(ends[order[place - 1] ^ 1], ends[entry])
        if ends[entry] == base and ends[entry ^ 1] == base:
            for earlier in range(take_off[place - 1] + 1, place):
                to_fly[earlier] += arrival
            flown[place], to_fly[place], take_off[place] = 0.0, 0.0, place
            if place > last:
                return 12 * (place - first)
        else:
            flown[place] = arrival + distance(ends[entry], ends[entry ^ 1])
            to_fly[place], take_off[place] = -arrival, take_off[place - 1]
    return 12 * (len(order) - first)


@compiled
def _reverse(order: Indices, first: int, last: int) -> None:
    while first <= last:
        order[first], order[last] = order[last] ^ 1, order[first] ^ 1
        first, last = first + 1, last - 1


@compiled
def _try_reversal(routes: Routes, limit: float, i: int, j: int, allowance: float) -> bool:
    """Cuts the links after places i and j, where i < j, and flies what lies between backwards."""
    ends, order, _, flown, to_fly, take_off = routes
    a, b, c, d = ends[order[i] ^ 1], ends[order[i + 1]], ends[order[j] ^ 1], ends[order[j + 1]]
    rise = distance(a, c) + distance(b, d) - distance(a, b) - distance(c, d)
    if rise >= allowance:
        return False
    if take_off[i] == take_off[j]:
        longest = flown[i] + distance(a, b) + to_fly[i + 1] + rise
    else:
        longest = max(flown[i] + distance(a, c) + flown[j], to_fly[i + 1] + distance(b, d) + to_fly[j + 1])
    if longest > limit:
        return False
    _reverse(order, i + 1, j)
    return True


@compiled
def _try_shift(routes: Routes, limit: float, first: int, last: int, to: int, allowance: float) -> bool:
    """Moves a stretch of one flight to after the place `to`, whichever way round is shorter."""
    ends, order, _, flown, to_fly, take_off = routes
    if first < 1 or last > len(order) - 2 or first - 1 <= to <= last or take_off[last] >= first:
        return False
    a, head, tail, b = ends[order[first - 1] ^ 1], ends[order[first]], ends[order[last] ^ 1], ends[order[last + 1]]
    c, d = ends[order[to] ^ 1], ends[order[to + 1]]
    forwards, backwards = distance(c, head) + distance(tail, d), distance(c, tail) + distance(head, d)
    saved = distance(a, head) + distance(tail, b) - distance(a, b)
    if min(forwards, backwards) - distance(c, d) - saved >= allowance:
        return False
    brought = -saved if take_off[to] == take_off[first] else flown[last] - flown[first - 1] - distance(a, head)
    if flown[to] + min(forwards, backwards) + to_fly[to + 1] + brought > limit:
        return False
    if forwards < backwards:
        _reverse(order, first, last)
    if to > last:
        _reverse(order, last + 1, to)
        _reverse(order, first, to)
    else:
        _reverse(order, to + 1, first - 1)
        _reverse(order, to + 1, last)
    return True


@compiled
def _anneal(
    field: Field, routes: Routes, neighbours: Indices, visits: Indices, heat: float, most: int, chance: Chance
) -> int:
    """Each move tries to link the end of a lane to one nearby, or to the base."""
    order, places, ticks = routes.order, routes.places, 0
    while ticks < most:
        ticks += 130
        end = below(chance, len(routes.ends))
        to_base = uniform(chance) < 0.1
        other = visits[below(chance, len(visits))] if to_base else neighbours[end, below(chance, NEIGHBOURS)]
        place = places[end >> 1]
        i, j = place - (order[place] == end), places[other >> 1] - (order[places[other >> 1]] == other)
        first, last = min(i, j), max(i, j)
        if first == last or first < 0 or last > len(order) - 2:
            continue
        allowance = -heat * math.log(1 - uniform(chance))
        if uniform(chance) < 0.4:
            changed = _try_reversal(routes, field.range, first, last, allowance)
        else:
            more = int(LONGEST_STRETCH * uniform(chance) ** 4)
            head, tail = (place, place + more) if i < place else (place - more, place)
            changed = _try_shift(routes, field.range, head, tail, j, allowance)
            first, last = min(head, j), max(tail, j)
        if changed:
            ticks += _measure(routes, field.base, first, last)
    return ticks
