"""Anneals the waypoints: moves, removes and inserts them while every cell stays swept.

A window of a few legs slides along the tour. Its legs are lifted once, and many changes are then tried against
only the cells that nothing else sweeps.
"""

import math
from typing import NamedTuple

import numpy as np

from roost_engines.budget import Budget
from roost_engines.kernel import kernel
from roost_engines.search.chance import Chance, allowance, below, uniform
from roost_engines.search.cover import Cover, lay, lift
from roost_engines.search.field import TICKS_PER_CALL, Field, Points, charge
from roost_engines.search.geometry import cross, dot, inverse_square, path_length, square_gap

WINDOW = 4  # points, of which the outer two stay put
WIDEST = WINDOW + 1
OVERSHOOT = 1.02  # of a mend, since a leg that turns falls a little short


class Mood(NamedTuple):
    heat: float
    toll: float  # the length that a waypoint must save
    trials: int  # in each window
    mends: int  # of each trial


def shape(field: Field, cover: Cover, tour: Points, mood: Mood, chance: Chance, budget: Budget, until: float) -> Points:
    """One pass along the tour, or less if `until` of the budget is used first. The cover is kept up to date."""
    points = np.concatenate([tour, np.empty(4 * WIDEST, complex), tour])
    done, to_do = 0, len(points) - len(tour) + 1
    scratch = np.empty((2, WIDEST), complex)
    while True:
        done, to_do, ticks = _slide(field, cover, points, done, to_do, mood, scratch[0], scratch[1], chance)
        charge(budget, 25_000 + ticks)
        if not done + WIDEST < to_do < len(points) or budget.used >= until:
            return np.concatenate((points[: done + 1], points[to_do:]))


@kernel
def _nudge(chance: Chance, swath: float) -> complex:
    """Of any size from the swath down, but mostly small."""
    return complex(uniform(chance) - 0.5, uniform(chance) - 0.5) * (2 * swath * (0.15 + 0.85 * uniform(chance)) ** 4)


@kernel
def _remove(path: Points, size: int, point: int) -> int:
    for index in range(point, size - 1):
        path[index] = path[index + 1]
    return size - 1


@kernel
def _insert(path: Points, size: int, leg: int, share: float, nudge: complex) -> int:
    for index in range(size, leg, -1):
        path[index] = path[index - 1]
    path[leg + 1] = path[leg] + (path[leg + 2] - path[leg]) * share + nudge
    return size + 1


@kernel
def _meeting(a: complex, b: complex, c: complex, d: complex) -> complex:
    """Where the lines ab and cd cross, or b if they never do."""
    slant = cross(b - a, d - c)
    return a + (b - a) * (cross(c - a, d - c) / slant) if abs(slant) > 1e-12 else b


@kernel
def _change(path: Points, size: int, swath: float, chance: Chance) -> int:
    """Changes the path at random, and returns its new size."""
    kind, nudge = uniform(chance), _nudge(chance, swath)
    if size == 2 or (kind < 0.08 and size < WIDEST):
        share = uniform(chance)
        return _insert(path, size, below(chance, size - 1), share * share * (3 - 2 * share), nudge)
    point = 1 + below(chance, size - 2)
    paired = point < size - 2
    if kind < 0.12:
        return _remove(path, size, point)
    if kind < 0.16 and paired:
        path[point + 1] = _meeting(path[point - 1], path[point], path[point + 1], path[point + 2])
        return _remove(path, size, point)
    if kind < 0.24 and paired:
        path[point + 1] += (path[point] - path[point + 1]) * uniform(chance) + nudge
        return _remove(path, size, point)
    if kind < 0.55:
        leg = path[point + 2 * below(chance, 2) - 1] - path[point]
        path[point] += leg * (2 * nudge.real * inverse_square(leg) ** 0.5)
        return size
    path[point] += nudge
    if kind < 0.75 and paired:
        path[point + 1] += nudge if kind < 0.65 else _nudge(chance, swath)
    return size


@kernel
def _first_unswept(orphans: Points, count: int, path: Points, size: int, reach: float) -> int:
    """Or `count` if there is none. Orphans come leg by leg, so the leg that swept the last is asked first."""
    leg, start, along = 0, path[0], path[1] - path[0]
    inverse = inverse_square(along)
    for index in range(count):
        asked = 1
        while square_gap(orphans[index] - start, along, inverse) > reach * reach:
            if asked == size - 1:
                return index
            asked, leg = asked + 1, leg + 1 if leg < size - 2 else 0
            start, along = path[leg], path[leg + 1] - path[leg]
            inverse = inverse_square(along)
    return count


