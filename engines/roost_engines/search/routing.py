"""Anneals the order and direction of fixed lanes, and their sharing among flights.

A visit to the base is a lane too, with both ends there. So one list holds all the flights, and reversing a
stretch of it also swaps the tails of two flights. A flight may go over the range, at a fine.
"""

import math
from typing import NamedTuple

import numpy as np

from roost_engines.base import TOLERANCE
from roost_engines.budget import Budget
from roost_engines.kernel import kernel
from roost_engines.search.chance import Chance, allowance, below, uniform
from roost_engines.search.field import (
    TICKS_PER_CALL,
    Field,
    Floats,
    Indices,
    Points,
    charge,
    excess_of,
    length_of,
    without_repeats,
)
from roost_engines.search.geometry import distance, square

NEIGHBOURS = 10
LONGEST_STRETCH = 30
STAGES = 12


class Routes(NamedTuple):
    ends: Points
    lengths: Floats  # by lane
    order: Indices  # by place: the end at which the lane is entered. It is left at that end ^ 1
    places: Indices  # by lane
    flown: Floats  # by place: from the base to leaving this lane
    to_fly: Floats  # by place: from entering this lane to the base
    take_off: Indices  # by place: that of the last visit to the base


class Effort(NamedTuple):
    hot: float
    cold: float
    fine: float  # for each unit of length over the range
    ticks: float  # for each lane


def route(field: Field, ends: Points, effort: Effort, chance: Chance, budget: Budget, until: float) -> Points:
    """A tour through the lanes. It keeps their order if it finds none that is about as good."""
    ends = np.append(ends, [field.base] * 2)  # an empty flight, for when one more would help
    count = len(ends) // 2
    order, places = np.arange(0, 2 * count, 2), np.arange(count)
    lengths: Floats = np.abs(ends[1::2] - ends[::2])
    routes = Routes(ends, lengths, order, places, np.zeros(count), np.zeros(count), np.zeros(count, np.int64))
    given = without_repeats(ends)
    if budget.used >= until:
        return given
    neighbours, visits = _neighbours(ends, budget), np.flatnonzero(ends == field.base)
    _measure(routes, field.base, 0, count - 1)
    stages = max(STAGES, math.ceil(effort.ticks * count / TICKS_PER_CALL))
    ticks = int(effort.ticks * count / stages)
    for stage in range(stages):
        heat = effort.hot * (effort.cold / effort.hot) ** (stage / (stages - 1))
        charge(budget, 8_000 + _anneal(field, routes, neighbours, visits, heat, effort.fine, ticks, chance))
        if budget.used >= until:
            break
    found = without_repeats(ends[np.column_stack([order, order ^ 1]).ravel()])
    before, after = (length_of(tour) + effort.fine * excess_of(field, tour) for tour in (given, found))
    return found if after < before + 4 * effort.cold else given


def _neighbours(ends: Points, budget: Budget) -> Indices:
    by_x = np.argsort(ends.real, kind="stable")
    nearest = np.zeros((len(ends), NEIGHBOURS), np.int64)
    charge(budget, 60_000 + _find_neighbours(ends[by_x], nearest, np.empty(NEIGHBOURS)))
    nearest[by_x] = by_x[nearest]
    return nearest


@kernel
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


@kernel
def _measure(routes: Routes, base: complex, first: int, last: int) -> int:
    """Brings the tables up to date after a change between these places. Returns the ticks."""
    ends, lengths, order, places, flown, to_fly, take_off = routes
    first = int(take_off[max(first - 1, 0)])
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
            flown[place] = arrival + lengths[entry >> 1]
            to_fly[place], take_off[place] = -arrival, take_off[place - 1]
    return 12 * (len(order) - first)


@kernel
def _reverse(order: Indices, first: int, last: int) -> None:
    while first <= last:
        order[first], order[last] = order[last] ^ 1, order[first] ^ 1
        first, last = first + 1, last - 1


@kernel
def _overrun(limit: float, one: float, other: float) -> float:
    return max(0.0, one - limit) + max(0.0, other - limit)


