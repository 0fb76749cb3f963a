"""Points as plain tuples: metres east, north and up from the mission's origin."""

import math

XY = tuple[float, float]
Vec = tuple[float, float, float]

ZERO: Vec = (0.0, 0.0, 0.0)


def add(a: Vec, b: Vec, times: float = 1.0) -> Vec:
    return a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times


def sub(a: Vec, b: Vec) -> Vec:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scale(a: Vec, times: float) -> Vec:
    return a[0] * times, a[1] * times, a[2] * times


def between(a: Vec, b: Vec, share: float) -> Vec:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share


def flat(a: XY | Vec) -> XY:
    return a[0], a[1]


def raised(a: XY | Vec, height: float) -> Vec:
    return a[0], a[1], height


def across(a: XY | Vec, b: XY | Vec) -> float:
    """The horizontal distance."""
    return math.hypot(a[0] - b[0], a[1] - b[1])