@kernel
def _mend(path: Points, size: int, cell: complex, radius: float) -> None:
    """Draws the nearest leg towards the cell until it is swept, moving its free ends as little as it can."""
    nearest, least = 0, math.inf
    for leg in range(size - 1):
        along = path[leg + 1] - path[leg]
        gap = square_gap(cell - path[leg], along, inverse_square(along))
        if gap < least:
            nearest, least = leg, gap
    offset, along = cell - path[nearest], path[nearest + 1] - path[nearest]
    share = min(1.0, max(0.0, dot(offset, along) * inverse_square(along)))
    back, front = 1 - share if nearest else 0.0, share if nearest < size - 2 else 0.0
    pull = (offset - along * share) * (OVERSHOOT * (1 - radius / math.sqrt(least)) / max(back**2 + front**2, 1e-4))
    path[nearest] += pull * back
    path[nearest + 1] += pull * front


@kernel
def _rework(
    field: Field,
    orphans: Points,
    count: int,
    path: Points,
    trial: Points,
    size: int,
    longest: float,
    mood: Mood,
    chance: Chance,
) -> tuple[int, int]:
    """Anneals one window, starting with whether its first waypoint is needed. Returns its size, and the ticks."""
    length, ticks, culprits = path_length(path, 0, size - 1), 0, 0
    for turn in range(mood.trials + 1):
        for index in range(size):
            trial[index] = path[index]
        new_size = _remove(trial, size, 1) if turn == 0 and size > 2 else _change(trial, size, field.swath, chance)
        allowed = min(max(longest, length), length + mood.toll * (size - new_size) + allowance(chance, mood.heat))
        ticks += 55
        for mends in range(mood.mends + 1):
            new_length = path_length(trial, 0, new_size - 1)
            ticks += 20
            if new_length > allowed:
                break
            unswept = _first_unswept(orphans, count, trial, new_size, field.reach)
            ticks += 30 + 4 * unswept
            if unswept == count:
                size, length = new_size, new_length
                for index in range(size):
                    path[index] = trial[index]
                break
            if mends < mood.mends:
                _mend(trial, new_size, orphans[unswept], field.swath / 2)
                ticks += 40
            if unswept >= culprits:  # a cell that spoils one change will likely spoil more, so ask it early
                orphans[culprits], orphans[unswept] = orphans[unswept], orphans[culprits]
                culprits += 1
    return size, ticks


@kernel
def _spare_range(field: Field, points: Points, done: int, to_do: int) -> float:
    """Of the flight that the window is in."""
    take_off, landing = done, to_do
    while points[take_off] != field.base:
        take_off -= 1
    while points[landing] != field.base:
        landing += 1
    between = abs(points[to_do] - points[done])
    return float(field.range - path_length(points, take_off, done) - between - path_length(points, to_do, landing))


@kernel
def _slide(
    field: Field,
    cover: Cover,
    points: Points,
    done: int,
    to_do: int,
    mood: Mood,
    path: Points,
    trial: Points,
    chance: Chance,
) -> tuple[int, int, int]:
    """The tour is `points` up to `done`, then from `to_do`. The gap between makes inserting and removing cheap."""
    ticks, spare = 0, -1.0
    while done + WIDEST < to_do < len(points) and ticks < TICKS_PER_CALL:
        if not ticks or points[done] == field.base:
            spare = _spare_range(field, points, done, to_do)
        path[0], size = points[done], 1
        while size == 1 or (size < WINDOW and path[size - 1] != field.base):
            path[size] = points[to_do]
            size, to_do = size + 1, to_do + 1
        old_size, longest = size, spare + path_length(path, 0, size - 1)
        count, lifting = lift(field, cover, path, size)
        size, trying = _rework(field, cover.orphans, count, path, trial, size, longest, mood, chance)
        ticks += lifting + trying + lay(field, cover, path, size)
        spare = longest - path_length(path, 0, size - 1)
        for index in range(size - 1, 0, -1):
            to_do -= 1
            points[to_do] = path[index]
        if size >= old_size:
            done, to_do = done + 1, to_do + 1
            points[done] = path[1]
    return done, to_do, ticks
