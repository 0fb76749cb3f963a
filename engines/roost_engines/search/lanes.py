"""Covers the missed cells with straight lanes, each at its own angle and no longer than its cells need.

Lanes are held as their ends: lane k runs between points 2k and 2k + 1.
"""

import math
from typing import NamedTuple

import numpy as np

from roost_engines.budget import Budget
from roost_engines.kernel import kernel
from roost_engines.search.field import TICKS_PER_CALL, Field, Flags, Indices, Points, charge
from roost_engines.search.geometry import cross, distance, dot, half_chord, stop_short, swept
from roost_engines.search.guides import Guides

HEADINGS = 12
REFINEMENTS = 7


class Taste(NamedTuple):
    """What makes one set of lanes differ from the next."""

    grain: complex  # cells are taken in their order in this direction
    turn: float  # what one more lane is thought to cost, in strides
    gap: float  # how far a lane goes on over nothing, in strides
    loyalty: float  # by what factor a lane must beat the guide's; if infinite, no other is tried


class Lane(NamedTuple):
    merit: float
    start: complex
    end: complex
    angle: float
    aside: float  # from the cell that it grew from


def lay_lanes(field: Field, guides: Guides, taste: Taste, budget: Budget, until: float) -> Points:
    """Once `until` of the budget is used, the remaining lanes just follow the guides."""
    count = len(field.cells)
    seeds = np.argsort((field.cells * taste.grain.conjugate()).real, kind="stable")
    wanted, found, ends = np.ones(count, bool), np.empty(count + 1, np.int64), np.empty(2 * count, complex)
    charge(budget, 30_000 + 40 * count)
    rank = size = 0
    while rank < count:
        if budget.used >= until:
            taste = taste._replace(loyalty=math.inf)
        rank, size, ticks = _lay_some(field, guides, taste, seeds, wanted, found, ends, rank, size)
        charge(budget, ticks)
    return ends[:size]


def cut_lanes(field: Field, ends: Points, fineness: float) -> Points:
    """Into pieces that are short beside what a flight can do out there, so that flights can be filled."""
    start, along = ends[::2], ends[1::2] - ends[::2]
    leeway = field.range - 2 * abs(start + along / 2 - field.base)
    longest = np.maximum(2 * max(field.swath, field.cell), leeway / fineness)
    pieces = (abs(along) // longest).astype(np.int64) + 1
    lane = np.repeat(np.arange(len(pieces)), pieces)
    piece = np.arange(len(lane)) - np.repeat(pieces.cumsum() - pieces, pieces)
    cuts = [start[lane] + along[lane] * ((piece + end) / pieces[lane]) for end in (0, 1)]
    return np.column_stack(cuts).ravel()


@kernel
def _grow(
    field: Field, taste: Taste, wanted: Flags, found: Indices, seed: complex, angle: float, aside: float
) -> tuple[Lane, int]:
    """The lane that passes `aside` of the seed and goes on both ways while it finds cells and fits a flight."""
    heading, stride = complex(math.cos(angle), math.sin(angle)), max(field.swath, field.cell)
    origin, step = seed + 1j * heading * aside, taste.gap * stride
    lane = Lane(0.0, seed, seed, angle, aside)
    count, first, last, ticks = 0, math.inf, -math.inf, 60
    for way in (1, -1):
        near = -step / 2 if way > 0 else -1.5 * step
        while True:
            size, spent = swept(field, origin + heading * near, origin + heading * (near + step), found)
            ticks += spent + 4 * size + 30
            more, low, high = _wanted_beside(field, wanted, found, size, origin, heading, near, near + step)
            low, high = min(low, first), max(high, last)
            if not more:
                break
            start, end = origin + heading * min(low, (low + high) / 2), origin + heading * max(high, (low + high) / 2)
            if distance(field.base, start) + distance(start, end) + distance(end, field.base) > field.range:
                break
            count, first, last, near = count + more, low, high, near + way * step
            lane = Lane(count / (distance(start, end) + taste.turn * stride), start, end, angle, aside)
        if not count:
            break
    return lane, ticks


@kernel
def _wanted_beside(
    field: Field, wanted: Flags, found: Indices, size: int, origin: complex, heading: complex, near: float, far: float
) -> tuple[int, float, float]:
    """How many are abreast of this stretch, and where a lane must start and end to sweep them."""
    count, low, high = 0, math.inf, -math.inf
    for index in range(size):
        offset = field.cells[found[index]] - origin
        ahead = dot(heading, offset)
        if wanted[found[index]] and near <= ahead < far:
            leeway = half_chord(field.swath / 2, cross(heading, offset))
            count, low, high = count + 1, min(low, ahead + leeway), max(high, ahead - leeway)
    return count, low, high


@kernel
def _freest_lane(field: Field, taste: Taste, wanted: Flags, found: Indices, seed: complex) -> tuple[Lane, int]:
    """The best at any angle, found coarsely and then refined."""
    best, ticks, radius = Lane(0.0, seed, seed, 0.0, 0.0), 0, field.swath / 2
    for heading in range(HEADINGS):
        for aside in (radius, -radius, 0.0):
            lane, spent = _grow(field, taste, wanted, found, seed, math.pi * heading / HEADINGS, aside)
            best, ticks = lane if lane.merit > best.merit else best, ticks + spent
    for refinement in range(REFINEMENTS):
        turn, shift = math.pi / HEADINGS / (2 << refinement), radius / (2 + refinement)
        for by_angle, by_side in ((turn, 0.0), (-turn, 0.0), (0.0, shift), (0.0, -shift)):
            if abs(best.aside + by_side) <= radius:
                lane, spent = _grow(field, taste, wanted, found, seed, best.angle + by_angle, best.aside + by_side)
                best, ticks = lane if lane.merit > best.merit else best, ticks + spent
    return best, ticks


@kernel
def _choose(field: Field, guides: Guides, taste: Taste, wanted: Flags, found: Indices, cell: int) -> tuple[Lane, int]:
    """A lane that sweeps this cell and fits a flight. It may be a point."""
    seed, angle, aside = field.cells[cell], guides.angle[cell], guides.aside[cell]
    point = seed + complex(-math.sin(angle), math.cos(angle)) * aside
    if guides.weave[cell] and 2 * distance(point, field.base) <= field.range:
        return Lane(0.0, point, point, angle, aside), 300
    lane, ticks = _grow(field, taste, wanted, found, seed, angle, aside)
    if taste.loyalty < math.inf:
        free, spent = _freest_lane(field, taste, wanted, found, seed)
        lane, ticks = free if free.merit > taste.loyalty * lane.merit else lane, ticks + spent
    point = stop_short(field, seed)
    return lane if lane.merit else Lane(0.0, point, point, angle, aside), ticks


@kernel
def _lay_some(
    field: Field,
    guides: Guides,
    taste: Taste,
    seeds: Indices,
    wanted: Flags,
    found: Indices,
    ends: Points,
    rank: int,
    size: int,
) -> tuple[int, int, int]:
    ticks = 0
    while rank < len(seeds) and ticks < TICKS_PER_CALL:
        if wanted[seeds[rank]]:
            lane, spent = _choose(field, guides, taste, wanted, found, seeds[rank])
            for index in range(swept(field, lane.start, lane.end, found)[0]):
                wanted[found[index]] = False
            ends[size], ends[size + 1] = lane.start, lane.end
            size, ticks = size + 2, ticks + spent
        rank += 1
    return rank, size, ticks
