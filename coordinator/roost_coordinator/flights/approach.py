"""Ways from where an aircraft is to its work, the most promising first."""

from collections.abc import Iterator, Sequence
from functools import cache

from msgspec import Struct

from roost_coordinator.airspace.layers import detour
from roost_coordinator.duty import Duty
from roost_coordinator.flights.placement import Placement, displaced
from roost_coordinator.site import Site
from roost_protocol.navigator import Navigator
from roost_protocol.pacing import run_up
from roost_protocol.route import Route
from roost_protocol.vectors import Vec

WAITS = (0.0, 4.0, 8.0, 14.0, 22.0, 32.0, 45.0, 60.0)

_INTERCEPT_STEPS = 12
_OFF_HEIGHT = 9.0  # s of waiting that is better than a whole sweep at another height


class Approach(Struct, frozen=True):
    placement: Placement
    work: Route  # at the placement's offset, from where the aircraft joins it
    late: float
    leaves: float
    transit: Route
    entry: Route  # the run-up to work that moves fast

    def after(self, stem: Route, *, grounded: bool) -> Route:
        waited = stem.delayed(self.leaves - stem.ends) if grounded else stem.held(self.leaves)
        return waited.then(self.transit).held(self.work.begins - self.entry.duration).then(self.entry)


def approaches(
    navigator: Navigator, site: Site, duty: Duty, placements: Sequence[Placement], here: Vec, ready: float
) -> Iterator[Approach]:
    """On-time ways come first. With time in hand a wait is spent at the work, and otherwise before leaving."""

    @cache
    def work_at(rank: int) -> Route:
        return displaced(duty.work, placements[rank].offset)

    options = sorted(
        (wait + detour(level, height) + rank * (_OFF_HEIGHT if duty.slides else 0.5), rank, height, wait)
        for rank, placement in enumerate(placements)
        for level in [duty.work.origin[2] + placement.offset[2]]
        for height in site.layers.for_transit(level)
        for wait in WAITS
    )
    second_best: list[Approach] = []
    crowding: dict[float, bool] = {}
    punctual = None  # whether the best way is on time; if it is not, the others are only a little later
    for _, rank, height, wait in options:
        work = work_at(rank)
        met = _intercept(navigator, here, ready + wait, work, height, duty.slides)
        if met is None:
            continue
        transit, entry, joins = met
        late = joins - work.begins
        leaves = joins - entry.duration - transit.duration - (0.0 if late else wait)
        rest = work.delayed(late) if duty.slides else work.since(joins)
        approach = Approach(placements[rank], rest, late, leaves, transit, entry)
        punctual = not late if punctual is None else punctual
        if height not in crowding:
            crowding[height] = site.standing.crowds(transit, height)
        if crowding[height] or (late and punctual):
            second_best.append(approach)
        else:
            yield approach
    yield from sorted(second_best, key=lambda approach: approach.late)


def _intercept(
    navigator: Navigator, here: Vec, leaves: float, work: Route, height: float, slides: bool
) -> tuple[Route, Route, float] | None:
    """The transit, the run-up, and the earliest time at which they join the work."""
    joins = work.begins
    for _ in range(_INTERCEPT_STEPS):
        entry = run_up(work.position(joins), work.velocity(joins))
        transit = navigator.transit(here, entry.origin, height)
        if transit is None or not navigator.permits(entry):
            return None
        arrives = leaves + transit.duration + entry.duration
        if slides or arrives <= joins:
            return transit, entry, max(joins, arrives)
        joins = arrives + (0.0 if work.position(arrives) == work.position(joins) else 1.0)
        if joins >= work.ends:
            return None
    return None
