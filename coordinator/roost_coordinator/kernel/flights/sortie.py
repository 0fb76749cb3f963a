"""Proposes whole routes: round a duty's work it adds the way there, the way home and the landing.

Nothing here changes any state. The way there and the way home are searched apart, each over a few heights and times,
since a clash on one does not depend on the other. A `strict` proposal also keeps clear of wherever others could stop.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.approach import WAITS, Approaches
from roost_coordinator.kernel.flights.hopping import hop_routes
from roost_coordinator.kernel.flights.lanes import Fitness, Lanes
from roost_coordinator.kernel.flights.placement import Placement, displaced, placements, sinking
from roost_coordinator.kernel.flights.pursuit import closing_on
from roost_coordinator.kernel.flights.tanking import Saving
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.config import LAND_HEIGHT
from roost_protocol.flight.pacing import VELOCITY_STEP, braking, stopping
from roost_protocol.flight.route import JUST_BEFORE, Route
from roost_protocol.flight.vectors import XY, ZERO, Vec, across, flat, raised, sub

_SETTLE_AFTER = (6.0, 25.0, 70.0)  # s after the spot is vacated
_SORTIES_COMPARED = 5
_ON_TRACK = 0.1
_LEASH = 8.0  # m from its track, within which a member of a formation need not stop and join again
_CUTS = (4.0, 8.0, 14.0, 22.0, 40.0, 60.0)
_TRIES = 120  # looks at the ledger for each half of a route, in one proposal
_CUT_PENALTY = 4.0  # a second of work is worth this many of other flight
_ROOM_TO_LEAVE = 12.0  # s before a clash at which work must stop
_SHORTEST_WAIT = 10.0
_WORTH_A_LAUNCH = 0.25  # of a duty's minimum, for one that would join it late
_WELL_DONE = 15.0  # s of work lost that is not worth another try


class Start(Struct, frozen=True):
    """The part of the route that is already settled."""

    stem: Route  # a take-off at its earliest time, or the old route up to the branch
    allowance: float  # the longest that the whole route may last
    absorbs: float = 0.0  # s by which the stem is later than the old route, since the aircraft is
    saving: Saving | None = None

    @property
    def grounded(self) -> bool:
        return bool(self.stem.legs) and self.stem.legs[-1].use == "launch"

    @property
    def settled(self) -> float:
        """Until this time nothing can be changed."""
        return self.stem.begins if self.grounded else self.stem.ends


class Sortie(Struct, frozen=True):
    route: Route
    pad: Pad
    begins: float  # the work's
    ends: float
    delay: float = 0.0
    lost: float = 0.0  # seconds of work, to other traffic
    lands_away: bool = False  # from the pad that stays held for it


class Planner:
    """For one vehicle, one start and one proposal."""

    def __init__(self, site: Site, aircraft: Aircraft, start: Start, *, strict: bool) -> None:
        self.lanes = Lanes(site, aircraft.id, strict=strict)
        self._site, self._start, self._strict = site, start, strict
        self._navigator, self._layers = aircraft.navigator, site.layers
        self._vehicle, self._lag = aircraft.id, aircraft.lag
        self._pad_near = partial(site.stations.pad_near, aircraft)
        self._tries_home = _TRIES
        self._hands_over = self._in_formation = self._roams = self._is_round = False

    def home(self, away: XY | None = None) -> Sortie | None:
        stem = self._start.stem
        return self._finish(stem, stem.ends, stem.ends, stem.ends, away)

    def waiting(self) -> Sortie | None:
        stem = self._at_rest(self._start.stem)
        if stem is None:
            return None
        wait = Route(stem.destination, stem.ends).held(stem.ends + self._start.allowance, "work")
        return self._work(stem, wait, _SHORTEST_WAIT) if self._is_clear(stem.since(self._start.settled)) else None

    def down(self) -> Sortie | None:
        """Straight down, unless that is among the pads, where others may stand."""
        stem = self._at_rest(self._start.stem)
        if stem is None or self._site.stations.is_near_a_pad(stem.destination, self._layers.spacing.horizontal):
            return self.home()
        here = stem.destination
        way = self._navigator.home(here, flat(here), here[2])
        for wait in WAITS if way else ():
            route = stem.held(stem.ends + wait).then(way or stem)
            if self._navigator.cost(route) <= self._start.allowance and self._is_clear(
                route.since(self._start.settled)
            ):
                return Sortie(route, self._pad_near(here), stem.ends, stem.ends, lands_away=True)
        return None

    def for_duty(self, duty: Duty) -> Sortie | None:
        """The first sortie that loses no work to other traffic, or else the one that loses least."""
        if duty.speed > self._navigator.cruise:
            return None
        self._plan_for(duty)
        if duty.kind is Work.HOP:
            return self._hopping(duty)
        if duty.kind is Work.CHASE and (sortie := self._chasing(duty)):
            return sortie
        best, place = None, None if duty.kind is Work.CHASE else self._place_at_work(duty)
        if place:
            stem = self._start.stem
            best = self._settled(duty, stem, duty.work.since(stem.ends), place, duty.minimum)
            if best or duty.minimum:
                return best
        for sortie in islice(self._arriving(duty), _SORTIES_COMPARED):
            if best is None or sortie.lost < best.lost:
                best = sortie
            if best.lost <= (_WELL_DONE if duty.can_wait else 0.0):
                break
        return best

    def moving_in(self, duty: Duty) -> Sortie | None:
        """For one that is at its work already, and does not leave it."""
        self._plan_for(duty)
        place, stem = self._place_at_work(duty), self._start.stem
        return self._settled(duty, stem, duty.work.since(stem.ends), place, 0.0) if place else None

    def _plan_for(self, duty: Duty) -> None:
        self._pad_near = partial(self._pad_near, wanted=duty.land_at)
        self._hands_over, self._in_formation = duty.leeway.horizontal > 0, duty.kind is Work.FORMATION
        self._roams, self._is_round = duty.roams, duty.kind is Work.ROUND

    def _clashes(self, route: Route) -> Iterator[float]:
        """In a wind it may fall behind before it says so."""
        ledger = self._site.ledger
        if (clash := ledger.conflict(self._vehicle, route)) is not None:
            yield clash
        if self._lag and (clash := ledger.conflict(self._vehicle, route.delayed(self._lag))) is not None:
            yield clash - self._lag
        if self._strict and (clash := self.lanes.exposed_from(route)) is not None:
            yield clash

    def _is_clear(self, route: Route) -> bool:
        return next(self._clashes(route), None) is None

    def _hopping(self, duty: Duty) -> Sortie | None:
        start, pad = self._start, self._pad_near(duty.work.origin)
        if pad.station != duty.land_at or (stem := self._at_rest(start.stem)) is None:
            return None
        goal = raised(pad.at, duty.work.origin[2])
        routes = hop_routes(self._navigator, self._layers, self.lanes, stem, goal, grounded=start.grounded)
        for route in islice((each for each in routes if self._navigator.cost(each) <= start.allowance), _TRIES):
            if self._is_clear(route.since(start.settled)):
                _, lands = route.knot(len(route.legs) - 1)
                return Sortie(route, pad, lands, lands)
        return None

    def _chasing(self, duty: Duty) -> Sortie | None:
        stem = self._start.stem
        if self._start.grounded or stem.use(stem.ends - JUST_BEFORE) != "work":
            return None
        chase = closing_on(duty.work, stem, self._navigator)
        return self._work(stem, chase, 0.0) if chase else None

    def _place_at_work(self, duty: Duty) -> Placement | None:
        """For an aircraft that is at the work already, and need not stop."""
        stem, work, t = self._start.stem, duty.work, self._start.stem.ends
        if duty.slides or not work.begins <= t < work.ends or stem.use(t - JUST_BEFORE) != "work":
            return None
        offset = sub(stem.destination, work.position(t))
        if not (duty.kind is Work.FORMATION and math.hypot(*offset) <= _LEASH) and (
            math.hypot(*offset[:2]) > duty.leeway.horizontal + _ON_TRACK
            or abs(offset[2]) > duty.leeway.vertical + _ON_TRACK
        ):
            return None
        if math.dist(stem.velocity(t - JUST_BEFORE), work.velocity(t)) > VELOCITY_STEP + _ON_TRACK:
            return None
        if math.hypot(*offset) < _ON_TRACK:
            return Placement()
        return Placement(offset, any(each.may_settle for each in self._placements(duty)))

    def _arriving(self, duty: Duty) -> Iterator[Sortie]:
        start = self._start
        stem = self._at_rest(start.stem)
        if stem is None:
            return
        spot_taken: dict[tuple[Placement, float], bool] = {}
        flown: Counter[Placement] = Counter()
        tries, soonest = _TRIES, math.inf
        places = self._open_first(duty, self._placements(duty))
        must_go = not start.grounded and self._is_shut_in(Route(stem.destination, stem.ends))
        times_tried = _SORTIES_COMPARED if len(places) == 1 else 1 + duty.slides
        spent: set[Placement] = set()
        may_miss_it = start.grounded and duty.kind is Work.TRACK
        least = _WORTH_A_LAUNCH * min(duty.minimum, duty.work.duration) if may_miss_it else 0.0
        for way in Approaches(self._navigator, self._site, self.lanes, duty, places, stem).best_first(spent):
            soonest, joins = min(soonest, way.late), way.work.begins
            if way.placement in spent or way.work.duration < least:
                continue
            if (spot := (way.placement, joins)) not in spot_taken:
                spot_taken[spot] = not self._is_clear(way.work.until(joins + min(duty.minimum, _SETTLE_AFTER[0])))
            if spot_taken[spot]:
                continue
            if (tries := tries - 1) < 0 or self._tries_home <= 0:
                return
            leaves = stem.ends if must_go and not way.late else way.leaves  # so it waits at the work, not in a zone
            route = replace(way, leaves=leaves).after(stem, grounded=start.grounded)
            is_held_up = way.late > soonest and way.placement.may_settle
            if (is_held_up and self._crowds_the_guard(duty, route)) or not self._is_clear(route.since(start.settled)):
                continue
            self.lanes.out_at = way.height if start.grounded else None
            delay = way.late if duty.slides else 0.0
            work = duty.work.delayed(delay).since(joins)
            sortie = self._settled(duty, route, work, way.placement, min(duty.minimum, work.duration))
            if sortie:
                yield replace(sortie, delay=delay, lost=sortie.lost + (way.late - soonest if duty.relieves else 0.0))
            flown[way.placement] += 1
            spot_taken[spot] = True
            if flown[way.placement] >= times_tried:
                spent.add(way.placement)
            if spent.issuperset(places):
                return

    def _placements(self, duty: Duty) -> list[Placement]:
        spot, stations = flat(duty.work.origin), self._site.stations
        path = self._navigator.roadmap.path(spot, stations.pads[stations.nearest_first(spot)[0]][0].at) or (spot, spot)
        places = placements(duty, self._layers, (path[1][0] - spot[0], path[1][1] - spot[1]))
        # The spot would be free for a relief that is late, but then its guard could not stay on.
        return [each for each in places if each.may_settle] or places if self._guard_is_there(duty) else places

    def _open_first(self, duty: Duty, places: list[Placement]) -> list[Placement]:
        """A place at the work is taken until a report says that it is empty. Work that moves on may be met later."""
        if not (duty.kind is Work.STAND or (duty.slides and self._strict)):
            return places
        work = (
            duty.work
            if duty.kind is Work.STAND
            else duty.work.until(duty.work.begins + duty.minimum + _ROOM_TO_LEAVE / 2)
        )
        free = [each for each in places if not self.lanes.is_exposed(displaced(work, each.offset))]
        return free or ([] if self._strict else places)

    def _guard_is_there(self, duty: Duty) -> bool:
        return duty.kind is Work.STAND and duty.relieves is not None and duty.relieves > self._start.settled

    def _crowds_the_guard(self, duty: Duty, way: Route) -> bool:
        """A way that is clear only once the guard has left would keep it from staying on until its relief is there."""
        spot, step = duty.work.origin, self._layers.at_work(duty.work)[0] - _ON_TRACK
        near = (leg.to for leg in way.legs if across(leg.to, spot) < self._layers.spacing.horizontal)
        return self._guard_is_there(duty) and any(abs(point[2] - spot[2]) < step for point in near)

    def _settled(self, duty: Duty, way: Route, work: Route, placement: Placement, minimum: float) -> Sortie | None:
        """Fly the work from its offset, and drift onto the spot as soon as that is free for good."""
        closes = self._navigator.clear_until(work) - _ROOM_TO_LEAVE
        if duty.kind is Work.FORMATION:
            return self._work(way, displaced(work, placement.offset, work.begins), minimum)
        vacated = max(work.begins, duty.relieves or 0.0)
        guard_stays_on = self._guard_is_there(duty) and vacated == work.begins
        for wait in _SETTLE_AFTER[guard_stays_on:] if placement.may_settle and placement.offset != ZERO else ():
            settling = displaced(work, placement.offset, vacated + wait)
            if self.lanes.is_exposed(settling):
                continue
            if self._is_clear(settling) and self._navigator.clear_until(settling) >= closes:
                return self._work(way, settling, minimum)
        return self._work(way, displaced(work, placement.offset), minimum)

    def _work(self, way: Route, work: Route, minimum: float) -> Sortie | None:
        ground = self._navigator.ground
        spoilt = min(self._navigator.clear_until(work), self._navigator.too_fast_at(work), ground.too_steep_at(work))
        open_work = work.until(spoilt - _ROOM_TO_LEAVE)
        deadline = way.begins + self._start.allowance - self._navigator.toll(way)
        affordable = self._last_affordable(open_work, deadline) if open_work.legs else None
        if affordable is not None and self._start.saving:
            affordable = self._with_fuel_saved(self._start.saving, open_work, deadline, affordable, minimum)
        if affordable is None or affordable - work.begins < minimum - JUST_BEFORE:
            return None
        clash = min(self._clashes(work.until(affordable)), default=None)
        ends = affordable if clash is None else clash - _ROOM_TO_LEAVE
        if ends - work.begins < minimum - JUST_BEFORE:
            return None
        sortie = self._finish(way.then(work), work.begins, work.begins + minimum, ends)
        if sortie is None:
            return None
        cut = ends - sortie.ends if self._is_round else 0.0  # what it leaves undone would take another flight
        return replace(sortie, lost=affordable - ends + cut + work.ends - open_work.ends)

    def _with_fuel_saved(self, saving: Saving, work: Route, deadline: float, affordable: float, least: float) -> float:
        """Nothing is saved on the mission's last work, or on a new shift that would be too short."""
        kept = saving.seconds_at(work.position(affordable))
        if not kept or affordable >= (self._site.mission.duration or math.inf) - JUST_BEFORE:
            return affordable
        leaves = self._last_affordable(work, deadline - kept) or -math.inf
        if saving.not_before == -math.inf and leaves < work.begins + max(least, _SHORTEST_WAIT):
            return affordable
        return min(affordable, max(leaves, saving.not_before))

    def _last_affordable(self, work: Route, deadline: float) -> float | None:
        t, navigator = min(work.ends, deadline), self._navigator
        while t >= work.begins:
            stop = braking(work.position(t), work.velocity(t - JUST_BEFORE))
            here = stop.destination
            height = max(here[2], self._layers.floor)
            way = navigator.home_once_open(t + stop.duration, here, self._pad_near(here).at, height)
            toll = navigator.toll(work, until=t)
            excess = t + toll + navigator.cost(stop) + navigator.cost(way) - deadline if way else _ROOM_TO_LEAVE
            if excess <= 0:
                return t
            t -= excess + JUST_BEFORE if here == work.origin else max(excess / 2, 1.0)
        return None

    def _finish(
        self, route: Route, begins: float, earliest: float, latest: float, away: XY | None = None
    ) -> Sortie | None:
        """Leave the route between two times, as late as other traffic allows, and land on a pad or `away`."""
        latest -= self._layers.time_to_sink if self._in_formation else 0.0
        if latest < earliest - JUST_BEFORE:
            return None
        here = route.position(latest)
        pad = self._pad_near(here)
        goal = away or pad.at
        heights = self._layers.under(here[2]) if self._in_formation else self._layers.for_transit(here[2])
        lanes = self.lanes.choices(here[2], heights, roams=self._roams)
        options = _ways_to_leave(tuple(cut for cut in _CUTS if latest - cut >= earliest), tuple(lanes))
        # The relief may be above or below, though it is not booked yet.
        at_work = self._hands_over and route.use(latest - JUST_BEFORE) == "work"
        sidestep = self._layers.hand_over_width if at_work else 0.0
        stopped_after = cache(lambda cut: self._at_rest(self._left(route, latest - cut)))
        cost = self._navigator.cost
        cost_until = cache(lambda cut: cost(stopped_after(cut) or route))

        @cache
        def way_home(leaves: float, start: Vec, cruise: float, street: int) -> tuple[Route | None, float]:
            way = self._navigator.home_once_open(leaves, start, goal, cruise, sidestep, street)
            return way, cost(way) if way else math.inf

        @cache
        def is_ruled_out(start: Vec, cruise: float, street: int) -> bool:
            corners = partial(self._navigator.corners, start, raised(goal, LAND_HEIGHT), cruise, sidestep, street)
            return not self._navigator.reopened and self.lanes.rules_out(corners)

        for wanted in map(Fitness, range(self.lanes.worst + 1)):
            for _, cut, wait, cruise, street in options:
                if self._tries_home <= 0:
                    return None
                if (stopped := stopped_after(cut)) is None:
                    continue
                known = self.lanes.known(lane := (stopped.destination, cruise, street))
                if known not in (None, wanted) or (known is None and wanted < Fitness.EXPOSED and is_ruled_out(*lane)):
                    continue
                way, seconds = way_home(stopped.ends if self._navigator.reopened else 0.0, *lane)
                if way is None or cost_until(cut) + wait + seconds > self._start.allowance:
                    continue
                if self.lanes.judge(lane, way, cruise) is not wanted:
                    continue
                self._tries_home -= 1
                whole = stopped.held(stopped.ends + wait).then(way)
                if self._is_clear(whole.since(latest - cut)):
                    return Sortie(whole, pad, begins, latest - cut, lands_away=away is not None)
        return None

    def _left(self, route: Route, t: float) -> Route:
        return sinking(route, t, self._layers) if self._in_formation else route.until(t)

    def _at_rest(self, route: Route) -> Route | None:
        stop = stopping(route)
        if stop.legs and not self._navigator.permits(stop) and not self._is_shut_in(stop):
            return None
        return route.then(stop)

    def _is_shut_in(self, stop: Route) -> bool:
        return self._navigator.clear_until(Route(stop.origin, 0.0).held(1.0)) < math.inf


@lru_cache(maxsize=128)
def _ways_to_leave(
    cuts: tuple[float, ...], lanes: tuple[tuple[float, float, int], ...]
) -> Sequence[tuple[float, float, float, float, int]]:
    """The cost, the seconds of work given up, the wait, the height and the street; the cheapest first."""
    endings = [*((wait, 0.0, wait) for wait in WAITS), *((cut * _CUT_PENALTY, cut, 0.0) for cut in cuts)]
    return sorted(
        (penalty + cost, cut, wait, cruise, street) for penalty, cut, wait in endings for cost, cruise, street in lanes
    )