@kernel
def _try_reversal(routes: Routes, limit: float, fine: float, i: int, j: int, slack: float) -> bool:
    """Cuts the links after places i and j, where i < j, and flies what lies between backwards."""
    ends, _, order, _, flown, to_fly, take_off = routes
    a, b, c, d = ends[order[i] ^ 1], ends[order[i + 1]], ends[order[j] ^ 1], ends[order[j + 1]]
    rise = distance(a, c) + distance(b, d) - distance(a, b) - distance(c, d)
    one, other = flown[i] + distance(a, b) + to_fly[i + 1], flown[j] + distance(c, d) + to_fly[j + 1]
    if take_off[i] == take_off[j]:
        over = _overrun(limit, one + rise, 0.0) - _overrun(limit, one, 0.0)
    else:
        heads, tails = flown[i] + distance(a, c) + flown[j], to_fly[i + 1] + distance(b, d) + to_fly[j + 1]
        over = _overrun(limit, heads, tails) - _overrun(limit, one, other)
    if rise + fine * over >= slack or abs(rise) + abs(over) < TOLERANCE:
        return False
    _reverse(order, i + 1, j)
    return True


@kernel
def _try_shift(routes: Routes, limit: float, fine: float, first: int, last: int, to: int, slack: float) -> bool:
    """Moves a stretch of one flight to after the place `to`, whichever way round is shorter."""
    ends, _, order, _, flown, to_fly, take_off = routes
    if first < 1 or last > len(order) - 2 or first - 1 <= to <= last or take_off[last] >= first:
        return False
    a, head, tail, b = ends[order[first - 1] ^ 1], ends[order[first]], ends[order[last] ^ 1], ends[order[last + 1]]
    c, d = ends[order[to] ^ 1], ends[order[to + 1]]
    forwards, backwards = distance(c, head) + distance(tail, d), distance(c, tail) + distance(head, d)
    saved = distance(a, head) + distance(tail, b) - distance(a, b)
    added = min(forwards, backwards) - distance(c, d)
    giver, taker = flown[last] + distance(tail, b) + to_fly[last + 1], flown[to] + distance(c, d) + to_fly[to + 1]
    if take_off[to] == take_off[first]:
        over = _overrun(limit, giver + added - saved, 0.0) - _overrun(limit, giver, 0.0)
    else:
        moved = flown[last] - flown[first - 1] - distance(a, head)
        over = _overrun(limit, giver - saved - moved, taker + added + moved) - _overrun(limit, giver, taker)
    if added - saved + fine * over >= slack or abs(added - saved) + abs(over) < TOLERANCE:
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


@kernel
def _partner(neighbours: Indices, visits: Indices, end: int, chance: Chance) -> int:
    kind = uniform(chance)
    if kind < 0.1:
        return int(visits[below(chance, len(visits))])
    return below(chance, len(neighbours)) if kind < 0.25 else int(neighbours[end, below(chance, NEIGHBOURS)])


@kernel
def _anneal(
    field: Field,
    routes: Routes,
    neighbours: Indices,
    visits: Indices,
    heat: float,
    fine: float,
    most: int,
    chance: Chance,
) -> int:
    """Each move tries to link the end of a lane to another, most often one nearby."""
    order, places, ticks = routes.order, routes.places, 0
    while ticks < most:
        ticks += 130
        end = below(chance, len(routes.ends))
        other = _partner(neighbours, visits, end, chance)
        place = places[end >> 1]
        i, j = place - (order[place] == end), places[other >> 1] - (order[places[other >> 1]] == other)
        first, last = min(i, j), max(i, j)
        if first == last or first < 0 or last > len(order) - 2:
            continue
        slack = allowance(chance, heat)
        if uniform(chance) < 0.4:
            changed = _try_reversal(routes, field.range, fine, first, last, slack)
        else:
            more = int(LONGEST_STRETCH * uniform(chance) ** 4)
            head, tail = (place, place + more) if i < place else (place - more, place)
            changed = _try_shift(routes, field.range, fine, head, tail, j, slack)
            first, last = min(head, j), max(tail, j)
        if changed:
            ticks += _measure(routes, field.base, first, last)
    return ticks
