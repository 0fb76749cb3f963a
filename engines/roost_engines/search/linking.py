"""Strings sweeps into flights, always going to the nearest that leaves enough range to get home."""

import math
from typing import NamedTuple

import numpy as np

from roost_engines.budget import Budget
from roost_engines.kernel import kernel
from roost_engines.search.field import TICKS_PER_CALL, Field, Flags, Floats, Indices, Points, charge
from roost_engines.search.geometry import distance

HOME = -1
HURRIED_LOOKS = 200


class Ways(NamedTuple):
    """Each task is done in just one of its ways. Every way fits in a flight of its own."""

    task: Indices
    start: Points
    end: Points
    length: Floats


def link(field: Field, ways: Ways, budget: Budget, until: float) -> Indices:
    """The ways to fly, with HOME between flights. Once `until` of the budget is used, it looks only nearby."""
    by_x = np.argsort(ways.start.real, kind="stable")
    ways = Ways(ways.task[by_x], ways.start[by_x], ways.end[by_x], ways.length[by_x])
    places = np.searchsorted(ways.start.real, np.append(ways.end.real, field.base.real))
    done = np.ones(ways.task.max() + 1, bool)
    done[ways.task] = False
    left = int((~done).sum())
    order = np.full(2 * left + 1, HOME)
    charge(budget, 50_000 + 150 * len(by_x))
    size, flown = 1, 0.0
    while left:
        looks = len(by_x) if budget.used < until else HURRIED_LOOKS
        size, left, flown, ticks = _extend(field, ways, places, done, order, size, left, flown, looks)
        charge(budget, ticks)
    return np.append(by_x, HOME).take(order[: size + 1])


@kernel
def _nearest(
    ways: Ways, done: Flags, here: complex, place: int, base: complex, spare: float, looks: int
) -> tuple[int, int]:
    """Looks outwards in x from `place`. Returns the way, or HOME, and the ticks."""
    best, least, ticks = HOME, spare, 30
    for step in (1, -1):
        way, looked = place - (step < 0), 0
        while 0 <= way < len(ways.task) and looked < looks and abs(ways.start[way].real - here.real) < least:
            ticks += 3
            if not done[ways.task[way]]:
                looked += 1
                away = distance(here, ways.start[way])
                if away < least and away + ways.length[way] + distance(ways.end[way], base) <= spare:
                    best, least = way, away
            way += step
        ticks += 2 * looked
    return best, ticks


@kernel
def _extend(
    field: Field,
    ways: Ways,
    places: Indices,
    done: Flags,
    order: Indices,
    size: int,
    left: int,
    flown: float,
    looks: int,
) -> tuple[int, int, float, int]:
    ticks = 0
    while left and ticks < TICKS_PER_CALL:
        last = order[size - 1]
        here, spare = (field.base, math.inf) if last == HOME else (ways.end[last], field.range - flown)
        way, spent = _nearest(ways, done, here, places[last], field.base, spare, looks)
        order[size] = way
        size += 1
        ticks += spent
        if way == HOME:
            flown = 0.0
        else:
            flown += distance(here, ways.start[way]) + ways.length[way]
            done[ways.task[way]] = True
            left -= 1
    return size, left, flown, ticks
