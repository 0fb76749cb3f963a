"""Issues orders, and keeps the ledger true to what each aircraft says that it is flying.

An order is checked for energy, and has its airspace and pad, before it exists. A revision and the route that it
revises both stay reserved until a report shows which one is flown.
"""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from roost_coordinator.airspace import strays
from roost_coordinator.duty import Duty, Shift
from roost_coordinator.fleet import CLOCK_DOUBT, Aircraft, Flight
from roost_coordinator.flights.dodging import sidesteps
from roost_coordinator.flights.placement import sinking
from roost_coordinator.flights.sortie import Planner, Sortie, Start
from roost_coordinator.flights.trips import spare_time
from roost_coordinator.site import Site
from roost_protocol.config import SMOOTHING
from roost_protocol.energy import time_left, time_to_plan
from roost_protocol.messages import NO_ORDER, Order, Report
from roost_protocol.navigator import take_off
from roost_protocol.vectors import Vec, across

NOTICE = 3.0  # s from an order to its branch, for it to get through
HOLDING = ""  # in place of a task's id

_ALARM = 1.5  # s in its place, when an order that is lost does no more harm than none
_HEARD = 0.75  # s from a report until the order in its answer is taken, on a good link
_MOST_NOTICES = 4
_CRUISED = 2.5  # a layer that is in use is worse than one which two others might escape at
_REST_AFTER_REFUSAL = 5.0


