"""The last turn of a way home that nobody booked. Another aircraft may be coming down over any other pad."""

import math
from collections.abc import Sequence
from itertools import pairwise

from roost_protocol.flight.vectors import XY, across

_HEADINGS = 16
_RINGS = 2.0, 4.0  # times the room that is wanted
_SAME_PAD = 1.0  # m
_STRAIGHT: tuple[XY, ...] = ()


class WayIn:
    """A `Streets` for one pad: the shortest way that gives the other pads their room, or all that it can."""

    def __init__(self, pad: XY, pads: Sequence[XY], room: float) -> None:
        self._pad, self._room = pad, room
        self._others = [other for other in pads if across(other, pad) > _SAME_PAD]

    def __call__(self, pad: XY, goal: XY) -> Sequence[Sequence[XY]]:
        if across(pad, self._pad) > _SAME_PAD or self._room_along(pad, goal) == self._room:
            return (_STRAIGHT,)
        angles = [n * math.tau / _HEADINGS for n in range(_HEADINGS)]
        turns = [
            (pad[0] + ring * self._room * math.cos(angle), pad[1] + ring * self._room * math.sin(angle))
            for ring in _RINGS
            for angle in angles
        ]
        turns.sort(key=lambda turn: across(pad, turn) + across(turn, goal))
        ways = [_STRAIGHT, *((turn,) for turn in turns)]
        return max(ways, key=lambda way: math.floor(self._room_along(pad, *way, goal))), _STRAIGHT

    def _room_along(self, *points: XY) -> float:
        return min([self._room, *(_distance(other, *leg) for other in self._others for leg in pairwise(points))])


def _distance(point: XY, start: XY, end: XY) -> float:
    offset, leg = complex(*point) - complex(*start), complex(*end) - complex(*start)
    share = min(1.0, max(0.0, (offset / leg).real)) if leg else 0.0
    return abs(offset - share * leg)
