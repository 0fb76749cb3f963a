"""The rectangle-based scheduling algorithm of Peng, Lin and Chen."""

from typing import NamedTuple

import numpy as np

from roost_engines.base import Result, require_size
from roost_engines.budget import Budget
from roost_engines.search.field import Field, Indices, Points, charge, length_of, solve_with, without_repeats
from roost_engines.search.linking import HOME, Ways, link
from roost_engines.search.problem import Answer, Problem
from roost_engines.search.zones import halved, lanes_across, merged, rectangles_of, zones_of

MOST_LANES = 500_000


class Sweeps(NamedTuple):
    zone: Indices
    start: Points
    along: Points  # the first lane
    step: Points  # from one lane to the next
    lanes: Indices

    def ways(self) -> Ways:
        end = self.start + self.along * (self.lanes % 2) + self.step * (self.lanes - 1)
        return Ways(self.zone, self.start, end, abs(self.along) * self.lanes + abs(self.step) * (self.lanes - 1))


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    return solve_with(lambda field, budget: Result("feasible", plan(field, budget, 1.0)), problem, budget)


def plan(field: Field, budget: Budget, until: float) -> Points:
    """The shorter of the plans with no merging and with all. It hurries once `until` of the budget is used."""
    apart = zones_of(field)
    charge(budget, 30 * len(apart))
    tour = _tour(field, _fitting_sweeps(field, apart, budget), budget, until)
    together = _merge_all(field, apart, budget, until)
    if together.max() == apart.max() or budget.used >= until:
        return tour
    sweeps = _fitting_sweeps(field, together, budget)
    if _lane_count(sweeps) > MOST_LANES:
        return tour
    return min(tour, _tour(field, sweeps, budget, until), key=length_of)


def _merge_all(field: Field, zones: Indices, budget: Budget, until: float) -> Indices:
    while budget.used < until:
        numbers, ticks = merged(rectangles_of(field.cells, zones, budget))
        charge(budget, ticks)
        if numbers.max() == len(numbers) - 1:
            break
        zones = numbers[zones]
    return zones


def _all_sweeps(field: Field, rectangles: Points) -> Sweeps:
    """From each end of each outer lane, and crosswise too where that takes no more lanes."""
    corner, long, short = rectangles.T
    either = (lanes_across(field, long) == lanes_across(field, short)) & (long != 0)
    zone = np.append(np.arange(len(corner)), np.flatnonzero(either))
    along, across = np.append(long, short[either]), np.append(short, long[either])
    lanes = lanes_across(field, across)
    far_end, far_side = np.array([[0], [1], [0], [1]]), np.array([[0], [0], [1], [1]])
    step = across / lanes * (1 - 2 * far_side)
    start = corner[zone] + along * far_end + across * far_side + step / 2
    distinct = ((far_end == 0) | (along != 0)) & ((far_side == 0) | (lanes > 1))
    columns = np.broadcast_arrays(zone, start, along * (1 - 2 * far_end), step, lanes)
    return Sweeps._make(column[distinct] for column in columns)


def _within_range(field: Field, rectangles: Points) -> Sweeps:
    sweeps = _all_sweeps(field, rectangles)
    ways = sweeps.ways()
    out = abs(ways.start - field.base)
    fits = out + ways.length + abs(ways.end - field.base) <= field.range
    too_far = ~fits & (rectangles[sweeps.zone, 1] == 0)
    sweeps.start[too_far] = field.base + (ways.start[too_far] - field.base) * (field.range / 2 / out[too_far])
    return Sweeps._make(column[fits | too_far] for column in sweeps)


def _fitting_sweeps(field: Field, zones: Indices, budget: Budget) -> Sweeps:
    """Halves each zone that no flight can sweep, until all have a sweep."""
    cells, first_zone = field.cells, 0
    found = []
    while len(cells):
        rectangles = rectangles_of(cells, zones, budget)
        sweeps = _within_range(field, rectangles)
        found.append(sweeps._replace(zone=sweeps.zone + first_zone))
        first_zone += len(rectangles)
        unswept = np.bincount(sweeps.zone, minlength=len(rectangles)) == 0
        inside, zones = halved(cells, zones, rectangles, unswept, 0.5)
        cells = cells[inside]
    return Sweeps._make(np.concatenate(column) for column in zip(*found, strict=True))


def _lane_count(sweeps: Sweeps) -> int:
    lanes = np.zeros(sweeps.zone.max() + 1, np.int64)
    lanes[sweeps.zone] = sweeps.lanes
    return int(lanes.sum())


def _tour(field: Field, sweeps: Sweeps, budget: Budget, until: float) -> Points:
    require_size("rsa", "lanes", _lane_count(sweeps), MOST_LANES)
    order = link(field, sweeps.ways(), budget, until)
    sizes = np.where(order == HOME, 1, 2 * sweeps.lanes[order])
    sweep = np.repeat(order, sizes)
    turn = np.arange(len(sweep)) - np.repeat(sizes.cumsum() - sizes, sizes)
    points = sweeps.start[sweep] + sweeps.step[sweep] * (turn // 2) + sweeps.along[sweep] * ((turn + 1) // 2 % 2)
    return without_repeats(np.where(sweep == HOME, field.base, points))
