"""The coordinator as a state machine: the time, reports, commands and solutions go in; effects come out."""

import math
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from roost_coordinator.kernel.agenda import Agenda
from roost_coordinator.kernel.briefing import brief
from roost_coordinator.kernel.cadence import ROUND, Cadence
from roost_coordinator.kernel.captures import Captures
from roost_coordinator.kernel.dispatch import dock_needs
from roost_coordinator.kernel.dispatch.matching import Dispatch
from roost_coordinator.kernel.duty import Duty, Gap
from roost_coordinator.kernel.engine_requests import EngineRequests, Solve, Solved
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.fleet import Fleet
from roost_coordinator.kernel.fleet.states import Change
from roost_coordinator.kernel.flights.clearing import clear_at
from roost_coordinator.kernel.flights.tower import Tower
from roost_coordinator.kernel.memory import Checkpoint, Memory, Reservations
from roost_coordinator.kernel.notices import Notice, Topic
from roost_coordinator.kernel.operator import Operator
from roost_coordinator.kernel.planning import FRESH, TaskServices
from roost_coordinator.kernel.reservations import ReservationWatch
from roost_coordinator.kernel.site import Site
from roost_coordinator.kernel.slicing import HasTime, Present, SlicedRound, Slices, always
from roost_coordinator.kernel.stations.crews import Crews
from roost_coordinator.kernel.stations.shelf import longest_service
from roost_coordinator.kernel.surveillance.passers import Passers
from roost_coordinator.kernel.surveillance.relay import Relay
from roost_coordinator.kernel.surveillance.strays import Strays
from roost_coordinator.kernel.view import View
from roost_mission.conditions import is_too_windy
from roost_mission.model import (
    Conditions,
    Event,
    Lift,
    Mission,
    NewHazard,
    NewKeepOut,
    NotReady,
    OperatorEvent,
    Position,
    SiteEvent,
    TaskPriority,
    ZoneEvent,
)
from roost_protocol.flight.config import REPORT_EVERY
from roost_protocol.flight.vectors import XY
from roost_protocol.links.messages import Beacon, Report

_MUSTER = 10.0  # s at most
_PROGRESS_INTERVAL = 5.0
_WIND_DROPS = 20.0  # s after the last report of a wind over the limit
_PATIENCE = 600.0
_TIME_TO_LAUNCH = 60.0  # s, for work that has waited as long for a clear route
_PATIENCE_WITH_FAULTS = 7200.0
_BEACON_INTERVAL, _HAND_BACK_INTERVAL = 0.9, 0.25


class Effects(Struct, frozen=True):
    """The first two are to be on disk before any beacon is sent."""

    reservations: dict[str, Reservations]
    checkpoint: Checkpoint | None
    beacons: list[tuple[str, Beacon]]
    solves: list[Solve]
    notices: list[Notice]
    voided: list[NotReady]  # to be recorded and commanded, as the crew's own are


class SupersededError(Exception):
    def __init__(self, vehicle: str, epoch: int) -> None:
        super().__init__(f"{vehicle} takes orders from a later coordinator, of epoch {epoch}, so this one stops")
        self.epoch = epoch


