"""Subjects turn at once, and aircraft cannot. These are their ways, sampled on one grid of times and rounded off."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from roost_mission.walks import Walk
from roost_protocol.flight.boundary import Floats, Points
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.vectors import XY

SAMPLE = 2.0  # s

_GENTLE_STEP = 2.2  # m/s between samples, which leaves some for an aircraft's own moves


def sampled(position: Callable[[float], XY], first: int, count: int) -> Points:
    return np.array([complex(*position(n * SAMPLE)) for n in range(first, first + count)])


def rounded(walk: Walk, first: int, count: int, position: Callable[[float], XY] | None = None) -> Points:
    """With a `position` of its own, for one who does not keep to the walk's times."""
    reach = _reach(walk)
    return averaged(sampled(position or walk.position, first - reach, count + 2 * reach), reach)


def averaged(values: np.ndarray, reach: int) -> np.ndarray:
    """Each with `reach` neighbours on either side, so the result is shorter by that much at each end."""
    return np.convolve(values, np.ones(2 * reach + 1) / (2 * reach + 1), "valid")


def as_route(points: Points, heights: Floats, first: int) -> Route:
    """With a leg only where the velocity changes."""
    bends = np.flatnonzero(abs(np.diff(points, 2)) + abs(np.diff(heights, 2)) > 1e-6) + 1
    knots = [
        ((float(points[n].real), float(points[n].imag), float(heights[n])), (first + n) * SAMPLE)
        for n in (0, *bends.tolist(), len(points) - 1)
    ]
    return Route(*knots[0], tuple(Leg(point, time, "work") for point, time in knots[1:]))


@lru_cache(maxsize=64)
def _reach(walk: Walk) -> int:
    points = sampled(
        walk.position, math.floor(walk.begins / SAMPLE) - 2, math.ceil((walk.ends - walk.begins) / SAMPLE) + 6
    )
    velocities = np.diff(points) / SAMPLE
    sharpest = float(abs(velocities[2:] - velocities[:-2]).max())
    return max(0, math.ceil((sharpest / _GENTLE_STEP - 1) / 2))
