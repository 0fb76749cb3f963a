"""Where along a route photos are taken."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate

from msgspec import Struct
from msgspec.structs import replace

from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, across, flat

LEAST_SPACING = 1.0  # m
LEAST_INTERVAL = 1.0  # s between photos, which is all that a camera can be counted on for

_SCRAP = 0.01  # of a spacing, that earns no photo of its own


class Shoot(Struct, frozen=True, array_like=True):
    """Photos between two times of a route: one for each `every` metres, or else one in all."""

    begins: float = -math.inf
    ends: float = math.inf
    every: float | None = None
    site: int | None = None  # this and the label come back with each capture, and mean nothing on board
    label: str = ""

    def delayed(self, seconds: float) -> "Shoot":
        return replace(self, begins=self.begins + seconds, ends=self.ends + seconds)


class Shot(Struct, frozen=True):
    """One photo, which is due at `at` and of no use after `until`."""

    shoot: Shoot
    at: float
    until: float
    stretch: tuple[XY, XY] | None = None  # of the route, that a photo by distance stands for
    outermost: bool = False  # the first or the last in a row of those


def clipped(shoots: Iterable[Shoot], begins: float, ends: float) -> Iterator[Shoot]:
    for shoot in shoots:
        if (first := max(begins, shoot.begins)) < (last := min(ends, shoot.ends)):
            yield replace(shoot, begins=first, ends=last)


def shots(shoots: Iterable[Shoot], route: Route, since: float = -math.inf) -> Iterator[Shot]:
    for shoot in clipped(shoots, max(since, route.begins), route.ends):
        if shoot.every is None:
            yield Shot(shoot, shoot.begins, shoot.ends)
        else:
            yield from _by_distance(shoot, shoot.every, route.since(shoot.begins).until(shoot.ends))


def _by_distance(shoot: Shoot, every: float, way: Route) -> Iterator[Shot]:
    """The way is cut into equal stretches of at most `every`, and each has its photo in its middle."""
    flown = [0.0, *accumulate(across(point, leg.to) for point, _, leg in way.spans())]
    count = max(1, math.ceil(flown[-1] / every - _SCRAP))

    def time_at(stretches: float) -> float:
        distance = flown[-1] * (stretches / count)
        if (n := bisect_left(flown, distance)) == 0:
            return way.begins
        begins, ends = way.knot(n - 1)[1], way.knot(n)[1]
        return begins + (ends - begins) * (distance - flown[n - 1]) / (flown[n] - flown[n - 1])

    for n in range(count):
        begins, ends = time_at(n), shoot.ends if n == count - 1 else time_at(n + 1)
        stretch = flat(way.position(begins)), flat(way.position(ends))
        yield Shot(shoot, time_at(n + 0.5), ends, stretch, outermost=n in (0, count - 1))
