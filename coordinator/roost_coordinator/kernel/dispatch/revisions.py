"""Revises flights whose duty has changed, whose charge falls short, or whose way is no longer clear."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from roost_coordinator.kernel.duty import HOLDING, Duty, Shift, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.records import Flight
from roost_coordinator.kernel.flights.tower import NOTICE, Tower
from roost_coordinator.kernel.flights.trips import spare_time
from roost_coordinator.kernel.site import Site
from roost_coordinator.kernel.surveillance.strays import is_unsteered
from roost_protocol.flight.energy import REVISE_MARGIN
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import across
from roost_protocol.links.messages import NO_ORDER, OrderId

_RETRY = 2.0  # s after a revision could not be had
_TIME_TO_TURN = 15.0
_TIME_TO_EVADE = 30.0
_TIME_TO_DODGE = 12.0
_COMING, _PASSING = 1.0, 8.0  # s of a stray's way, before and after they would meet, that a dodge keeps off
_WORTH_MOVING = 60.0  # s of a shift
_NEXT_MOVE = 20.0  # s
_SAME_PLACE = 0.5
_DODGE = 6.0  # s for which it is then left alone
_SIDESTEP = 11.0  # s for which a second dodge from the same strays would only stop the first


class Reviser:
    def __init__(self, fleet: Mapping[str, Aircraft], tower: Tower, site: Site) -> None:
        self._fleet, self._tower, self._site = fleet, tower, site
        self._retry: dict[Aircraft, float] = {}
        self._next_move: dict[Aircraft, float] = {}
        self._next_withdrawal: dict[Aircraft, float] = {}
        self._brought_down: dict[Aircraft, OrderId] = {}
        self._dodges: dict[Aircraft, tuple[OrderId, tuple[str, ...], float]] = {}  # from whom, and until when
        self._crossed: dict[str, float] = {}
        self._pressed: set[str] = set()  # about to meet one that is worth some of their reserve
        self._threats: dict[str, dict[str, Route]] = {}  # the strays that each is about to meet, and their ways there
        self._version = site.version
        self._closed: dict[OrderId, float] = {}  # when each route planned before a keep-out or a wind is spoilt by it

    def look_ahead(self, now: float) -> Iterator[None]:
        """In slices, and before any flight is tended."""
        self._crossed, self._pressed, self._threats = {}, set(), defaultdict(dict)
        strays = [
            (each.id, route, each.astray.drift)
            for each in self._fleet.values()
            if each.astray
            for route in each.astray.routes
        ]
        strays += [(traffic.name, route, 0.0) for traffic in self._site.traffic for route in traffic.surprises]
        for name, route, drift in strays if any(each.takes_orders(now) for each in self._fleet.values()) else ():
            for other, time in self._site.ledger.in_the_way(name, route, now + NOTICE, drift):
                self._crossed[other] = min(time, self._crossed.get(other, time))
                if time < now + _TIME_TO_EVADE and self._is_worth_the_reserve(name, other):
                    self._pressed.add(other)
                if time < now + _TIME_TO_DODGE and name in self._fleet and _is_seen_astray(now, self._fleet[name]):
                    self._threats[other].setdefault(name, route.until(time + _PASSING).since(time - _COMING))
            yield
        if self._version != (version := self._site.version):
            closed = {}
            for aircraft in tuple(self._fleet.values()):
                for flight in filter(None, (aircraft.flight, aircraft.proposed)):
                    closed[flight.order.id] = _spoilt_at(flight.route.since(now), aircraft.navigator)
                    yield
            self._version, self._closed = version, closed

    def blocked_at(self, aircraft: Aircraft) -> float:
        """When its flight meets a stray, a keep-out or too much wind, as last looked ahead."""
        closed = self._closed.get(aircraft.flight.order.id, math.inf) if self._closed and aircraft.flight else math.inf
        return min(self._crossed.get(aircraft.id, math.inf), closed)

    def _is_worth_the_reserve(self, stray: str, other: str) -> bool:
        """One that is only silent is mostly on its route, and a route that is not exposed passes it even if not."""
        if stray not in self._fleet or other not in self._fleet:
            return True
        report, flights = self._fleet[stray].report, (self._fleet[name].flight for name in (stray, other))
        is_off = report.escape or report.late > 1.0 or report.state != "air" or report.position is None
        return bool(is_off) or any(flight and flight.exposure for flight in flights)

    def restrain(self, now: float, aircraft: Aircraft) -> None:
        """For one that may take no duty."""
        flight, restraint = aircraft.flight, aircraft.restraint
        if flight is None or not self._may_revise(now, aircraft):
            return
        shift = flight.shift if flight.shift and flight.shift.ends > now + NOTICE else None
        if aircraft.report.state != "air" or restraint not in ("hold", "land"):
            self.tend(now, aircraft, None)
        elif restraint == "hold" and shift and shift.duty.key[0] == HOLDING:
            self.tend(now, aircraft, shift.duty)
        elif restraint == "hold":
            if not self._tower.hold(now, aircraft):
                self.tend(now, aircraft, shift.duty if shift else None)
        elif self._brought_down.get(aircraft) != flight.order.id:
            site = aircraft.landing_site
            is_ordered = self._tower.divert(now, aircraft, site) if site else self._tower.bring_down(now, aircraft)
            if is_ordered and aircraft.proposed:
                self._brought_down[aircraft] = aircraft.proposed.order.id
            else:
                self.tend(now, aircraft, None)

    def is_coming_down(self, aircraft: Aircraft) -> bool:
        """Whether it has reported that it flies the order which a `land` gave."""
        return aircraft.flight is not None and self._brought_down.get(aircraft) == aircraft.flight.order.id

    def _may_revise(self, now: float, aircraft: Aircraft) -> bool:
        return aircraft.takes_orders(now) and now >= self._retry.get(aircraft, now)

    def tend(self, now: float, aircraft: Aircraft, duty: Duty | None, until: float = -math.inf) -> None:
        """`duty` is its duty as that is now wanted, if it is. It is to stay `until` then, before any tanker."""
        flight = aircraft.flight
        if flight is None or not self._may_revise(now, aircraft):
            return
        stations = self._site.stations
        is_shut_in = aircraft.pad in stations.former or not stations.docks.is_open(aircraft.pad.station)
        is_barred = aircraft.awaits_ready or is_shut_in
        if is_barred and aircraft.report.state == "ground" and self._tower.send_home(now, aircraft):
            return
        shift = flight.shift if flight.shift and flight.shift.ends > now + NOTICE else None
        blocked = self.blocked_at(aircraft)
        unsafe = blocked < math.inf or (shift is not None and _falls_short(now, aircraft, flight))
        unsafe |= stations.is_closed(flight.pad) and stations.pad_near(aircraft, flight.route.destination) != flight.pad
        until = -math.inf if unsafe else until
        stays_on = shift and duty and min(until, duty.work.ends) > shift.ends + 1.0
        is_unwanted = duty != shift.duty if shift else flight.shift is None and _works_on(now, flight)
        if not (unsafe or stays_on or is_unwanted):
            self._save_the_reserve(now, aircraft, flight)
            if flight.order.other_pads and aircraft.takes_orders(now):
                self._withdraw_closed_pads(now, aircraft, flight, shift)
            if shift and shift.duty.kind is Work.STAND and aircraft.takes_orders(now):
                self._move_in(now, aircraft, flight.route, shift)
            return
        # On the way out there is no need to stop: unless that way is blocked, the change can wait for the work.
        if (
            shift
            and duty
            and self._tower.revise(
                now, aircraft, shift, duty, at_once=blocked < shift.begins + _TIME_TO_TURN, until=until
            )
        ):
            return
        can_wait = aircraft.available and not (unsafe or flight.exposure)
        if (unsafe or duty is None) and self._tower.send_home(now, aircraft, can_wait=can_wait):
            return
        evades = aircraft.id in self._pressed
        if evades and self._tower.send_home(now, aircraft, evades=True):
            return
        if self._has_no_pad(now, aircraft, flight) and self._tower.divert(now, aircraft):
            return
        threats = self._threats.get(aircraft.id)
        order, dodged, until = self._dodges.get(aircraft, (NO_ORDER, (), now))
        is_dodging = order == flight.order.id and now < until and all(name in dodged for name in threats or ())
        has_dodged = threats and not is_dodging and self._tower.dodge(now, aircraft, threats, evades=evades)
        if threats and has_dodged and aircraft.proposed:
            self._dodges[aircraft] = aircraft.proposed.order.id, tuple(threats), now + _SIDESTEP
        self._retry[aircraft] = now + (_DODGE if has_dodged else _RETRY)

    def _has_no_pad(self, now: float, aircraft: Aircraft, flight: Flight) -> bool:
        """Once no way home was found: its route ends in a keep-out, or would take more than half of its reserve."""
        if across(flight.route.destination, flight.pad.at) > _SAME_PLACE:
            return False
        airframe = aircraft.spec.airframe
        is_spent = spare_time(now, aircraft, flight.route) < -airframe.reserve * airframe.endurance / 2
        return is_spent or (
            self._closed.get(flight.order.id, math.inf) < math.inf and self._site.stations.is_closed(flight.pad)
        )

    def _move_in(self, now: float, aircraft: Aircraft, route: Route, shift: Shift) -> None:
        """From beside its post, once reports show that nobody is there or still has to pass."""
        is_due = shift.begins <= now < shift.ends - _WORTH_MOVING and now >= self._next_move.get(aircraft, now)
        if not is_due:
            return
        work, leaves = shift.duty.work, route.position(shift.ends)
        if math.dist(leaves, work.origin) < _SAME_PLACE:
            return
        self._next_move[aircraft] = now + _RETRY
        if not self._site.ledger.exposure(aircraft.id, Route(leaves, now).to(work.origin, shift.ends)):
            self._next_move[aircraft] = now + _NEXT_MOVE
            self._tower.move_in(now, aircraft, shift)

    def _withdraw_closed_pads(self, now: float, aircraft: Aircraft, flight: Flight, shift: Shift | None) -> None:
        """It may turn to any pad that its order names. A new order names none that is closed."""
        named = (pad for pad in self._site.ledger.pads(aircraft.id) if pad.at in flight.order.other_pads)
        is_due = now >= self._next_withdrawal.get(aircraft, now)
        if not (is_due and any(map(self._site.stations.is_closed_on_the_ground, named))):
            return
        self._next_withdrawal[aircraft] = now + _RETRY
        if shift:
            self._tower.revise(now, aircraft, shift, shift.duty, at_once=False)
        else:
            self._tower.send_home(now, aircraft, can_wait=True)

    def _save_the_reserve(self, now: float, aircraft: Aircraft, flight: Flight) -> None:
        """What it evades may have gone since."""
        if flight.order.evades and _falls_short(now, aircraft, flight):
            if not self._tower.send_home(now, aircraft):
                self._tower.cut_short(now, aircraft, flight)
            self._retry[aircraft] = now + _RETRY


def _works_on(now: float, flight: Flight) -> bool:
    """An order that was learnt from a report comes with no shift, though it may have work."""
    leaves = max(now, flight.order.branch) + _TIME_TO_TURN
    return any(leg.use == "work" and leg.at > leaves for leg in flight.route.legs)


def _is_seen_astray(now: float, aircraft: Aircraft) -> bool:
    """A dodge is for one that is off its route or has just fallen silent, and not for the lag that a wind may bring."""
    report = aircraft.report
    off = report.escape or report.late > 1.0 or report.state == "pilot" or is_unsteered(now, aircraft)
    return bool(off) and aircraft.is_heard(now)


def _spoilt_at(route: Route, navigator: Navigator) -> float:
    closed_at = navigator.clear_until(route)
    if navigator.reopened and navigator.reopened[0] < closed_at < math.inf:
        return _spoilt_at(route, navigator.reopened[1])
    return min(closed_at, navigator.too_fast_at(route))


def _falls_short(now: float, aircraft: Aircraft, flight: Flight) -> bool:
    return spare_time(now, aircraft, flight.route) < REVISE_MARGIN