class CoordinatorCore:
    def __init__(self, mission: Mission, memory: Memory | None = None, chance: int = 0) -> None:
        memory = memory or Memory()
        self._mission, self.epoch, self._began = mission, memory.epoch, max(0.0, memory.now)
        self.site = site = Site(mission)
        pads = site.stations.pads
        members = ((spec, site.navigator(spec.airframe), pads[spec.station][spec.pad]) for spec in mission.vehicles)
        self._fleet = fleet = Fleet(members, site.notices)
        self.fleet = fleet.aircraft
        self._tower, self._reservations = Tower(self.epoch, fleet.orders, site), ReservationWatch(site.ledger)
        self._strays, self.passers = Strays(fleet.whereabouts, site), Passers(site)
        self._relay = Relay(self.fleet, site)
        self.captures = Captures(memory.photographed, site.notices)
        self._crews = Crews(mission, fleet.service, site.notices)
        self.operator = Operator(fleet.limits, site, self._crews, self._forget)
        self._voided: list[str] = []
        self._dispatch = Dispatch(self.fleet, self._tower, site)
        self._engines = EngineRequests(self.epoch)
        self.agenda = Agenda(self._view(self._began), TaskServices(self._engines, site.notices, chance))
        self.events = sorted([*mission.events, *memory.commands], key=attrgetter("at"))
        self._handled, self._equipped, self._followed = 0, site.version, site.version
        self.may_launch = True
        self._busy_until = self._began  # the end of the latest route that was ever taken
        self.cadence = Cadence(self.fleet.values(), mission.report_every)
        self._progress_noted = -math.inf
        self._windy_until = self._hindered = -math.inf
        self._opened = False
        self._answered: dict[str, float] = defaultdict(lambda: -math.inf)
        self._handing_back: list[Aircraft] = []  # told unasked, since each second that they hover costs reserve
        self._defectors: set[Aircraft] = set()
        self._doubled: set[str] = set()
        self._round: SlicedRound | None = None  # while it is under way
        self._has_events = False  # that round
        self._asked: tuple[list[Solve], Checkpoint | None] = [], None  # until the end of the step
        self._recall(memory)

    def step(
        self,
        now: float,
        reports: Iterable[tuple[str, Report]],
        solved: Iterable[Solved] = (),
        has_time: HasTime = always,
    ) -> Effects:
        """Hears every report, and then works on the round for as long as it `has_time`."""
        fleet = self.fleet  # a simulated newcomer may report before a restarted core has come to its event
        heard = {name: fleet[name] for name, each in reports if name in fleet and self._hear(now, fleet[name], each)}
        for each in solved:
            self._engines.deliver(each)
            if self.cadence.is_urgent(now):
                self.cadence.hasten()
        ordered = self._plan(now, has_time)
        (solves, checkpoint), self._asked = self._asked, ([], None)
        changed = self.fleet if checkpoint else heard | ordered
        reservations = {
            name: news for name, aircraft in changed.items() if (news := self._reservations.change(aircraft))
        }
        told = heard | {name: self.fleet[name] for name in reservations if self._cannot_wait(self.fleet[name], now)}
        told |= {each.id: each for each in self._handing_back if self._is_due_a_repeat(each, now)}
        beacons = [(name, beacon) for name, aircraft in told.items() if (beacon := self._answer(now, aircraft))]
        voided, self._voided = [NotReady(name, at=max(0.0, now)) for name in self._voided], []
        return Effects(reservations, checkpoint, beacons, solves, self.site.notices.take(), voided)

    def command(self, event: Event, *, recorded: bool = True) -> None:
        """An operator's event holds at once, even before the start."""
        version = self.site.version
        if isinstance(event, Position):  # the next one replaces it, so it is not kept
            self.cadence.hurry()
            self.agenda.handle(event, self._view(event.at))
        elif recorded:
            insort(self.events, event, lo=self._handled, key=attrgetter("at"))
            self.cadence.urge(event.at)
        if isinstance(event, SiteEvent) or self.cadence.last < 0:
            self._lay(event)
        if isinstance(event, OperatorEvent):
            self.operator.impose_at_once(event, comes_up=recorded)
            self._crews.note_clearances(event.at)
        if isinstance(event, ZoneEvent | Conditions) or self.site.version != version:
            self._round = None  # it would plan for a site that is no more

    def note_recorded(self, event: Event) -> None:
        """It was carried out while it could not be recorded, and now takes its place among the events."""
        index = bisect_right(self.events, event.at, key=attrgetter("at"))
        self.events.insert(index, event)
        if index <= self._handled:
            self._handled += 1
        else:
            self.operator.expect(event)

    def note_doubled(self, vehicles: set[str]) -> None:
        if vehicles != self._doubled:
            self._doubled = set(vehicles)
            self._fleet.note_doubled(vehicles)

    def clock_stepped(self, seconds: float) -> None:
        self._fleet.clock_stepped(seconds)

    @property
    def is_planning(self) -> bool:
        """Whether a round has slices left."""
        return self._round is not None

    @property
    def is_deciding(self) -> bool:
        """Whether an event that is due may yet be refused, or is still being acted on."""
        return bool(self._due(self.cadence.last + ROUND)) or self._has_events or self.agenda.is_vetting

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """Those that are foreseen."""
        return self._dispatch.claims.gaps

    @property
    def claims(self) -> Mapping[Aircraft, Duty]:
        """The duty that each aircraft flies, or is kept back for."""
        return self._dispatch.claims.duties

    def is_coming_down(self, aircraft: Aircraft) -> bool:
        return self._dispatch.is_coming_down(aircraft)

    @property
    def subjects(self) -> dict[str, XY]:
        """Where the live customers and intruders are."""
        chases = ((name, chase) for each in self.agenda.planners for name, chase in each.live_subjects.items())
        return {name: chase.place for name, chase in chases if self.cadence.last - chase.heard < FRESH}

    @property
    def sky_clear_at(self) -> float | None:
        """While `clear_sky` is in force. It goes by the orders given so far, so it falls after the next round."""
        clearing = self.operator.clearing
        return clear_at(max(0.0, self.cadence.last), self.fleet.values(), clearing.below) if clearing else None

    @property
    def is_past_duration(self) -> bool:
        return self.cadence.last >= (self._mission.duration or math.inf)

    @property
    def finished(self) -> bool:
        """No more work will be asked for."""
        idle = self._opened and self._handled == len(self.events) and self.agenda.finished
        return self.is_past_duration or idle

    def stalled(self, now: float) -> bool:
        """Work is left, but nothing has flown for longer than the whole fleet takes to charge."""
        mission = self.site.mission
        if mission.duration is not None or now < self._busy_until + _PATIENCE:
            return False
        if now < min(self._hindered + _PATIENCE + _TIME_TO_LAUNCH, self._busy_until + _PATIENCE_WITH_FAULTS):
            return False
        changes = [event.at + (event.lasts or 0.0 if isinstance(event, ZoneEvent) else 0.0) for event in self.events]
        quiet_since = max([self._busy_until, *changes, *(task.start for task in mission.all_tasks)])
        turns = math.ceil(len(mission.vehicles) / min(station.chargers for station in mission.stations))
        return now > quiet_since + _PATIENCE + turns * max(map(longest_service, mission.stations))

    def done(self, now: float) -> bool:
        """The work is over, and each aircraft is down or has been silent until after its route's end."""
        return (self.finished or self.stalled(now)) and not any(
            aircraft.plan and (aircraft.in_touch(now) or now < aircraft.plan.route.ends)
            for aircraft in self.fleet.values()
        )

    def _is_due_a_repeat(self, aircraft: Aircraft, now: float) -> bool:
        return aircraft.handed_back is not None and now - self._answered[aircraft.id] >= _HAND_BACK_INTERVAL

    def _cannot_wait(self, aircraft: Aircraft, now: float) -> bool:
        """Where reports are rare, an order that waited for the next would have too little time to get through."""
        is_pressed = self.cadence.is_urgent(now) or aircraft.report.next_in > REPORT_EVERY
        return is_pressed and aircraft.proposed is not None and aircraft.is_heard(now)

    def _recall(self, memory: Memory) -> None:
        """Past events are gone over again, and then what was saved corrects what they gave."""
        with self.site.notices.muted():
            self._handle(self.events[: memory.checkpoint.events], self._began)
        self._handled = memory.checkpoint.events
        for command in memory.commands:
            if memory.now < 0 or (isinstance(command, SiteEvent) and command in self.events[self._handled :]):
                self._lay(command)
            if isinstance(command, OperatorEvent) and memory.now < 0:
                self.operator.impose_at_once(command, comes_up=True)
        self._reservations.restore(self.fleet, memory.reservations, self._tower)
        self._crews.resume(memory)
        self._crews.note_clearances(memory.now)
        self.agenda.resume(memory.checkpoint.progress, self._view(self._began))

    def _hear(self, now: float, aircraft: Aircraft, report: Report) -> bool:
        """Each owner takes in what the report means for its own record."""
        if not self._fleet.is_news(aircraft, report):
            return False
        if report.answered[0] > self.epoch:
            self._note_later_epoch(now, aircraft, report.answered[0])
            return False
        earlier, heard_at = aircraft.report, aircraft.received
        self._fleet.hear(now, aircraft, report)
        is_parked = report.state == earlier.state == "ground" and not (aircraft.plan or aircraft.astray)
        if not is_parked:
            self._crews.note_flying(now, aircraft)
        if aircraft.handed_back is not None:
            self.operator.hear(aircraft)
        self._tower.reconcile(now, aircraft, earlier)
        if self._fleet.advance(now, aircraft) is Change.LANDING:
            self._crews.note_landing(now, aircraft)
            self._tower.note_landing(now, aircraft)
        if not is_parked:
            self._strays.hear(now, aircraft)
        if aircraft.ready_at is not None and self._crews.voids_ready(now, aircraft, earlier, heard_at):
            self._voided.append(aircraft.id)
        if report.captures:
            self.captures.hear(now, aircraft.id, report.captures)
        if report.contacts:
            self.passers.hear(now, report.contacts)
        if report.wind and report.state != "ground":
            if now > self._windy_until:
                self.site.notices.post(Topic.WIND_FOUND, vehicle=aircraft.id, speed=report.wind)
                self._round = None  # it would go on launching
            self._windy_until = now + _WIND_DROPS
        return True

    def _forget(self, aircraft: Aircraft) -> None:
        self._strays.clear(aircraft)
        self._tower.forget(aircraft)
        self._fleet.forget(aircraft)

    def _note_later_epoch(self, now: float, aircraft: Aircraft, epoch: int) -> None:
        """One faulty aircraft must not stop a running mission, so that takes two."""
        if now < 0 or len(self._defectors | {aircraft}) >= min(2, len(self.fleet)):
            raise SupersededError(aircraft.id, epoch)
        if aircraft not in self._defectors:
            self._defectors.add(aircraft)
            self.site.notices.post(Topic.DEFECTED, aircraft.id)

    def _plan(self, now: float, has_time: HasTime) -> dict[str, Aircraft]:
        is_due = self.cadence.is_due(now)
        if self._round is None:
            if not (is_due and self._mustered(now)):
                return {}
            self.cadence.begin(now)
            self._round, is_due = SlicedRound(now, self._work), False
        ordered = self._round.advance(now, has_time, next_is_due=is_due)
        if self._round.is_over:
            self._round, self._has_events = None, False
        return ordered

    def _work(self, present: Present) -> Slices:
        for traffic in self.site.traffic:
            traffic.advance(present.began)
        yield from self._strays.review(present.began)
        yield from self._relay.review(present.began)
        present.began = present.now
        self._survey(present.began)
        yield None
        self._handle_due(present.began)
        if self._followed != (version := self.site.version):
            yield from self.agenda.follow_site(self._view(present.began))
            self._followed = version
        duties = self._ask_the_tasks(present.began)
        if self._opened:
            yield from self._dispatch.round(present, duties, sum(task.load.aircraft for task in self.agenda.planners))
        if docks := self.site.stations.docks:
            needed = dock_needs.in_use(present.now, self.fleet.values(), self._dispatch.claims.duties, self.site)
            docks.review(present.now, set(needed), self.site.notices)
        ends = (flight.route.ends for aircraft in self.fleet.values() if (flight := aircraft.flight))
        self._busy_until = max([self._busy_until, *ends])

    def _survey(self, now: float) -> None:
        self.passers.review(now, self.fleet.values())
        self.site.stations.is_unrecorded = not self.may_launch
        if self.site.stations.former:
            self._crews.note_left_behind(now, self.site.stations.former)
            self.site.forget_former_pads()
        swaps = self._crews.review(now)
        for aircraft in self.fleet.values():
            if not aircraft.in_touch(now):  # the crew may have begun or given up its swap
                self._fleet.advance(now, aircraft)
        self.site.stations.forecast(
            now, self.fleet.values(), swaps, may_launch=self.may_launch and not self.is_windy(now)
        )
        if max(self.site.stations.ready.values(), default=math.inf) > now:  # by a fault, or by a wait for charge
            self._hindered = now

    def _handle_due(self, now: float) -> None:
        due = self._due(now)
        self._handle([event for event in due if not self._is_objected_to(event, now)], now)
        self._handled += len(due)
        self._has_events |= bool(due)

    def _ask_the_tasks(self, now: float) -> list[Duty]:
        """In one slice, so that they all see one moment, and what they have taken in is saved before it is acted on."""
        self._handing_back = [
            each for each in self.fleet.values() if each.handed_back is not None and each.is_heard(now)
        ]
        self._tower.find_new_pads()
        self._tower.hold_nearer_pads(now)
        captures, dead = self.captures.take_new(), self.captures.dead_cameras(now)
        view = View(now, self.site, self.fleet, self._dispatch.claims, self._fleet.take_trails(), captures, dead)
        vetting, duties = self.agenda.is_vetting, self.agenda.wanted(view)
        if priorities := self.site.priorities:
            duties = [replace(duty, priority=priorities.get(duty.key[0], duty.priority)) for duty in duties]
        # Nor may the fleet go to whichever task happens to have its first plan soonest.
        self._opened = self._opened or not self._engines.unanswered or now >= self._began + 2 * _MUSTER
        progress = {}
        has_sites = any(each.capture.site is not None for each in captures)  # that no aircraft will tell of again
        if self._has_events or vetting or has_sites or now >= self._progress_noted + _PROGRESS_INTERVAL:
            self._progress_noted, progress = now, self.agenda.progress() | self._crews.progress()
        self._asked = self._engines.end_round(), Checkpoint(self._handled, progress, tuple(captures))
        return duties

    def is_windy(self, now: float) -> bool:
        return now <= self._windy_until or is_too_windy(self.site.mission)

    def _due(self, now: float) -> list[Event]:
        return self.events[self._handled : bisect_right(self.events, now, lo=self._handled, key=attrgetter("at"))]

    def _is_objected_to(self, event: Event, now: float) -> bool:
        if (
            isinstance(event, OperatorEvent)
            and event in self._mission.events
            and (cause := self.operator.objection(event, now))
        ):
            self.agenda.services.refuse(now, event.type, event.subject_id, cause)
            return True
        return False

    def _handle(self, events: Collection[Event], now: float) -> None:
        site = self.site
        for event in events:
            self._lay(event)
            if isinstance(event, OperatorEvent):
                self.operator.impose_in_turn(event)
        site.expire_zones(now)
        for spec in site.mission.vehicles if self._equipped != site.version else ():
            self._fleet.equip(spec, site.navigator(spec.airframe))
        self._equipped = site.version
        for event in events:
            self.agenda.handle(event, self._view(now))

    def _lay(self, event: Event) -> None:
        """On the site. A command that is laid at once comes up again in its turn, which changes nothing more."""
        if isinstance(event, NewKeepOut | NewHazard | Lift):
            self.site.rezone(event)
        elif isinstance(event, SiteEvent):
            self._rebuild(event)
        elif isinstance(event, TaskPriority):
            self.site.priorities[event.task] = event.priority
        elif isinstance(event, Conditions):
            self.site.change(event)

    def _rebuild(self, event: SiteEvent) -> None:
        site = self.site
        site.rebuild(event)
        for spec in (spec for spec in site.mission.vehicles if spec.id not in self.fleet):
            stated = site.stations.pads[spec.station][spec.pad]
            free = site.stations.open_pad(spec.id, stated)
            self.operator.take_on(self._fleet.add(spec, site.navigator(spec.airframe), free or stated))
            site.ledger.hold(spec.id, [free] if free else [])
        self._crews.follow(event.placed)

    def _mustered(self, now: float) -> bool:
        """The first round waits for the whole fleet, lest the work go to whoever happened to report first."""
        if self.cadence.last >= 0 or now >= self._began + _MUSTER:
            return True
        awaited = (each for each in self.fleet.values() if each.available)
        return all(
            each.can_launch(now) or (each.flight and each.in_touch(now) and not each.flies_unknown_order)
            for each in awaited
        )

    def _view(self, now: float) -> View:
        return View(now, self.site, self.fleet, self._dispatch.claims, {})

    def _answer(self, now: float, aircraft: Aircraft) -> Beacon | None:
        report, proposed, briefing_id = aircraft.report, aircraft.proposed, (self.epoch, self._equipped)
        unbriefed, asks_order = report.briefing != briefing_id, aircraft.flies_unknown_order
        interval = _BEACON_INTERVAL if aircraft.handed_back is None else _HAND_BACK_INTERVAL
        nearby = self._relay.nearby(now, aircraft)
        if not (unbriefed or proposed or asks_order or nearby or now - self._answered[aircraft.id] >= interval):
            return None
        self._answered[aircraft.id], order = now, proposed.order if proposed else None
        briefing = brief(briefing_id, aircraft, self.site) if unbriefed else None
        spare_pad = aircraft.spare and (aircraft.spare[0], aircraft.spare[1].at)
        marks_until = aircraft.last_mark[0] if report.trail else None
        captures_until = self.captures.acknowledged(aircraft.id) if report.captures else None
        return Beacon(
            now,
            report.clock,
            briefing,
            order,
            marks_until,
            aircraft.handed_back,
            asks_order,
            captures_until,
            nearby,
            spare_pad,
        )
