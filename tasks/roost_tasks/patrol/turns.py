"""Rounds the corners of a lap, so that an aircraft need not stop at each. It sees a corner from a little inside it."""

import cmath
import math
from collections.abc import Container, Sequence

from roost_protocol.flight.paths import Roadmap
from roost_protocol.flight.vectors import XY

_GENTLE = math.radians(20)  # a turn that costs little speed
_SHARPEST = math.radians(135)
_OF_A_SIDE = 0.4  # the most that one curve takes


def rounded(corners: Sequence[XY], may_cut: Container[XY], depth: float, ways: Roadmap) -> list[XY]:
    """No curve passes more than `depth` from its corner, or leaves open airspace."""
    lap = [corners[0]]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        curve = _curve(complex(*before), complex(*corner), complex(*after), depth) if corner in may_cut else []
        lap += curve if curve and ways.is_open(curve) else [corner]
    return [*lap, corners[-1]]


def _curve(before: complex, corner: complex, after: complex, depth: float) -> list[XY]:
    coming, going = corner - before, after - corner
    turn = cmath.phase(going * coming.conjugate())
    if not _GENTLE < abs(turn) < _SHARPEST:
        return []
    half = abs(turn) / 2
    radius = min(depth / (1 / math.cos(half) - 1), _OF_A_SIDE * min(abs(coming), abs(going)) / math.tan(half))
    heading = coming / abs(coming)
    start = corner - heading * radius * math.tan(half)
    centre = start + heading * 1j * math.copysign(radius, turn)
    steps = math.ceil(abs(turn) / _GENTLE)
    points = (centre + (start - centre) * cmath.rect(1.0, turn * n / steps) for n in range(steps + 1))
    return [(point.real, point.imag) for point in points]
