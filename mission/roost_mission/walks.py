"""Where customers, intruders and tankers are. They move at steady speeds along straight lines, and turn at once."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from msgspec import Struct

from roost_mission.model import Reroute, Tanker
from roost_protocol.vectors import XY, across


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

    def rerouted(self, event: Reroute) -> "Walk":
        """One who is under way goes from there to the new track's first point. One who has arrived stays."""
        speed = event.speed or self.speed
        if event.at >= self.ends:
            return self
        if event.at <= self.begins:
            return walk(event.track, speed, self.begins)
        n, rest = bisect_right(self.times, event.at), walk((self.position(event.at), *event.track), speed, event.at)
        return Walk(self.points[:n] + rest.points, self.times[:n] + rest.times, speed)


def walk(track: Sequence[XY], speed: float, start: float) -> Walk:
    return Walk(
        tuple(track), tuple(accumulate((across(a, b) / speed for a, b in pairwise(track)), initial=start)), speed
    )


def circuit(tanker: Tanker) -> Walk:
    lap = walk((*tanker.track, tanker.track[0]), tanker.speed, 0.0)
    return Walk(lap.points, lap.times, lap.speed, loops=True)
