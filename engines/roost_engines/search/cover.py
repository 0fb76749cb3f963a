"""Counts how many legs sweep each missed cell, so that a change need only look at the cells it puts at risk."""

import math
from typing import NamedTuple

import numpy as np

from roost_engines.budget import Budget
from roost_engines.kernel import kernel
from roost_engines.search.field import Field, Indices, Points, charge
from roost_engines.search.geometry import cross, distance, dot, half_chord, swept


class Cover(NamedTuple):
    counts: Indices
    found: Indices  # room for `swept`
    orphans: Points  # room for the cells that lifted legs leave unswept


def cover_of(field: Field, tour: Points, budget: Budget) -> Cover:
    count = len(field.cells)
    cover = Cover(np.zeros(count, np.int64), np.empty(count + 1, np.int64), np.empty(count, complex))
    charge(budget, 15_000 + lay(field, cover, tour, len(tour)))
    return cover


@kernel
def lay(field: Field, cover: Cover, path: Points, size: int) -> int:
    """Counts the legs between the first `size` points. Returns the ticks."""
    ticks = 0
    for leg in range(size - 1):
        count, spent = swept(field, path[leg], path[leg + 1], cover.found)
        for index in range(count):
            cover.counts[cover.found[index]] += 1
        ticks += spent + count
    return ticks


@kernel
def lift(field: Field, cover: Cover, path: Points, size: int) -> tuple[int, int]:
    """Undoes `lay`. Returns how many orphans that leaves, and the ticks."""
    orphans = ticks = 0
    for leg in range(size - 1):
        count, spent = swept(field, path[leg], path[leg + 1], cover.found)
        for index in range(count):
            cell = cover.found[index]
            cover.counts[cell] -= 1
            if cover.counts[cell] == 0:
                cover.orphans[orphans] = field.cells[cell]
                orphans += 1
        ticks += spent + 3 * count
    return orphans, ticks


@kernel
def _shorten(field: Field, orphans: Points, count: int, a: complex, b: complex) -> tuple[complex, complex]:
    """The least part of the leg that sweeps the orphans."""
    length = distance(a, b)
    heading = (b - a) * (1 / max(length, 1e-100))
    low, high = math.inf, -math.inf
    for index in range(count):
        offset = orphans[index] - a
        ahead, leeway = dot(heading, offset), half_chord(field.swath / 2, cross(heading, offset))
        low, high = min(low, ahead + leeway), max(high, ahead - leeway)
    if low > high:
        low = high = (min(low, length) + max(high, 0.0)) / 2
    start, end = a + heading * min(max(low, 0.0), length), a + heading * min(max(high, 0.0), length)
    return start, b if high >= length else end


@kernel
def trim(field: Field, cover: Cover, tour: Points, legs: Indices, ends: Points) -> int:
    """Cuts each leg, in the order given, down to a lane that is needed, or to NaN. Returns the ticks."""
    ticks = 0
    for leg in legs:
        orphans, spent = lift(field, cover, tour[leg:], len(tour[leg : leg + 2]))
        ticks += spent + 5 * orphans
        if orphans:
            ends[2 * leg], ends[2 * leg + 1] = _shorten(field, cover.orphans, orphans, tour[leg], tour[leg + 1])
            ticks += lay(field, cover, ends[2 * leg :], len(ends[2 * leg : 2 * leg + 2]))
        else:
            ends[2 * leg] = ends[2 * leg + 1] = math.nan
    return ticks
