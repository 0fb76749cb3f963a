"""Where customers, intruders and tankers are. They move at steady speeds along straight lines, and turn at once."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from msgspec import Struct

from roost_protocol.flight.vectors import XY, across

Role = Literal["customer", "intruder"]


class Walk(Struct, frozen=True):
    points: tuple[XY, ...]
    times: tuple[float, ...]
    speed: float  # on its last stretch
    loops: bool = False

    @property
    def begins(self) -> float:
        return self.times[0]

    @property
    def ends(self) -> float:
        """Of its first lap, if it loops."""
        return self.times[-1]

    def position(self, t: float) -> XY:
        if self.loops:
            t %= self.ends
        n = bisect_right(self.times, t)
        if n in (0, len(self.times)):
            return self.points[-1 if n else 0]
        (x, y), (x1, y1) = self.points[n - 1], self.points[n]
        share = (t - self.times[n - 1]) / (self.times[n] - self.times[n - 1])
        return x + (x1 - x) * share, y + (y1 - y) * share

    def rerouted(self, at: float, track: Sequence[XY], speed: float | None) -> "Walk":
        """One who is under way goes from there to the new track's first point. One who has arrived stays."""
        speed = speed or self.speed
        if at >= self.ends:
            return self
        if at <= self.begins:
            return walk(track, speed, self.begins)
        n, rest = bisect_right(self.times, at), walk((self.position(at), *track), speed, at)
        return Walk(self.points[:n] + rest.points, self.times[:n] + rest.times, speed)


def walk(track: Sequence[XY], speed: float, start: float) -> Walk:
    return Walk(
        tuple(track), tuple(accumulate((across(a, b) / speed for a, b in pairwise(track)), initial=start)), speed
    )


class Walker(NamedTuple):
    """Someone on the ground whom a task keeps an aircraft over."""

    id: str
    role: Role
    task: str
    walk: Walk
    is_live: bool = False  # the coordinator goes by their positions, and only a simulation knows their walk

    @property
    def is_tracked(self) -> bool:
        """A live one may have only a place to be met at."""
        return len(set(self.walk.points)) > 1
