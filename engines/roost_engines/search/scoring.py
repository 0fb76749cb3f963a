"""Checks an answer, with geometry that no method shares."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from roost_engines.base import TOLERANCE, InvalidAnswerError, Point
from roost_engines.search.problem import Answer, Problem

CROSSINGS_AT_ONCE = 200_000

Floats = NDArray[np.float64]


def score(problem: Problem, answer: Answer) -> dict[str, float]:
    cost = math.fsum(_checked_length(problem, number, flight) for number, flight in enumerate(answer.routes))
    left = np.argwhere(problem.missed() & ~_swept(problem, answer))
    if len(left):
        row, column = left[0]
        raise InvalidAnswerError(f"cells are still missed: {len(left):,}, the first in row {row}, column {column}")
    return {"flights": len(answer.routes), "cost": cost}


def _checked_length(problem: Problem, number: int, flight: list[Point]) -> float:
    if len(flight) < 2:
        raise InvalidAnswerError(f"flight {number} has fewer than two points")
    if not all(math.dist(end, problem.base) <= TOLERANCE for end in (flight[0], flight[-1])):
        raise InvalidAnswerError(f"flight {number} does not start and end at the base")
    length = math.fsum(math.dist(a, b) for a, b in pairwise(flight))
    if not length <= problem.range + TOLERANCE:
        raise InvalidAnswerError(f"flight {number} is {length:g} long, and the range is {problem.range:g}")
    return length


def _swept(problem: Problem, answer: Answer) -> NDArray[np.bool_]:
    """A leg sweeps one run of cells in each row. Runs are marked at their ends, then summed along the row."""
    rows, columns = len(problem.grid), len(problem.grid[0])
    radius = (problem.swath / 2 + TOLERANCE) / problem.cell
    points = np.array([point for flight in answer.routes for point in flight]).reshape(-1, 2) / problem.cell - 0.5
    is_leg = np.ones(len(points), bool)
    is_leg[np.cumsum([len(flight) for flight in answer.routes], dtype=int) - 1] = False
    starts, ends = points[is_leg], np.roll(points, -1, axis=0)[is_leg]
    lowest = np.ceil(np.minimum(starts, ends)[:, 1] - radius).clip(0, rows).astype(int)
    heights = np.floor(np.maximum(starts, ends)[:, 1] + radius + 1).clip(0, rows).astype(int) - lowest
    marks = np.zeros((rows, columns + 1), int)
    for legs in np.array_split(np.arange(len(starts)), heights.sum() // CROSSINGS_AT_ONCE + 1):
        leg = np.repeat(legs, heights[legs])
        row = lowest[leg] + np.arange(len(leg)) - np.repeat(heights[legs].cumsum() - heights[legs], heights[legs])
        left, right = _run(starts[leg], ends[leg], row.astype(float), radius)
        first, stop = np.ceil(left).clip(0, columns).astype(int), np.floor(right + 1).clip(0, columns).astype(int)
        np.add.at(marks, (row, first), 1)
        np.add.at(marks, (row, np.maximum(first, stop)), -1)
    return marks.cumsum(axis=1)[:, :-1] > 0


def _run(starts: Floats, ends: Floats, y: Floats, radius: float) -> tuple[Floats, Floats]:
    """The least and greatest x, at height y, within the radius of each leg: on an end's circle, or on a side."""
    dx, dy = (ends - starts).T
    edges = []
    with np.errstate(all="ignore"):  # NaN marks a circle or side that the row does not meet
        for side in (-1, 1):
            edges += [end[:, 0] + side * np.sqrt(radius**2 - (y - end[:, 1]) ** 2) for end in (starts, ends)]
            outward = side * radius / np.hypot(dx, dy)
            share = (y - starts[:, 1] - outward * dx) / dy
            edges.append(np.where((share >= 0) & (share <= 1), starts[:, 0] - outward * dy + share * dx, np.nan))
    return np.fmin.reduce(edges, initial=np.inf), np.fmax.reduce(edges, initial=-np.inf)
