"""Asks the planner for a route from where an aircraft really is, and settles for an exposed one only if it must."""

import math
from collections.abc import Callable, Collection, Mapping

from msgspec import Struct
from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.dodging import least_room, sidesteps
from roost_coordinator.kernel.flights.gate import Request
from roost_coordinator.kernel.flights.placement import sinking
from roost_coordinator.kernel.flights.sortie import Planner, Sortie, Start
from roost_coordinator.kernel.flights.tanking import Saving
from roost_coordinator.kernel.flights.trips import above_reserve, flight_left
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.config import SMOOTHING
from roost_protocol.flight.navigator import take_off
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY

# Seconds for which work that can wait holds out for a clear route. In a crowd, waiting would only idle the fleet.
_PATIENCE, _PATIENCE_IN_A_CROWD = 600.0, 30.0
_SIDE_BY_SIDE = 1.5  # tubes
_CROWD = 8  # flights from one station
_GIVEN_UP = 10.0  # s with no request, after which that wait begins anew
_NO_NEARER = 0.1  # of the room between two routes
_SCANT = 1.5  # s above the reserve


class Offer(Struct, frozen=True):
    start: Start
    sortie: Sortie
    request: Request


class Offers:
    def __init__(self, fleet: Collection[Aircraft], site: Site) -> None:
        self._fleet, self._site = fleet, site
        self._hemmed_in: dict[Aircraft, tuple[float, float]] = {}  # since when, and when last

    def for_duty(
        self, now: float, aircraft: Aircraft, duty: Duty, branch: float, saving: Saving | None
    ) -> Offer | None:
        start = self._start(now, aircraft, duty, branch, flight_left(aircraft))
        start = start and replace(start, saving=saving)
        since, last = self._hemmed_in.pop(aircraft, (now, now))
        since = since if now < last + _GIVEN_UP else now
        is_patient = now < since + self._patience(aircraft, duty)
        offer = self._best(aircraft, start, branch, lambda planner: planner.for_duty(duty), is_patient=is_patient)
        if offer is None:
            self._hemmed_in[aircraft] = since, now
        return None if offer and duty.kind is Work.FORMATION and self._is_in_line(aircraft, offer.request) else offer

    def moving_in(
        self, now: float, aircraft: Aircraft, duty: Duty, branch: float, saving: Saving | None
    ) -> Offer | None:
        """It can be done without, so only a clear route will do."""
        start = self._start(now, aircraft, duty, branch, flight_left(aircraft))
        start = start and replace(start, saving=saving)
        return self._best(aircraft, start, branch, lambda planner: planner.moving_in(duty), is_patient=True)

    def home(
        self, now: float, aircraft: Aircraft, branch: float, *, evades: bool, can_wait: bool, most: float = math.inf
    ) -> Offer | None:
        """It costs no more seconds than `most`."""
        start = self._start(now, aircraft, None, branch, min(most, above_reserve(aircraft, evades=evades)))
        return self._best(aircraft, start, branch, Planner.home, evades=evades, is_patient=can_wait)

    def to_site(self, now: float, aircraft: Aircraft, branch: float, at: XY) -> Offer | None:
        """An emergency, for which it may spend half of its reserve."""
        start = self._start(now, aircraft, None, branch, above_reserve(aircraft, evades=True))
        return self._best(aircraft, start, branch, lambda planner: planner.home(at), evades=True)

    def waiting(self, now: float, aircraft: Aircraft, branch: float) -> Offer | None:
        start = self._start(now, aircraft, None, branch, flight_left(aircraft))
        return self._best(aircraft, start, branch, Planner.waiting)

    def down(self, now: float, aircraft: Aircraft, branch: float) -> Offer | None:
        start = self._start(now, aircraft, None, branch, above_reserve(aircraft))
        return self._best(aircraft, start, branch, Planner.down)

    def dodge(
        self, now: float, aircraft: Aircraft, branch: float, strays: Mapping[str, Route], *, evades: bool
    ) -> Offer | None:
        start = self._start(now, aircraft, None, branch, above_reserve(aircraft, evades=evades))
        for stem in sidesteps(self._site, aircraft, start.stem, strays) if start else ():
            aside = start and Start(stem, start.allowance, start.absorbs)
            if offer := self._best(aircraft, aside, branch, Planner.home):
                is_short = above_reserve(aircraft) - aircraft.navigator.cost_from(offer.sortie.route, now) < _SCANT
                return _offer(
                    offer.start, offer.sortie, branch, evades=evades and is_short, exposed=offer.request.exposed
                )
        return None

    def _is_in_line(self, aircraft: Aircraft, request: Request) -> bool:
        """In a turn the tracks of a formation draw together, but no member ever takes or crosses another's way."""
        exposure = request.exposed and self._site.ledger.exposure(aircraft.id, request.route.since(request.settled))
        return bool(exposure and exposure.gap < _SIDE_BY_SIDE * self._site.layers.tube.horizontal)

    def _patience(self, aircraft: Aircraft, duty: Duty) -> float:
        if duty.kind is Work.HOP:
            return 0.0 if aircraft.flight else _PATIENCE_IN_A_CROWD
        if not duty.can_wait:
            return _PATIENCE_IN_A_CROWD if duty.slides else 0.0
        flights = sum(each.plan.pad.station == aircraft.pad.station for each in self._fleet if each.plan)
        return _PATIENCE_IN_A_CROWD if flights >= _CROWD else _PATIENCE

    def _best(
        self,
        aircraft: Aircraft,
        start: Start | None,
        branch: float,
        plan: Callable[[Planner], Sortie | None],
        *,
        evades: bool = False,
        is_patient: bool = False,
    ) -> Offer | None:
        if start is None:
            return None
        if is_patient and not start.grounded:
            leaving = start.stem.since(branch)
            if leaving.legs and self._site.ledger.exposure(aircraft.id, leaving):
                return None
        for strict in (True, False):
            if sortie := plan(planner := Planner(self._site, aircraft, start, strict=strict)):
                return _offer(start, sortie, branch, evades=evades, exposed=not strict)
            if is_patient or not planner.lanes.met_others:
                break
        return None

    def _start(
        self, now: float, aircraft: Aircraft, duty: Duty | None, branch: float, allowance: float
    ) -> Start | None:
        if aircraft.flight is None:
            return Start(take_off(aircraft.pad.at).delayed(branch), allowance)
        report, shift = aircraft.report, aircraft.flight.shift
        route, branch = aircraft.flight.route.delayed(report.late), max(branch, now + report.pause)
        if route.use(branch) in (None, "launch", "land") or report.state != "air":
            return None
        route = route.since(now - SMOOTHING)
        in_formation = shift and shift.duty.kind is Work.FORMATION and shift.begins <= branch <= shift.ends
        breaks_off = in_formation and shift and (duty is None or duty.key != shift.duty.key)
        stem = self._sunk(aircraft, route, branch) if breaks_off else route.until(branch)
        return Start(stem, allowance + min(SMOOTHING, now - route.begins), report.late)

    def _sunk(self, aircraft: Aircraft, route: Route, branch: float) -> Route:
        """The gate takes a stem for settled, so this one must come no nearer to anybody than the old route would."""
        site = self._site
        stem = sinking(route, branch, site.layers)

        def met(way: Route) -> set[str]:
            return {name for name, _ in site.ledger.in_the_way(aircraft.id, way.since(branch).until(stem.ends))}

        def room(way: Route, others: Route) -> float:
            return least_room(site.layers.spacing, [others.since(branch).until(stem.ends)], branch, way)

        beside = met(stem)
        flights = (flight for each in self._fleet if each.id in beside for flight in (each.flight, each.proposed))
        is_nearer = any(room(stem, each.route) < room(route, each.route) - _NO_NEARER for each in flights if each)
        return stem if beside <= met(route) and not is_nearer else route.until(branch)


def _offer(start: Start, sortie: Sortie, branch: float, *, evades: bool, exposed: bool) -> Offer:
    route = sortie.route
    branch, settled = (route.begins, -math.inf) if start.grounded else (branch, start.settled)
    return Offer(start, sortie, Request(route, sortie.pad, branch, settled, evades, exposed, sortie.lands_away))
