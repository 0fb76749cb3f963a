"""A function that is given by a few points."""

from bisect import bisect

Curve = tuple[tuple[float, float], ...]  # in rising order of the first of each pair


def on_curve(curve: Curve, x: float) -> float:
    """Straight between the points, and level beyond the ends."""
    index = bisect(curve, (x,))
    if index == 0 or index == len(curve):
        return curve[-1 if index else 0][1]
    (x0, y0), (x1, y1) = curve[index - 1], curve[index]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
