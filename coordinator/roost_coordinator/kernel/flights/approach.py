"""Ways from where an aircraft is to its work, the most promising first."""

from collections.abc import Iterator, Sequence
from functools import cache

from msgspec import Struct

from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.flights.lanes import Fitness, Lanes
from roost_coordinator.kernel.flights.placement import Placement, displaced
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.pacing import run_up
from roost_protocol.flight.route import JUST_BEFORE, Route
from roost_protocol.flight.vectors import Vec, across, between, raised

WAITS = (0.0, 4.0, 8.0, 14.0, 22.0, 32.0, 45.0, 60.0)

_INTERCEPT_STEPS = 12
_OFF_HEIGHT = 9.0  # s of waiting that is better than a whole sweep at another height

_Lane = tuple[float, int, float]  # the height, the street's rank, and the metres of level run at its end
_Way = tuple[Route, Route]  # the transit and the run-up


class Approach(Struct, frozen=True):
    placement: Placement
    work: Route  # at the placement's offset, from where the aircraft joins it
    late: float
    leaves: float
    height: float  # of the transit
    transit: Route
    entry: Route  # the run-up to work that moves fast

    def after(self, stem: Route, *, grounded: bool) -> Route:
        waited = stem.delayed(self.leaves - stem.ends) if grounded else stem.held(self.leaves)
        return waited.then(self.transit).held(self.work.begins - self.entry.duration).then(self.entry)


def approaches(
    navigator: Navigator, site: Site, lanes: Lanes, duty: Duty, placements: Sequence[Placement], stem: Route
) -> Iterator[Approach]:
    """On-time ways come first. With time in hand a wait is spent at the work, and otherwise before leaving."""

    @cache
    def work_at(rank: int) -> Route:
        return displaced(duty.work, placements[rank].offset)

    @cache
    def way_to_spot(rank: int, height: float, street: int) -> _Way | None:
        return _way_in(navigator, here, work_at(rank), duty.work.begins, (height, street, level_run))

    here, ready = stem.destination, stem.ends
    is_still = all(leg.to == duty.work.origin for leg in duty.work.legs)
    roams = duty.roams and stem.use(ready - JUST_BEFORE) == "launch"
    # A climb at the work would bar the other heights there, to all whose rounds pass that place.
    level_run = site.layers.hand_over_width if duty.kind in (Work.ROUND, Work.CALL) else 0.0
    options = sorted(
        (wait + cost + rank * (_OFF_HEIGHT if duty.slides else 0.5), rank, height, street, wait)
        for rank, placement in enumerate(placements)
        for level in [duty.work.origin[2] + placement.offset[2]]
        for cost, height, street in lanes.choices(level, site.layers.for_transit(level), roams=roams)
        for wait in WAITS
    )
    second_best: list[tuple[Fitness, Approach]] = []
    no_way: set[tuple[int, float, int]] = set()
    punctual = None  # whether the best way is on time; if it is not, the others are only a little later
    for _, rank, height, street, wait in options:
        if (lane := (rank, height, street)) in no_way:
            continue
        work = work_at(rank)
        if lanes.bars_climb(here, height) or (duty.can_wait and lanes.bars_climb(work.origin, height)):
            no_way.add(lane)
            continue
        if is_still or duty.slides:
            met = _joining(way_to_spot(*lane), ready + wait, work, duty.slides)
        else:
            met = _intercept(navigator, here, ready + wait, work, (height, street, level_run))
        if met is None or (fitness := lanes.judge(lane, met[0], height)) > lanes.worst:
            no_way.add(lane)
            continue
        transit, entry, joins = met
        late = joins - work.begins
        leaves = joins - entry.duration - transit.duration - (0.0 if late else wait)
        rest = work.delayed(late) if duty.slides else work.since(joins)
        approach = Approach(placements[rank], rest, late, leaves, height, transit, entry)
        punctual = not late if punctual is None else punctual
        if fitness or (late and punctual):
            second_best.append((fitness, approach))
        else:
            yield approach
    second_best.sort(key=lambda each: (each[0] is Fitness.EXPOSED, each[1].late))
    yield from (approach for _, approach in second_best)


def _joining(way: _Way | None, leaves: float, work: Route, slides: bool) -> tuple[Route, Route, float] | None:
    """For work that is joined at the same place however late that is."""
    if way is None:
        return None
    transit, entry = way
    arrives = leaves + transit.duration + entry.duration
    return (transit, entry, max(work.begins, arrives)) if slides or arrives <= work.begins or arrives < work.ends else None


def _intercept(
    navigator: Navigator, here: Vec, leaves: float, work: Route, lane: _Lane
) -> tuple[Route, Route, float] | None:
    """The transit, the run-up, and the earliest time at which they join the work."""
    joins = work.begins
    for _ in range(_INTERCEPT_STEPS):
        if (way := _way_in(navigator, here, work, joins, lane)) is None:
            return None
        transit, entry = way
        arrives = leaves + transit.duration + entry.duration
        if arrives <= joins:
            return transit, entry, joins
        joins = arrives + (0.0 if work.position(arrives) == work.position(joins) else 1.0)
        if joins >= work.ends:
            return None
    return None


def _way_in(navigator: Navigator, here: Vec, work: Route, joins: float, lane: _Lane) -> _Way | None:
    entry = run_up(work.position(joins), work.velocity(joins))
    transit = _transit(navigator, here, entry.origin, *lane)
    return (transit, entry) if transit is not None and navigator.permits(entry) else None


def _transit(navigator: Navigator, here: Vec, goal: Vec, height: float, street: int, level_run: float) -> Route | None:
    """It is at the goal's height for the last `level_run` metres, if there is room."""
    if level_run and height != goal[2] and across(here, goal) > 2 * level_run:
        gate = between(goal, raised(here, goal[2]), level_run / across(here, goal))
        way, last = navigator.transit(here, gate, height, street=street), navigator.transit(gate, goal, goal[2])
        if way and last:
            return way.then(last)
    return navigator.transit(here, goal, height, street=street)
