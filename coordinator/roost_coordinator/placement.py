"""Where, within a duty's leeway, an aircraft can work while another is still on the spot."""

from msgspec import Struct

from roost_coordinator.duty import Duty
from roost_coordinator.layers import Layers
from roost_protocol.route import Leg, Route
from roost_protocol.vectors import ZERO, Vec, add, scale

_ASIDE = 6.0  # m, to keep the lower aircraft out of the upper one's downwash
_SETTLE_SPEED = 1.0  # m/s
_SETTLE_AFTER = (6.0, 25.0, 70.0)  # s after the other has set off


class Placement(Struct, frozen=True):
    offset: Vec = ZERO
    settles: float | None = None  # when it starts to drift onto the spot itself

    def apply(self, work: Route) -> Route:
        if self.offset == ZERO:
            return work
        if self.settles is None:
            return _moved(work, self.offset, work.ends, work.ends + 1)
        settled = self.settles + max(map(abs, self.offset)) / _SETTLE_SPEED
        return _moved(_with_knot(_with_knot(work, self.settles), settled), self.offset, self.settles, settled)


def placements(duty: Duty, layers: Layers) -> list[Placement]:
    """Best first."""
    room_across = duty.leeway.horizontal - layers.tube.horizontal
    room_up = duty.leeway.vertical - layers.tube.vertical
    heights = [duty.work.origin[2], *(leg.to[2] for leg in duty.work.legs)]
    lowest, highest = max(-room_up, min(0.0, layers.floor - min(heights))), min(room_up, layers.top - max(heights))
    step = layers.spacing.vertical
    rises = [rise for rise in (-step, step) if lowest <= rise <= highest]
    if not rises:
        # The spot has no room beside an aircraft that is on it, so each takes one side for its whole shift.
        half = layers.spacing.horizontal / 2
        sides: list[Vec] = []
        if highest - lowest >= step:
            below = min(max(lowest, -step / 2), highest - step)
            sides += [(0.0, 0.0, below), (0.0, 0.0, below + step)]
        if half <= room_across:
            sides += [(half, 0.0, 0.0), (-half, 0.0, 0.0), (0.0, half, 0.0), (0.0, -half, 0.0)]
        return [*map(Placement, sides), Placement()]
    aside = [_ASIDE, -_ASIDE, 0.0] if room_across >= _ASIDE and duty.relieves is not None else [0.0]
    offsets = [(east, 0.0, rise) for east in aside for rise in rises]
    if duty.relieves is None:
        return [Placement(), *map(Placement, offsets)]
    settling = [Placement(offset, duty.relieves + wait) for wait in _SETTLE_AFTER for offset in offsets]
    return [*settling, *map(Placement, offsets), Placement()]


def _with_knot(route: Route, t: float) -> Route:
    return route.until(t).then(route.since(t)) if route.begins < t < route.ends else route


def _moved(route: Route, offset: Vec, fades: float, gone: float) -> Route:
    def moved(point: Vec, t: float) -> Vec:
        return add(point, scale(offset, min(1.0, max(0.0, (gone - t) / (gone - fades)))))

    legs = tuple(Leg(moved(leg.to, leg.at), leg.at, leg.use) for leg in route.legs)
    return Route(moved(route.origin, route.begins), route.begins, legs)
