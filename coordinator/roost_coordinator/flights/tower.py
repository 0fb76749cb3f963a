"""Issues orders, and keeps the ledger true to what each aircraft says that it is flying.

An order passes the gate, and has its airspace and pad, before it exists. A revision and the route that it revises
both stay reserved until a report shows which one is flown.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from roost_coordinator.airspace import strays
from roost_coordinator.duty import Duty, Shift
from roost_coordinator.fleet import CLOCK_DOUBT, Aircraft, Flight
from roost_coordinator.flights import gate
from roost_coordinator.flights.offers import Offer, Offers
from roost_coordinator.flights.sortie import Sortie
from roost_coordinator.site import Site
from roost_protocol.messages import NO_ORDER, Order, Report
from roost_protocol.vectors import XY, ZERO, Vec, across

NOTICE = 3.0  # s from an order to its branch, for it to get through
HOLDING = ""  # in place of a task's id

_ALARM = 1.5  # s in its place, when an order that is lost does no more harm than none
_HEARD = 0.75  # s from a report until the order in its answer is taken, on a good link
_MOVING_COSTS, _ON_THE_SPOT = 0.5, 0.5  # s, and m
_MOST_NOTICES = 4
_CRUISED = 2.5  # a layer that is in use is worse than one which two others might escape at
_REST_AFTER_REFUSAL = 5.0


class Tower:
    def __init__(self, epoch: int, fleet: Sequence[Aircraft], site: Site) -> None:
        self._ids = ((epoch, number) for number in itertools.count(1))
        self._fleet, self._site, self._ledger = fleet, site, site.ledger
        self._offers = Offers(fleet, site)

    def send_to_work(self, now: float, aircraft: Aircraft, duty: Duty) -> bool:
        """From its pad, or off its route."""
        if aircraft.flight is None and not self._site.stations.docks.is_open(aircraft.pad.station):
            return False
        offer = self._offers.for_duty(now, aircraft, duty, now + NOTICE)
        if offer is None:
            return False
        sortie = offer.sortie
        if not self._issue(now, aircraft, offer, Shift(aircraft.id, duty, sortie.begins, sortie.ends, sortie.delay)):
            return False
        if aircraft.flight is None and self._site.stations.by_id[aircraft.pad.station].service == "manual":
            self._site.notices.append(f"{aircraft.id} arms in {sortie.route.begins - now:.0f} s: stand clear")
        return True

    def revise(self, now: float, aircraft: Aircraft, shift: Shift, duty: Duty, *, at_once: bool) -> bool:
        """Plan the rest of a shift again, for its duty as that now stands."""
        is_chase, late = duty.chases and not aircraft.missed, aircraft.report.late
        soonest = now + (min(NOTICE, self._site.mission.report_every + _HEARD) if is_chase else _notice(aircraft))
        branch = soonest if at_once else max(soonest, shift.begins + late + 1.0)
        owed = 0.0 if duty == shift.duty else max(0.0, shift.begins + duty.minimum - branch)
        delay = shift.delay + late * duty.slides
        rest = replace(duty, work=duty.work.delayed(delay), slides=False, minimum=owed)
        if (offer := self._offers.for_duty(now, aircraft, rest, branch)) is None:
            return False
        sortie = offer.sortie
        begins = shift.begins if sortie.begins <= offer.start.settled else sortie.begins
        return self._issue(now, aircraft, offer, Shift(aircraft.id, duty, begins, sortie.ends, delay))

    def move_in(self, now: float, aircraft: Aircraft, shift: Shift) -> bool:
        """From beside its post onto the spot, if that costs none of its shift."""
        offer = self._offers.moving_in(now, aircraft, shift.duty, now + _notice(aircraft))
        if offer is None or offer.sortie.ends < shift.ends - _MOVING_COSTS:
            return False
        is_moved = math.dist(offer.sortie.route.position(offer.sortie.ends), shift.duty.work.origin) < _ON_THE_SPOT
        return is_moved and self._issue(now, aircraft, offer, replace(shift, ends=offer.sortie.ends))

    def send_home(self, now: float, aircraft: Aircraft, *, evades: bool = False, can_wait: bool = False) -> bool:
        """One that `can_wait` keeps the route that it has, sooner than take an exposed one."""
        flight, branch = aircraft.flight, now + (NOTICE if evades else _notice(aircraft))
        if flight is None:
            return True
        if aircraft.report.state == "ground":
            if now >= flight.route.begins:
                return False
            order = Order(next(self._ids), flight.order.id, flight.route.begins, None)
            aircraft.proposed = Flight(order, flight.route, flight.pad, self._ledger.note(aircraft.id, flight.route))
            return True
        return self._issue(now, aircraft, self._offers.home(now, aircraft, branch, evades=evades, can_wait=can_wait))

    def hold(self, now: float, aircraft: Aircraft) -> bool:
        """Where it can next stop, for as long as its charge and other traffic allow."""
        if (offer := self._offers.waiting(now, aircraft, now + NOTICE)) is None:
            return False
        sortie = offer.sortie
        work = sortie.route.since(sortie.begins).until(sortie.ends)
        duty = Duty(key=(HOLDING, aircraft.id, 0), priority=0, work=work, minimum=0.0)
        return self._issue(now, aircraft, offer, Shift(aircraft.id, duty, sortie.begins, sortie.ends))

    def bring_down(self, now: float, aircraft: Aircraft) -> bool:
        return self._issue(now, aircraft, self._offers.down(now, aircraft, now + NOTICE))

    def divert(self, now: float, aircraft: Aircraft, wanted: str | None = None) -> bool:
        """To that landing site, or else to the nearest that no other aircraft has."""
        here = aircraft.report.position or ZERO
        for site in sorted(self._site.mission.landing_sites, key=lambda site: across(site.at, here)):
            is_open = wanted in (None, site.id) and not any(
                _has(other, site.at) for other in self._fleet if other is not aircraft
            )
            if is_open and self._issue(
                now, aircraft, self._offers.to_site(now, aircraft, now + _notice(aircraft), site.at)
            ):
                self._site.notices.append(f"{aircraft.id} lands at the landing site {site.id}")
                return True
        return False

    def dodge(self, now: float, aircraft: Aircraft, strays: Mapping[str, Vec], *, evades: bool) -> bool:
        """Out from among strays that are too near for any clear route, and then home."""
        return self._issue(now, aircraft, self._offers.dodge(now, aircraft, now + _ALARM, strays, evades=evades))

    def forget(self, aircraft: Aircraft) -> None:
        """It is gone, so its airspace and its pad are free."""
        bookings = [flight.booking for flight in (aircraft.flight, aircraft.proposed) if flight]
        strays.clear(aircraft, self._site)
        for booking in bookings:
            self._ledger.release(booking)
        aircraft.flight = aircraft.proposed = None
        aircraft.report = aircraft.last_fix = Report(aircraft.report.clock)
        self._site.stations.note_standing(aircraft, None)
        self._ledger.hold(aircraft.id, [])

    def reconcile(self, now: float, aircraft: Aircraft, report: Report) -> None:
        was_up = aircraft.report.state in ("air", "pilot")
        changed = report.state != aircraft.report.state
        if report.false_pack and not aircraft.report.false_pack and report.state == "ground":
            self._site.notices.append(f"{aircraft.id} reads full, but by its voltage it holds {report.charge or 0:.0%}")
        aircraft.report, aircraft.received = report, now
        aircraft.note_flying(now)
        aircraft.heard = now if report.t is None else min(now, report.t)
        if report.state != "pilot":
            aircraft.handed_back = None
        if report.order and report.order.id == report.flying and aircraft.flies_unknown_order:
            changed |= self._adopt(aircraft, report.order)
        if aircraft.proposed:
            changed |= self._settle(now, aircraft, aircraft.proposed, report)
        if aircraft.flight and report.state == "ground" and report.flying != aircraft.flight.order.id:
            if report.refusal and not was_up:
                self._refused(now, aircraft, report.refusal)
            self._ledger.release(aircraft.flight.booking)
            aircraft.flight, changed = None, True
        if changed or (report.state == "ground" and (aircraft.is_off_its_pad or not self._ledger.pads(aircraft.id))):
            self._hold_pads(aircraft, report)
        if was_up and report.state == "ground":
            if report.position is None:
                self._site.notices.append(
                    f"{aircraft.id} has landed with no position: find it, and clear it off any pad"
                )
            aircraft.landed, aircraft.landed_with = now, aircraft.charge
            aircraft.rests_until = now + self._site.stations.by_id[aircraft.pad.station].setup
        strays.note_progress(aircraft, self._site)
        if aircraft.astray or report.state != "ground":
            strays.track(now, aircraft, self._site)

    def _adopt(self, aircraft: Aircraft, order: Order) -> bool:
        old, route = aircraft.flight, order.route
        if old is None or route is None:
            return False
        self._ledger.release(old.booking)
        pad = self._site.stations.pad_under(aircraft, route.destination) or old.pad
        aircraft.flight = Flight(order, route, pad, self._ledger.note(aircraft.id, route))
        return True

    def _settle(self, now: float, aircraft: Aircraft, proposed: Flight, report: Report) -> bool:
        order = proposed.order
        if report.flying == order.id:
            if aircraft.flight:
                self._ledger.release(aircraft.flight.booking)
            aircraft.flight, aircraft.missed = proposed, 0
        elif report.answered >= order.id or (report.t or 0.0) > order.branch + CLOCK_DOUBT:
            if report.answered == order.id and report.refusal:
                self._refused(now, aircraft, report.refusal)
            aircraft.missed += (report.t or 0.0) >= order.branch and report.state == "air"
            self._ledger.release(proposed.booking)
        else:
            return False
        aircraft.proposed = None
        return True

    def _refused(self, now: float, aircraft: Aircraft, reason: str) -> None:
        self._site.notices.append(f"{aircraft.id} did not take its order: {reason}")
        if aircraft.report.state == "ground":
            aircraft.rests_until = now + _REST_AFTER_REFUSAL

    def _hold_pads(self, aircraft: Aircraft, report: Report) -> None:
        """The pad that it stands on, and those that its routes end on."""
        pads = [flight.pad for flight in (aircraft.flight, aircraft.proposed) if flight]
        if report.state == "ground" and (position := report.position):
            held = min(self._ledger.pads(aircraft.id), key=lambda pad: across(pad.at, position), default=None)
            if held is None or across(held.at, position) > aircraft.spec.airframe.on_pad:
                held = self._site.stations.pad_under(aircraft, position) or held
            if self._site.stations.note_standing(aircraft, position) and not pads:
                self._ledger.hold(aircraft.id, [])  # for the one whose pad it has taken
            elif held:
                aircraft.pad = held
                self._ledger.hold(aircraft.id, [held, *pads])
        elif report.state == "air" and pads:
            self._ledger.hold(aircraft.id, pads)

    def _issue(self, now: float, aircraft: Aircraft, offer: Offer | None, shift: Shift | None = None) -> bool:
        if offer is None or gate.objection(now, request := offer.request, aircraft, self._site):
            return False
        old, route = aircraft.flight, request.route
        exposure = self._ledger.exposure(aircraft.id, route.since(request.settled)) if request.exposed else None
        order = Order(
            next(self._ids),
            old.order.id if old else NO_ORDER,
            request.branch,
            route,
            self._escape_height(aircraft, offer.sortie),
            trail=bool((shift and shift.duty.slides) or (old and old.order.trail)),
            evades=request.evades,
            looks=shift.duty.looks if shift else (),
            absorbs=offer.start.absorbs,
        )
        booking, charge = self._ledger.grant(aircraft.id, route, request.pad), aircraft.charge
        aircraft.proposed = Flight(
            order, route, request.pad, booking, shift, old.launched_with if old else charge, exposure
        )
        return True

    def _escape_height(self, aircraft: Aircraft, sortie: Sortie) -> float:
        """The lowest layer above the route that other flights to its station use least, to cruise or to escape.

        The layer next above counts as used, since a relief that is not booked yet may come in it.
        """
        layers, highest = self._site.layers, max(leg.to[2] for leg in sortie.route.legs)
        plans = (other.plan for other in self._fleet if other is not aircraft)
        neighbours = [plan for plan in plans if plan and plan.pad.station == sortie.pad.station]
        escapes = Counter(plan.order.escape_height for plan in neighbours)
        cruises = {round(leg.to[2]) for plan in neighbours for leg in plan.route.legs} | {
            highest + layers.spacing.vertical
        }

        def use(height: float) -> float:
            return escapes[height] + _CRUISED * any(abs(height - other) < layers.spacing.vertical for other in cruises)

        above = [height for height in layers.for_escape if height >= highest + layers.spacing.vertical]
        return min(above or layers.for_escape[::-1], key=use)


def _notice(aircraft: Aircraft) -> float:
    """On a slow or lossy link an order needs longer, and is repeated more often meanwhile."""
    return NOTICE * min(_MOST_NOTICES, max(1, aircraft.missed))


def _has(aircraft: Aircraft, site: XY) -> bool:
    """Whether it stands there, or is bound there."""
    report, plan = aircraft.report, aircraft.plan
    place = (report.escape or plan.route).destination if plan else aircraft.last_fix.position
    return place is not None and across(place, site) <= 2 * aircraft.spec.airframe.on_pad