class Tower:
    def __init__(self, epoch: int, fleet: Sequence[Aircraft], site: Site) -> None:
        self._ids = ((epoch, number) for number in itertools.count(1))
        self._fleet, self._site, self._ledger = fleet, site, site.ledger

    def send_to_work(self, now: float, aircraft: Aircraft, duty: Duty) -> bool:
        """From its pad, or off its route."""
        if aircraft.flight is None and not self._site.stations.docks.is_open(aircraft.pad.station):
            return False
        sortie = self._propose(now, aircraft, duty, now + NOTICE)
        if sortie is None:
            return False
        shift = Shift(aircraft.id, duty, sortie.begins, sortie.ends, sortie.delay)
        if not self._issue(aircraft, sortie, now + NOTICE, shift):
            return False
        if aircraft.flight is None and self._site.stations.by_id[aircraft.pad.station].service == "manual":
            self._site.notices.append(f"{aircraft.id} arms in {sortie.route.begins - now:.0f} s: stand clear")
        return True

    def revise(self, now: float, aircraft: Aircraft, shift: Shift, duty: Duty, *, at_once: bool) -> bool:
        """Plan the rest of a shift again, for its duty as that now stands."""
        is_chase = duty.chases and not aircraft.missed
        soonest = now + (min(NOTICE, self._site.mission.report_every + _HEARD) if is_chase else _notice(aircraft))
        branch = soonest if at_once else max(soonest, shift.begins + 1.0)
        owed = 0.0 if duty == shift.duty else max(0.0, shift.begins + duty.minimum - branch)
        rest = replace(duty, work=duty.work.delayed(shift.delay), slides=False, minimum=owed)
        sortie = self._propose(now, aircraft, rest, branch)
        if sortie is None:
            return False
        begins = shift.begins if sortie.begins <= branch else sortie.begins
        return self._issue(aircraft, sortie, branch, Shift(aircraft.id, duty, begins, sortie.ends, shift.delay))

    def send_home(self, now: float, aircraft: Aircraft, *, evades: bool = False) -> bool:
        flight, branch = aircraft.flight, now + (NOTICE if evades else _notice(aircraft))
        if flight is None:
            return True
        if aircraft.report.state == "ground":
            if now >= flight.route.begins:
                return False
            order = Order(next(self._ids), flight.order.id, flight.route.begins, None)
            aircraft.proposed = Flight(order, flight.route, flight.pad, self._ledger.note(aircraft.id, flight.route))
            return True
        left = time_left(aircraft.spec.airframe, *_energy(aircraft), evades=evades)
        start = self._start(now, aircraft, None, branch, left)
        sortie = Planner(self._site, aircraft, start).home() if start else None
        return sortie is not None and self._issue(aircraft, sortie, branch, None, evades=evades)

    def hold(self, now: float, aircraft: Aircraft) -> bool:
        """Where it can next stop, for as long as its charge and other traffic allow."""
        start = self._start(now, aircraft, None, now + NOTICE, time_to_plan(aircraft.spec.airframe, *_energy(aircraft)))
        sortie = Planner(self._site, aircraft, start).waiting() if start else None
        if sortie is None:
            return False
        work = sortie.route.since(sortie.begins).until(sortie.ends)
        duty = Duty(key=(HOLDING, aircraft.id, 0), priority=0, work=work, minimum=0.0)
        return self._issue(aircraft, sortie, now + NOTICE, Shift(aircraft.id, duty, sortie.begins, sortie.ends))

    def bring_down(self, now: float, aircraft: Aircraft) -> bool:
        start = self._start(now, aircraft, None, now + NOTICE, time_left(aircraft.spec.airframe, *_energy(aircraft)))
        sortie = Planner(self._site, aircraft, start).down() if start else None
        return sortie is not None and self._issue(aircraft, sortie, now + NOTICE, None)

    def dodge(self, now: float, aircraft: Aircraft, strays: Mapping[str, Vec]) -> bool:
        """Out from among strays that are too near for any clear route, and then home."""
        left = time_left(aircraft.spec.airframe, *_energy(aircraft), evades=True)
        start = self._start(now, aircraft, None, now + _ALARM, left)
        if start is None:
            return False
        for stem in sidesteps(self._site, aircraft, start.stem, strays):
            if sortie := Planner(self._site, aircraft, Start(stem, start.allowance)).home():
                short = spare_time(now, aircraft, sortie.route) < _ALARM
                return self._issue(aircraft, sortie, now + _ALARM, None, settled=stem.ends, evades=short)
        return False

    def forget(self, aircraft: Aircraft) -> None:
        """It is gone, so its airspace and its pad are free."""
        bookings = [flight.booking for flight in (aircraft.flight, aircraft.proposed) if flight]
        strays.clear(aircraft, self._site)
        for booking in bookings:
            self._ledger.release(booking)
        aircraft.flight = aircraft.proposed = None
        aircraft.report = aircraft.last_fix = Report(aircraft.report.clock)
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
        if changed or (report.state == "ground" and aircraft.is_off_its_pad):
            self._hold_pads(aircraft, report)
        if was_up and report.state == "ground":
            if report.position is None:
                self._site.notices.append(
                    f"{aircraft.id} has landed with no position: find it, and clear it off any pad"
                )
            aircraft.landed, aircraft.landed_with = now, aircraft.charge
            aircraft.rests_until = now + self._site.stations.by_id[aircraft.pad.station].setup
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
            if held:
                aircraft.pad = held
                self._ledger.hold(aircraft.id, [held, *pads])
        elif report.state == "air" and pads:
            self._ledger.hold(aircraft.id, pads)

    def _propose(self, now: float, aircraft: Aircraft, duty: Duty, branch: float) -> Sortie | None:
        start = self._start(now, aircraft, duty, branch, time_to_plan(aircraft.spec.airframe, *_energy(aircraft)))
        return Planner(self._site, aircraft, start).for_duty(duty) if start else None

    def _start(
        self, now: float, aircraft: Aircraft, duty: Duty | None, branch: float, allowance: float
    ) -> Start | None:
        if aircraft.flight is None:
            return Start(take_off(aircraft.pad.at).delayed(branch), allowance)
        route, shift = aircraft.flight.route, aircraft.flight.shift
        if route.use(branch) in (None, "launch", "land") or aircraft.report.state != "air":
            return None
        route = route.since(now - aircraft.report.late - SMOOTHING)
        in_formation = shift and shift.duty.in_formation and shift.begins <= branch <= shift.ends
        breaks_off = in_formation and shift and (duty is None or duty.key != shift.duty.key)
        stem = sinking(route, branch, self._site.layers) if breaks_off else route.until(branch)
        return Start(stem, allowance + SMOOTHING)

    def _issue(
        self,
        aircraft: Aircraft,
        sortie: Sortie,
        branch: float,
        shift: Shift | None,
        *,
        settled: float = 0.0,
        evades: bool = False,
    ) -> bool:
        old, route = aircraft.flight, sortie.route
        if old is None:
            branch = route.begins
        booking = self._ledger.commit(aircraft.id, route, sortie.pad, settled=max(branch, settled))
        if booking is None:
            return False
        base = old.order.id if old else NO_ORDER
        trail = bool((shift and shift.duty.slides) or (old and old.order.trail))
        escape_height, looks = self._escape_height(aircraft, sortie), shift.duty.looks if shift else ()
        order = Order(next(self._ids), base, branch, route, escape_height, trail, evades, looks)
        aircraft.proposed = Flight(
            order, route, sortie.pad, booking, shift, old.launched_with if old else aircraft.charge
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


def _energy(aircraft: Aircraft) -> tuple[float, float]:
    return aircraft.charge, aircraft.report.drain
