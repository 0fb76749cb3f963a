"""The one kind of plan: straight legs at steady speeds, each ending at a set time."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import attrgetter
from typing import Literal

from msgspec import Struct

from roost_protocol.flight.vectors import ZERO, Vec, between, scale, sub

Use = Literal["launch", "move", "work", "land"]

JUST_BEFORE = 1e-3  # s before a knot, at which the leg that ends there is still flown

_AT = attrgetter("at")
_INSTANT = 1e-6


class Leg(Struct, frozen=True, array_like=True, gc=False):
    """A hold repeats its point. The firmware flies a `launch` or a `land` at its own pace, within the leg's time."""

    to: Vec
    at: float
    use: Use = "move"


class Route(Struct, frozen=True):
    origin: Vec
    begins: float
    legs: tuple[Leg, ...] = ()

    @property
    def ends(self) -> float:
        return self.legs[-1].at if self.legs else self.begins

    @property
    def destination(self) -> Vec:
        return self.legs[-1].to if self.legs else self.origin

    @property
    def duration(self) -> float:
        return self.ends - self.begins

    def knot(self, index: int) -> tuple[Vec, float]:
        """Where and when the leg of that index starts."""
        if index == 0:
            return self.origin, self.begins
        leg = self.legs[index - 1]
        return leg.to, leg.at

    def spans(self) -> Iterator[tuple[Vec, float, Leg]]:
        """Each leg, after the point and the time at which it starts."""
        point, time = self.origin, self.begins
        for leg in self.legs:
            yield point, time, leg
            point, time = leg.to, leg.at

    def index(self, t: float) -> int:
        """Which leg is being flown; the number of legs, once the route has ended."""
        return bisect_right(self.legs, t, key=_AT)

    def use(self, t: float) -> Use | None:
        return self.legs[self.index(t)].use if self.begins <= t < self.ends else None

    def position(self, t: float) -> Vec:
        if t <= self.begins:
            return self.origin
        index = self.index(t)
        if index == len(self.legs):
            return self.destination
        (point, time), leg = self.knot(index), self.legs[index]
        return between(point, leg.to, (t - time) / (leg.at - time))

    def velocity(self, t: float) -> Vec:
        if not self.begins <= t < self.ends:
            return ZERO
        index = self.index(t)
        (point, time), leg = self.knot(index), self.legs[index]
        return scale(sub(leg.to, point), 1 / (leg.at - time))

    def since(self, t: float) -> Route:
        if t <= self.begins:
            return self
        return Route(self.position(t), min(t, self.ends), self.legs[self.index(t + _INSTANT) :])

    def until(self, t: float) -> Route:
        if t >= self.ends:
            return self
        index = bisect_left(self.legs, t, key=_AT)
        kept = Route(self.origin, self.begins, self.legs[:index])
        return kept.to(self.position(t), t, self.legs[index].use)

    def to(self, point: Vec, at: float, use: Use = "move") -> Route:
        """With one more leg, unless that would take no time."""
        if at <= self.ends + _INSTANT:
            return self
        return Route(self.origin, self.begins, (*self.legs, Leg(point, at, use)))

    def held(self, until: float, use: Use = "move") -> Route:
        return self.to(self.destination, until, use)

    def delayed(self, seconds: float) -> Route:
        if not seconds:
            return self
        legs = tuple([Leg(leg.to, leg.at + seconds, leg.use) for leg in self.legs])
        return Route(self.origin, self.begins + seconds, legs)

    def then(self, other: Route) -> Route:
        """Followed at once by a route that starts where this one ends."""
        return Route(self.origin, self.begins, self.legs + other.delayed(self.ends - other.begins).legs)
