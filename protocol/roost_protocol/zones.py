"""Where aircraft may fly, seen from above."""

import math

from msgspec import Struct

from roost_protocol.vectors import XY

Ring = tuple[XY, ...]  # a simple polygon, anticlockwise, whose last corner is not its first again

_CIRCLE_CORNERS = 24


class Hazard(Struct, frozen=True):
    """A circle that may be crossed, at a cost."""

    at: XY
    radius: float
    risk: float = 1.0  # from 0 to 1


class Zones(Struct, frozen=True):
    keep_outs: tuple[Ring, ...] = ()
    fence: Ring | None = None
    hazards: tuple[Hazard, ...] = ()

    @property
    def borders(self) -> "Zones":
        """Without the hazards."""
        return Zones(self.keep_outs, self.fence)


def circle(centre: XY, radius: float, *, enclosing: bool) -> Ring:
    """A polygon wholly outside the circle (for a keep-out) or wholly inside it (for a fence)."""
    step = math.tau / _CIRCLE_CORNERS
    reach = radius / math.cos(step / 2) if enclosing else radius
    return tuple(
        (centre[0] + reach * math.cos(k * step), centre[1] + reach * math.sin(k * step)) for k in range(_CIRCLE_CORNERS)
    )
