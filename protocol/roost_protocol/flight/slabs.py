"""When a route is in keep-outs that have heights. A leg that climbs or sinks counts as at all of its heights."""

from collections.abc import Iterator, Sequence

import numpy as np

from roost_protocol.flight.config import Extent
from roost_protocol.flight.paths import ground_track, roadmap
from roost_protocol.flight.route import Route
from roost_protocol.flight.zones import Slab, Zones

_GRAZE = 1e-6


def entries(route: Route, slabs: Sequence[Slab], tube: Extent) -> Iterator[tuple[float, bool]]:
    """For each stay in a slab: when it begins, and whether the route only starts there and then leaves."""
    if not (slabs and route.legs):
        return
    levels, reach = np.array([route.origin[2], *(leg.to[2] for leg in route.legs)]), tube.vertical - _GRAZE
    lows, highs = np.minimum(levels[:-1], levels[1:]) - reach, np.maximum(levels[:-1], levels[1:]) + reach
    for slab in slabs:
        inside = (lows < slab.top) & (highs > slab.bottom)
        starts_inside = slab.meets(levels[0] - reach, levels[0] + reach)
        ways = roadmap(Zones((slab.ring,)), tube.horizontal) if slab.ring else None
        if ways and inside.any():
            knots = ground_track(route)
            free = ways.free(knots)
            inside &= ~(free[:-1] & free[1:] & ways.clear(knots[:-1], knots[1:]))
            starts_inside &= not free[0]
        for n in np.flatnonzero(inside & ~np.r_[False, inside[:-1]]).tolist():
            leg = Route(*route.knot(n), route.legs[n : n + 1])
            begins = min(ways.clear_until(leg), leg.ends) if ways else leg.begins
            yield begins, n == 0 and starts_inside and not inside.all()
