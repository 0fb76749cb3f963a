"""The problem as the methods see it.

Points are complex numbers. A tour is all the flights in one array, with the base at each end and between flights.
Compiled code counts its work in ticks of about a nanosecond.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost_engines.base import TOLERANCE, Result
from roost_engines.budget import Budget
from roost_engines.search.problem import Answer, Problem

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

TICKS_PER_UNIT = 1e6
TICKS_PER_CALL = 5_000_000  # the budget is looked at between calls


class Field(NamedTuple):
    cells: Points  # the missed centres, row by row
    before: Indices  # by row and column, with one column more: how many of `cells` come earlier
    cell: float
    swath: float
    reach: float  # half the swath, and part of the tolerance
    base: complex
    range: float  # with part of the tolerance


def field_of(problem: Problem) -> Field:
    missed = np.pad(problem.missed(), ((0, 0), (1, 0)))
    rows, columns = np.divmod(np.flatnonzero(missed), missed.shape[1])
    return Field(
        cells=np.asarray((columns - 0.5 + 1j * (rows + 0.5)) * problem.cell, np.complex128),
        before=missed.cumsum().reshape(missed.shape),
        cell=float(problem.cell),
        swath=float(problem.swath),
        reach=problem.swath / 2 + 0.8 * TOLERANCE,
        base=complex(*problem.base),
        range=problem.range + 0.8 * TOLERANCE,
    )


def solve_with(plan: Callable[[Field, Budget], Result[Points]], problem: Problem, budget: Budget) -> Result[Answer]:
    """Settles the problems that need no plan, so `plan` always has cells, and all of them in reach."""
    field = field_of(problem)
    charge(budget, 4 * field.before.size + 30 * len(field.cells))
    if not len(field.cells):
        return Result("optimal", Answer([]))
    if np.abs(field.cells - field.base).max() > (problem.range + problem.swath) / 2 + TOLERANCE:
        return Result("infeasible")
    result = plan(field, budget)
    return Result(result.status, None if result.answer is None else _answer(field, result.answer))


def charge(budget: Budget, ticks: float) -> None:
    budget.spend(ticks / TICKS_PER_UNIT)


def length_of(tour: Points) -> float:
    return float(np.abs(np.diff(tour)).sum())


def excess_of(field: Field, tour: Points) -> float:
    """By how much its flights are over the range, in all, and beyond what rounding explains."""
    flights = np.add.reduceat(np.abs(np.diff(tour, append=field.base)), np.flatnonzero(tour == field.base))
    return float(np.maximum(flights - field.range - 0.1 * TOLERANCE, 0).sum())


def without_repeats(tour: Points) -> Points:
    return tour.compress(np.append(True, tour[1:] != tour[:-1]))


def _answer(field: Field, tour: Points) -> Answer:
    tour = without_repeats(tour)
    points = list(zip(tour.real.tolist(), tour.imag.tolist(), strict=True))
    landings = np.flatnonzero(tour == field.base).tolist()
    flights = [points[start : end + 1] for start, end in pairwise(landings)]
    return Answer(flights or [points * 2])  # cells that are seen from the base still need a leg
