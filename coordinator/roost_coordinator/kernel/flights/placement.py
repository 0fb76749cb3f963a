"""Where, within a duty's leeway, an aircraft can work while another is still on the spot."""

import math

from msgspec import Struct

from roost_coordinator.kernel.airspace.layers import Layers
from roost_coordinator.kernel.duty import Duty, Work
from roost_protocol.flight.config import DESCENT
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.vectors import XY, ZERO, Vec, add, raised, scale

_WELL_ASIDE = 15.0  # m, so that an aircraft that sinks or climbs unasked passes the other
_ASIDE = 6.0  # m, to keep the lower aircraft out of the upper one's downwash
_SETTLE_SPEED = 1.0  # m/s


_RISES = {  # in steps of full separation, the best first
    Work.PATH: (1, 0.5, -0.5, -1),  # higher is no loss to a camera's footprint, and leaves more room for lanes below
    Work.ROUND: (1, -1, 0.5, -0.5),  # rounds pass each other, which takes a whole step
    Work.CALL: (-1, -0.5, 0.5, 1),  # lower is reached sooner
}


class Placement(Struct, frozen=True):
    offset: Vec = ZERO
    may_settle: bool = False  # it may drift onto the spot itself later, since that leaves room for the next


def placements(duty: Duty, layers: Layers, homeward: XY) -> list[Placement]:
    """Best first. Offsets across are square to the way home, so that neither aircraft passes through the other."""
    room_across = duty.leeway.horizontal - layers.tube.horizontal
    step, error = layers.at_work(duty.work)
    room_up = max(0.0, duty.leeway.vertical - error)
    heights = [duty.work.origin[2], *(leg.to[2] for leg in duty.work.legs)]
    lowest, highest = max(-room_up, min(0.0, layers.floor - min(heights))), min(room_up, layers.lid - max(heights))
    bearing = math.atan2(homeward[1], homeward[0])
    left = -math.sin(bearing), math.cos(bearing), 0.0
    steps = [step * share for share in _RISES.get(duty.kind, (-1, 1))]
    if rises := [rise for rise in steps if lowest <= rise <= highest]:
        widest = min(_WELL_ASIDE, room_across)
        asides = [*((widest, -widest) if widest > _ASIDE else ()), *((_ASIDE,) if widest >= _ASIDE else ()), 0.0]
        offsets = [add((0.0, 0.0, rise), left, aside) for aside in asides for rise in rises]
        return [Placement(), *(Placement(offset, not duty.slides) for offset in offsets)]
    # There is no room beside an aircraft on the spot, so each takes one side for its whole shift.
    sides: list[Vec] = []
    if highest - lowest >= step:
        below = min(max(lowest, -step / 2), highest - step)
        sides += [(0.0, 0.0, below), (0.0, 0.0, below + step)]
    if 2 * room_across >= layers.spacing.horizontal:
        aside = min(room_across - 0.5, layers.widest_offset)
        sides += [scale(left, aside), scale(left, -aside)]
    return [*map(Placement, sides), Placement()]


def displaced(work: Route, offset: Vec, settles: float = math.inf) -> Route:
    """The work flown at an offset, which fades away from the time `settles`."""
    if offset == ZERO:
        return work
    fading = math.hypot(*offset) / _SETTLE_SPEED
    for t in (settles, settles + fading):
        if work.begins < t < work.ends:
            work = work.until(t).then(work.since(t))

    def moved(point: Vec, t: float) -> Vec:
        return add(point, offset, min(1.0, max(0.0, 1 + (settles - t) / fading)))

    legs = tuple(Leg(moved(leg.to, leg.at), leg.at, leg.use) for leg in work.legs)
    return Route(moved(work.origin, work.begins), work.begins, legs)


def sinking(route: Route, t: float, layers: Layers) -> Route:
    """Up to the time `t`, and then on along the same track while it drops by a layer. So it clears a formation."""
    rest = route.since(t).until(t + layers.time_to_sink)
    if rest.origin[2] - layers.spacing.vertical < layers.floor / 2:
        return route.until(t)
    legs = (Leg(raised(leg.to, rest.origin[2] - (leg.at - t) * DESCENT), leg.at) for leg in rest.legs)
    return route.until(t).then(Route(rest.origin, t, tuple(legs)))
