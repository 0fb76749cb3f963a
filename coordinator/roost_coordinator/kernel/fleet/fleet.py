"""Owns what each aircraft has reported, and the state that follows from it."""

from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType

from msgspec.structs import replace

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.duty import HOLDING
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.records import Limits, Link, Orders, Service, Whereabouts
from roost_coordinator.kernel.fleet.states import TRANSITIONS, Change, State
from roost_coordinator.kernel.notices import NoticeBoard, Topic
from roost_mission.model import Vehicle
from roost_protocol.flight.navigator import Navigator
from roost_protocol.links.messages import Fix, Mark, Report

_REORDERING = 30.0  # s; a report whose clock is further back than this comes from a restarted aircraft
_SAME_FIX = 1.0  # s
_BLIND_UNHEARD = 8.0  # s, as a guess
_MARKS_AHEAD = 10.0  # s by which a mark may seem to be from the future


class Fleet:
    def __init__(self, members: Iterable[tuple[Vehicle, Navigator, Pad]], notices: NoticeBoard) -> None:
        self._notices = notices
        self._links: dict[Aircraft, Link] = {}
        self._trails: dict[str, list[Mark]] = {}
        # Each of these goes to its owner.
        self.orders: dict[Aircraft, Orders] = {}
        self.whereabouts: dict[Aircraft, Whereabouts] = {}
        self.service: dict[Aircraft, Service] = {}
        self.limits: dict[Aircraft, Limits] = {}
        self._by_id: dict[str, Aircraft] = {}
        self.aircraft: Mapping[str, Aircraft] = MappingProxyType(self._by_id)
        for member in members:
            self.add(*member)

    def add(self, spec: Vehicle, navigator: Navigator, pad: Pad) -> Aircraft:
        records = Link(spec, navigator), Orders(pad), Whereabouts(), Service(), Limits()
        each = self._by_id[spec.id] = Aircraft(spec.id, *records)
        self._links[each], self.orders[each], self.whereabouts[each], self.service[each], self.limits[each] = records
        return each

    def is_news(self, aircraft: Aircraft, report: Report) -> bool:
        return not (aircraft.doubled or 0 <= aircraft.report.clock - report.clock < _REORDERING)

    def hear(self, now: float, aircraft: Aircraft, report: Report) -> None:
        link = self._links[aircraft]
        if report.state == "ground" and report.false_pack and not link.report.false_pack:
            self._notices.post(Topic.FALSE_PACK, aircraft.id, charge=report.charge or 0.0)
        link.report, link.received, link.heard = report, now, now if report.t is None else min(now, report.t)
        if report.position and (report.state != "ground" or aircraft.astray):
            link.last_fix = report
        elif report.state in ("air", "pilot") and (fix := _missed_fix(now, aircraft)):
            link.last_fix = replace(report, state="air", t=fix.t, position=fix.position, velocity=fix.velocity)
        for mark in report.trail:
            if link.last_mark[0] < mark[0] <= now + _MARKS_AHEAD:
                self._trails.setdefault(aircraft.id, [link.last_mark]).append(mark)
                link.last_mark = mark

    def advance(self, now: float, aircraft: Aircraft) -> Change | None:
        """To its next state, once the other owners have taken in its report."""
        link = self._links[aircraft]
        before, link.state = link.state, _state_of(aircraft, now)
        if before is link.state:
            return None
        if (change := TRANSITIONS[before, link.state]) is Change.LANDING and link.report.position is None:
            self._notices.post(Topic.LANDED_BLIND, aircraft.id)
        return change

    def take_trails(self) -> dict[str, list[Mark]]:
        """Flown since the last call. Each starts with the mark that the last one ended on."""
        trails, self._trails = self._trails, {}
        return trails

    def equip(self, spec: Vehicle, navigator: Navigator) -> None:
        link = self._links[self.aircraft[spec.id]]
        link.spec, link.navigator = spec, navigator

    def forget(self, aircraft: Aircraft) -> None:
        link = self._links[aircraft]
        link.report = link.last_fix = Report(link.report.clock)
        link.state = State.UNKNOWN

    def note_doubled(self, vehicles: Collection[str]) -> None:
        for aircraft, link in self._links.items():
            if aircraft.id in vehicles and not link.doubled:
                self._notices.post(Topic.DOUBLED, aircraft.id)
            link.doubled = aircraft.id in vehicles

    def clock_stepped(self, seconds: float) -> None:
        for link in self._links.values():
            link.received += seconds


def _missed_fix(now: float, aircraft: Aircraft) -> Fix | None:
    """Of one that went blind unheard. If its agent has restarted too, only its route tells where."""
    fix, known, flight = aircraft.report.last_fix, aircraft.last_fix, aircraft.flight
    if fix:
        return fix if known.t is None or fix.t > known.t + _SAME_FIX else None
    if known.position or flight is None:
        return None
    t, route = now - _BLIND_UNHEARD, aircraft.report.escape or flight.route
    return Fix(t, route.position(t), route.velocity(t))


def _state_of(aircraft: Aircraft, now: float) -> State:
    report, flight = aircraft.report, aircraft.flight
    if report.state == "pilot":
        return State.PILOT
    if report.state == "air":
        shift, t = flight.shift if flight and not report.escape else None, aircraft.heard - report.late
        if shift is None or t > shift.ends:
            return State.RETURNING
        return State.HOLDING if shift.duty.key[0] == HOLDING else State.OUTBOUND if t < shift.begins else State.WORKING
    if not (report.state == "ground" and aircraft.is_heard(now)) and aircraft.is_being_serviced(now):
        return State.CHARGING
    return State.UNKNOWN if report.state == "unknown" else State.READY if aircraft.is_full else State.CHARGING
