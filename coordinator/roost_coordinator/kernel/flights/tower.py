"""Issues orders, and keeps the ledger true to what each aircraft says that it is flying.

An order passes the gate, and has its airspace and pad, before it exists. A revision and the route that it revises
both stay reserved until a report shows which one is flown.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from functools import partial

from msgspec.structs import replace

from roost_coordinator.kernel.duty import HOLDING, Duty, Shift, Work
from roost_coordinator.kernel.fleet.aircraft import CLOCK_DOUBT, Aircraft
from roost_coordinator.kernel.fleet.records import Flight, Orders
from roost_coordinator.kernel.flights import gate
from roost_coordinator.kernel.flights.offers import Offer, Offers
from roost_coordinator.kernel.flights.other_pads import nearer_pad, other_pads
from roost_coordinator.kernel.flights.shooting import shoots_for
from roost_coordinator.kernel.flights.sortie import Sortie
from roost_coordinator.kernel.flights.tanking import saving_for
from roost_coordinator.kernel.memory import Grant, Reservations
from roost_coordinator.kernel.notices import Topic
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, ZERO, across, raised
from roost_protocol.links.messages import NO_ORDER, Order, Report

NOTICE = 3.0  # s from an order to its branch, for it to get through

_ALARM = 1.5  # s in its place, when an order that is lost does no more harm than none
_HEARD = 0.75  # s from a report until the order in its answer is taken, on a good link
_MOVING_COSTS, _ON_THE_SPOT = 0.5, 0.5  # s, and m
_MOST_NOTICES = 4
_WORTH_CHANGING = 2.0  # s
_CRUISED = 2.5  # a layer that is in use is worse than one which two others might escape at
_REST_AFTER_REFUSAL = 5.0


class Tower:
    def __init__(self, epoch: int, orders: Mapping[Aircraft, Orders], site: Site) -> None:
        self._ids = ((epoch, number) for number in itertools.count(1))
        self._orders, self._site, self._ledger = orders, site, site.ledger
        self._offers = Offers(orders.keys(), site)

    def send_to_work(self, now: float, aircraft: Aircraft, duty: Duty) -> bool:
        """From its pad, or off its route."""
        if aircraft.flight is None and not self._site.stations.docks.is_open(aircraft.pad.station):
            return False
        saving = saving_for(now, aircraft, duty, self._site, -math.inf)
        offer = self._offers.for_duty(now, aircraft, duty, now + NOTICE, saving)
        if offer is None:
            return False
        sortie = offer.sortie
        if not self._issue(now, aircraft, offer, Shift(aircraft.id, duty, sortie.begins, sortie.ends, sortie.delay)):
            return False
        if aircraft.flight is None and self._site.stations.by_id[aircraft.pad.station].service == "manual":
            self._site.notices.post(Topic.ARMS, aircraft.id, seconds=sortie.route.begins - now)
        return True

    def revise(
        self, now: float, aircraft: Aircraft, shift: Shift, duty: Duty, *, at_once: bool, until: float = -math.inf
    ) -> bool:
        """Plan the rest of a shift again, for its duty as that now stands. It leaves for no tanker before `until`."""
        is_chase, late = duty.kind is Work.CHASE and not aircraft.missed, aircraft.report.late
        soonest = now + (min(NOTICE, self._site.mission.report_every + _HEARD) if is_chase else _notice(aircraft))
        branch = soonest if at_once else max(soonest, shift.begins + late + 1.0)
        owed = 0.0 if duty == shift.duty else max(0.0, shift.begins + duty.minimum - branch)
        if duty == shift.duty and until > shift.ends:
            owed = max(0.0, shift.ends + 1.0 - branch)
        delay = shift.delay + late * duty.slides
        kind = Work.TRACK if duty.slides else duty.kind  # its times are fixed by now
        rest = replace(duty, work=duty.work.delayed(delay), kind=kind, minimum=owed)
        saving = saving_for(now, aircraft, duty, self._site, max(until, shift.ends + late))
        if (offer := self._offers.for_duty(now, aircraft, rest, branch, saving)) is None:
            return False
        sortie = offer.sortie
        begins = shift.begins if sortie.begins <= offer.start.settled else sortie.begins
        return self._issue(now, aircraft, offer, Shift(aircraft.id, duty, begins, sortie.ends, delay))

    def move_in(self, now: float, aircraft: Aircraft, shift: Shift) -> bool:
        """From beside its post onto the spot, if that costs none of its shift."""
        saving = saving_for(now, aircraft, shift.duty, self._site, shift.ends)
        offer = self._offers.moving_in(now, aircraft, shift.duty, now + _notice(aircraft), saving)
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
            self._orders[aircraft].proposed = Flight(
                order, flight.route, flight.pad, self._ledger.note(aircraft.id, flight.route)
            )
            return True
        return self._issue(now, aircraft, self._offers.home(now, aircraft, branch, evades=evades, can_wait=can_wait))

    def cut_short(self, now: float, aircraft: Aircraft, flight: Flight) -> bool:
        """Home by a way that spends less of the reserve than its own, if there is one."""
        most = aircraft.navigator.cost_from(flight.route, now - aircraft.report.late) - _WORTH_CHANGING
        offer = self._offers.home(now, aircraft, now + _notice(aircraft), evades=True, can_wait=False, most=most)
        return self._issue(now, aircraft, offer)

    def hold(self, now: float, aircraft: Aircraft) -> bool:
        """Where it can next stop, for as long as its charge and other traffic allow."""
        if (offer := self._offers.waiting(now, aircraft, now + NOTICE)) is None:
            return False
        sortie = offer.sortie
        work = sortie.route.since(sortie.begins).until(sortie.ends)
        duty = Duty(key=(HOLDING, aircraft.id, 0), priority=0, kind=Work.TRACK, work=work, minimum=0.0)
        return self._issue(now, aircraft, offer, Shift(aircraft.id, duty, sortie.begins, sortie.ends))

    def bring_down(self, now: float, aircraft: Aircraft) -> bool:
        return self._issue(now, aircraft, self._offers.down(now, aircraft, now + NOTICE))

    def divert(self, now: float, aircraft: Aircraft, wanted: str | None = None) -> bool:
        """To that landing site, or else to the nearest that no other aircraft has."""
        here = aircraft.report.position or ZERO
        for site in sorted(self._site.mission.landing_sites, key=lambda site: across(site.at, here)):
            is_open = wanted in (None, site.id) and not any(
                _has(other, site.at) for other in self._orders if other is not aircraft
            )
            if is_open and self._issue(
                now, aircraft, self._offers.to_site(now, aircraft, now + _notice(aircraft), site.at)
            ):
                self._site.notices.post(Topic.DIVERTED, aircraft.id, site=site.id)
                return True
        return False

    def dodge(self, now: float, aircraft: Aircraft, strays: Mapping[str, Route], *, evades: bool) -> bool:
        """Out from among strays that are too near for any clear route, and then home."""
        return self._issue(now, aircraft, self._offers.dodge(now, aircraft, now + _ALARM, strays, evades=evades))

    def forget(self, aircraft: Aircraft) -> None:
        """It is gone, so its airspace and its pad are free."""
        own = self._orders[aircraft]
        for flight in filter(None, (own.flight, own.proposed)):
            self._ledger.release(flight.booking)
        own.flight = own.proposed = own.spare = None
        self._site.stations.note_standing(aircraft, None)
        self._ledger.hold(aircraft.id, [])

    def find_new_pads(self) -> None:
        """For those that stand where their station was."""
        stations = self._site.stations
        for aircraft in self._orders if stations.former else ():
            held = self._ledger.pads(aircraft.id)
            is_left_behind = aircraft.plan is None and held and stations.former.issuperset(held)
            if is_left_behind and (pad := stations.open_pad(aircraft.id, aircraft.pad)):
                self._ledger.hold(aircraft.id, [*held, pad])

    def hold_nearer_pads(self, now: float) -> None:
        """One that closes gives way to another, or else to the pad that the order ends on."""
        stations = self._site.stations
        for aircraft, own in self._orders.items() if len(stations.by_id) > 1 else ():
            if own.flight is None or own.proposed or not aircraft.is_heard(now):
                continue
            spare = own.spare[1] if own.spare and own.spare[1] != own.flight.pad else None
            if spare and not stations.is_closed_on_the_ground(spare):
                continue
            if pad := nearer_pad(aircraft, own.flight, self._site):
                self._ledger.hold(aircraft.id, [*self._ledger.pads(aircraft.id), pad])
            if pad or spare:
                own.spare = own.flight.order.id, pad or own.flight.pad

    def restore(self, aircraft: Aircraft, saved: Reservations) -> None:
        own, name = self._orders[aircraft], aircraft.id
        own.pad, own.flight, own.proposed = (
            saved.pad,
            self._rebooked(name, saved.flight),
            self._rebooked(name, saved.proposed),
        )
        self._ledger.hold(name, [pad for pad in saved.held if self._ledger.is_open_to(name, pad)])
        own.spare = saved.spare

    def reconcile(self, now: float, aircraft: Aircraft, earlier: Report) -> None:
        """With the report that has just come."""
        own, report = self._orders[aircraft], aircraft.report
        changed = report.state != earlier.state
        if report.order and report.order.id == report.flying and aircraft.flies_unknown_order:
            changed |= self._adopt(aircraft, report.order)
        if own.proposed:
            changed |= self._settle(now, aircraft, own.proposed, report)
        if own.flight and report.state == "ground" and report.flying != own.flight.order.id:
            if report.refusal and earlier.state not in ("air", "pilot"):
                self._refused(now, aircraft, report.refusal)
            self._ledger.release(own.flight.booking)
            own.flight, changed = None, True
        if changed or (report.state == "ground" and (aircraft.is_off_its_pad or not self._ledger.pads(aircraft.id))):
            self._hold_pads(aircraft, report)

    def note_landing(self, now: float, aircraft: Aircraft) -> None:
        self._orders[aircraft].rests_until = now + self._site.stations.by_id[aircraft.pad.station].setup

    def _rebooked(self, name: str, grant: Grant | None) -> Flight | None:
        route = grant and (grant.order.route or grant.route)
        return (
            Flight(grant.order, route, grant.pad, self._ledger.note(name, route), grant.shift)
            if grant and route
            else None
        )

    def _adopt(self, aircraft: Aircraft, order: Order) -> bool:
        old, route = aircraft.flight, order.route
        if old is None or route is None:
            return False
        self._ledger.release(old.booking)
        under = partial(self._site.stations.pad_under, aircraft)
        pad, others = under(route.destination), (under(raised(at, 0.0)) for at in order.other_pads)
        self._ledger.hold(aircraft.id, [*self._ledger.pads(aircraft.id), *filter(None, (pad, *others))])
        self._orders[aircraft].flight = Flight(order, route, pad or old.pad, self._ledger.note(aircraft.id, route))
        return True

    def _settle(self, now: float, aircraft: Aircraft, proposed: Flight, report: Report) -> bool:
        order, own = proposed.order, self._orders[aircraft]
        if report.flying == order.id:
            if aircraft.flight:
                self._ledger.release(aircraft.flight.booking)
            own.flight, own.missed = proposed, 0
        elif report.answered >= order.id or (report.t or 0.0) > order.branch + CLOCK_DOUBT:
            if report.answered == order.id and report.refusal:
                self._refused(now, aircraft, report.refusal)
            own.missed += (report.t or 0.0) >= order.branch and report.state == "air"
            self._ledger.release(proposed.booking)
        else:
            return False
        own.proposed = None
        return True

    def _refused(self, now: float, aircraft: Aircraft, reason: str) -> None:
        self._site.notices.post(Topic.ORDER_REFUSED, aircraft.id, cause=reason)
        if aircraft.report.state == "ground":
            self._orders[aircraft].rests_until = now + _REST_AFTER_REFUSAL

    def _hold_pads(self, aircraft: Aircraft, report: Report) -> None:
        """The pad that it stands on, and those that its routes end on or may turn back to."""
        flights = [flight for flight in (aircraft.flight, aircraft.proposed) if flight]
        behind = {at for flight in flights for at in flight.order.other_pads}
        turned_to = report.escape and self._site.stations.pad_under(aircraft, report.escape.destination)
        behind |= {turned_to.at} if turned_to else set()
        pads = [flight.pad for flight in flights if self._ledger.is_open_to(aircraft.id, flight.pad)]
        pads += [pad for pad in self._ledger.pads(aircraft.id) if pad.at in behind]
        own = self._orders[aircraft]
        own.spare = own.spare if own.spare and own.flight and own.spare[0] == own.flight.order.id else None
        pads += [own.spare[1]] if own.spare and self._ledger.is_open_to(aircraft.id, own.spare[1]) else []
        if report.state == "ground" and (position := report.position):
            held = min(self._ledger.pads(aircraft.id), key=lambda pad: across(pad.at, position), default=None)
            if held is None or across(held.at, position) > aircraft.spec.airframe.on_pad:
                held = self._site.stations.pad_under(aircraft, position) or held
            if self._site.stations.note_standing(aircraft, position) and not pads:
                self._ledger.hold(aircraft.id, [])  # for the one whose pad it has taken
            elif held:
                own.pad = held
                self._ledger.hold(aircraft.id, [held, *pads])
        elif report.state == "air" and pads:
            self._ledger.hold(aircraft.id, pads)

    def _issue(self, now: float, aircraft: Aircraft, offer: Offer | None, shift: Shift | None = None) -> bool:
        if offer is None or gate.objection(now, request := offer.request, aircraft, self._site):
            return False
        old, route = aircraft.flight, request.route
        exposure = self._ledger.exposure(aircraft.id, route.since(request.settled)) if request.exposed else None
        others = other_pads(now, aircraft, request, shift, self._site)
        self._ledger.hold(aircraft.id, [*self._ledger.pads(aircraft.id), *others])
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
            shoots=shoots_for(shift, old.order if old else None, now, request.branch, offer.start.absorbs),
            other_pads=tuple(pad.at for pad in others),
            line=shift.duty.line if shift else None,
            refuge_height=self._refuge_height(aircraft, offer.sortie),
        )
        booking, charge = self._ledger.grant(aircraft.id, route, request.pad), aircraft.charge
        self._orders[aircraft].proposed = Flight(
            order, route, request.pad, booking, shift, old.launched_with if old else charge, exposure
        )
        return True

    def _escape_height(self, aircraft: Aircraft, sortie: Sortie) -> float:
        """The lowest layer above the route that other flights to its station use least, to cruise or to escape.

        The layer next above counts as used, since a relief that is not booked yet may come in it.
        """
        layers, highest = self._site.layers, max(leg.to[2] for leg in sortie.route.legs)
        plans = (other.plan for other in self._orders if other is not aircraft)
        neighbours = [plan for plan in plans if plan and plan.pad.station == sortie.pad.station]
        escapes = Counter(plan.order.escape_height for plan in neighbours)
        cruises = {round(leg.to[2]) for plan in neighbours for leg in plan.route.legs} | {
            highest + layers.spacing.vertical
        }

        def use(height: float) -> float:
            return escapes[height] + _CRUISED * any(abs(height - other) < layers.spacing.vertical for other in cruises)

        above = [height for height in layers.for_escape if height >= highest + layers.spacing.vertical]
        return min(above or layers.for_escape[::-1], key=use)

    def _refuge_height(self, aircraft: Aircraft, sortie: Sortie) -> float:
        """The lowest layer above the route that the fewest others have, since all may leave their routes at once."""
        layers, highest = self._site.layers, max(leg.to[2] for leg in sortie.route.legs)
        taken = Counter(
            other.plan.order.refuge_height for other in self._orders if other.plan and other is not aircraft
        )
        above = [
            height for height in layers.for_escape if height >= highest + 2 * layers.spacing.vertical - _ON_THE_SPOT
        ]
        return min(above or layers.for_escape[::-1], key=taken.__getitem__)


def _notice(aircraft: Aircraft) -> float:
    """On a slow or lossy link an order needs longer, and is repeated more often meanwhile."""
    return NOTICE * min(_MOST_NOTICES, max(1, aircraft.missed))


def _has(aircraft: Aircraft, site: XY) -> bool:
    """Whether it stands there, or is bound there."""
    report, plan = aircraft.report, aircraft.plan
    place = (report.escape or plan.route).destination if plan else aircraft.last_fix.position
    return place is not None and across(place, site) <= 2 * aircraft.spec.airframe.on_pad
