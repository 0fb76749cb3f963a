"""Where aircraft may fly."""

import math
from collections.abc import Collection

from msgspec import Struct

from roost_protocol.flight.vectors import XY

Ring = tuple[XY, ...]  # a simple polygon, anticlockwise, whose last corner is not its first again

SKY = 1e5  # m; the top of a slab that has none, and as far below the ground its bottom

_CIRCLE_CORNERS = 24
_LEAST_DENT = 0.01  # m


class Hazard(Struct, frozen=True):
    """A circle that may be crossed, at a cost."""

    at: XY
    radius: float
    risk: float = 1.0  # from 0 to 1


class Slab(Struct, frozen=True):
    """A keep-out between two heights above the ground."""

    ring: Ring | None  # None: everywhere
    bottom: float
    top: float
    until: float | None = None  # when it reopens

    def meets(self, low: float, high: float) -> bool:
        return low < self.top and high > self.bottom


class Zones(Struct, frozen=True):
    keep_outs: tuple[Ring, ...] = ()
    fence: Ring | None = None
    hazards: tuple[Hazard, ...] = ()
    slabs: tuple[Slab, ...] = ()
    until: tuple[float, ...] = ()  # when each of the last so many keep-outs reopens

    @property
    def borders(self) -> "Zones":
        """Without the hazards."""
        return Zones(self.keep_outs, self.fence, (), self.slabs, self.until)

    @property
    def next_opening(self) -> float:
        return min([*self.until, *(slab.until for slab in self.slabs if slab.until is not None)], default=math.inf)

    def after(self, t: float) -> "Zones":
        """Without those that have reopened by then."""
        lasting = len(self.keep_outs) - len(self.until)
        passing = [(ring, ends) for ring, ends in zip(self.keep_outs[lasting:], self.until, strict=True) if ends > t]
        keep_outs = self.keep_outs[:lasting] + tuple(ring for ring, _ in passing)
        slabs = tuple(slab for slab in self.slabs if slab.until is None or slab.until > t)
        return Zones(keep_outs, self.fence, self.hazards, slabs, tuple(ends for _, ends in passing))

    def without(self, rings: Collection[Ring]) -> "Zones":
        """Without those of these outlines that will reopen."""
        lasting = len(self.keep_outs) - len(self.until)
        passing = [each for each in zip(self.keep_outs[lasting:], self.until, strict=True) if each[0] not in rings]
        keep_outs = self.keep_outs[:lasting] + tuple(ring for ring, _ in passing)
        slabs = tuple(slab for slab in self.slabs if slab.until is None or slab.ring not in rings)
        return Zones(keep_outs, self.fence, self.hazards, slabs, tuple(ends for _, ends in passing))

    @property
    def bars_straight_ways(self) -> bool:
        """Whether a straight line between two open places can be closed."""
        ring = self.fence or ()
        dents = (_dent(ring[n - 2], ring[n - 1], ring[n]) for n in range(len(ring)))
        return bool(self.keep_outs) or any(dent > _LEAST_DENT for dent in dents)

    def between(self, low: float, high: float) -> "Zones":
        """As one who flies between these heights sees them from above."""
        if not self.slabs:
            return self
        rings = tuple(slab.ring for slab in self.slabs if slab.ring and slab.meets(low, high))
        return Zones(self.keep_outs + rings, self.fence, self.hazards)


def circle(centre: XY, radius: float, *, enclosing: bool) -> Ring:
    """A polygon wholly outside the circle (for a keep-out) or wholly inside it (for a fence)."""
    step = math.tau / _CIRCLE_CORNERS
    reach = radius / math.cos(step / 2) if enclosing else radius
    return tuple(
        (centre[0] + reach * math.cos(k * step), centre[1] + reach * math.sin(k * step)) for k in range(_CIRCLE_CORNERS)
    )


def _dent(before: XY, corner: XY, after: XY) -> float:
    """How far the corner lies inside the line between its neighbours."""
    left = (after[0] - before[0]) * (corner[1] - before[1]) - (after[1] - before[1]) * (corner[0] - before[0])
    return left / (math.dist(before, after) or 1.0)
