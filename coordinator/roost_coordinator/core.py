"""The coordinator as a state machine: the time, reports and solutions go in; beacons and problems come out."""

import math
from collections import deque
from collections.abc import Iterable

from msgspec import Struct

from roost_coordinator.agenda import Agenda
from roost_coordinator.dispatch import Dispatch
from roost_coordinator.enquiries import Enquiries, Solve, Solved
from roost_coordinator.fleet import Aircraft
from roost_coordinator.site import Site
from roost_coordinator.tower import Tower
from roost_coordinator.traffic import Traffic
from roost_coordinator.view import View
from roost_mission.model import Mission, NewHazard, NewKeepOut
from roost_protocol.messages import Beacon, Briefing, Mark, Report

_ROUND = 1.0  # s between rounds of dispatch
_MUSTER = 10.0  # s at most
_PATIENCE = 600.0
_BEACON_INTERVAL = 0.9
_REORDERING = 30.0  # s; a report whose clock is further back than this comes from a restarted aircraft


class Effects(Struct, frozen=True):
    beacons: list[tuple[str, Beacon]]
    solves: list[Solve]
    notices: list[str]


class CoordinatorCore:
    def __init__(self, mission: Mission, epoch: int = 1) -> None:
        self._mission, self._epoch = mission, epoch
        self.site = site = Site(mission)
        self.fleet = {
            spec.id: Aircraft(spec, site.navigator(spec.airframe), site.stations.pads[spec.station][spec.pad])
            for spec in mission.vehicles
        }
        for aircraft in self.fleet.values():
            site.ledger.hold(aircraft.id, [aircraft.pad])
        self._tower = Tower(epoch, list(self.fleet.values()), site)
        self._dispatch = Dispatch(self.fleet, self._tower, site)
        self._traffic = Traffic(mission, site.ledger)
        self._enquiries = Enquiries()
        self._trails: dict[str, list[Mark]] = {}
        self.agenda = Agenda(self._view(0.0), self._enquiries, site.notices.append)
        self.busy_until = 0.0  # the end of the latest route that was ever granted
        self._events = deque(mission.events)
        reopenings = (event.ends for event in mission.events if isinstance(event, NewKeepOut) and event.lasts)
        starts = (task.start for task in mission.all_tasks)
        self._last_change = max([0.0, *starts, *reopenings, *(event.at for event in mission.events)])
        self._next_round = 0.0
        self._opened = False
        self._answered = dict.fromkeys(self.fleet, -math.inf)

    def step(self, now: float, reports: Iterable[tuple[str, Report]], solved: Iterable[Solved] = ()) -> Effects:
        heard = {}
        for name, report in reports:
            aircraft = self.fleet[name]
            if not 0 <= aircraft.report.clock - report.clock < _REORDERING:
                self._tower.reconcile(now, aircraft, report)
                heard[name] = aircraft
                if report.trail:
                    self._note_trail(aircraft, report.trail)
        for each in solved:
            self._enquiries.deliver(each)
        solves = self._round(now) if now >= self._next_round and self._mustered(now) else []
        beacons = [(name, beacon) for name, aircraft in heard.items() if (beacon := self._answer(now, aircraft))]
        notices, self.site.notices[:] = self.site.notices[:], []
        return Effects(beacons, solves, notices)

    @property
    def finished(self) -> bool:
        """No more work will be asked for."""
        if not self._next_round:
            return False
        return self._next_round - _ROUND >= (self._mission.duration or math.inf) or (
            not self._events and self.agenda.finished
        )

    def stalled(self, now: float) -> bool:
        """Work is left, but nothing has flown for longer than the whole fleet takes to charge."""
        mission = self._mission
        turns = math.ceil(len(mission.vehicles) / min(station.chargers for station in mission.stations))
        patience = _PATIENCE + turns * max(station.setup + station.full_charge for station in mission.stations)
        return mission.duration is None and now > max(self.busy_until, self._last_change) + patience

    def done(self, now: float) -> bool:
        """The work is over, and each aircraft is down or has been silent until after its route's end."""
        return (self.finished or self.stalled(now)) and not any(
            aircraft.plan and (aircraft.in_touch(now) or now < aircraft.plan.route.ends)
            for aircraft in self.fleet.values()
        )

    def _round(self, now: float) -> list[Solve]:
        site, self._next_round = self.site, now + _ROUND
        due = [self._events.popleft() for _ in range(sum(event.at <= now for event in self._events))]
        version = site.zones_version
        site.expire_zones(now)
        for event in due:
            if isinstance(event, NewKeepOut | NewHazard):
                site.add_zone(event)
        for aircraft in self.fleet.values() if version != site.zones_version else ():
            aircraft.navigator = site.navigator(aircraft.spec.airframe)
        self._traffic.advance(now)
        site.stations.forecast(now, self.fleet.values())
        view, self._trails = self._view(now), {}
        for event in due:
            self.agenda.handle(event, view)
        duties = self.agenda.wanted(view)
        # Nor may the fleet go to whichever task happens to have its first plan soonest.
        self._opened = self._opened or not self._enquiries.unanswered or now >= 2 * _MUSTER
        self._dispatch.round(now, duties if self._opened else [])
        ends = (aircraft.proposed.route.ends for aircraft in self.fleet.values() if aircraft.proposed)
        self.busy_until = max([self.busy_until, *ends])
        return self._enquiries.end_round()

    def _mustered(self, now: float) -> bool:
        """The first round waits for the whole fleet, lest the work go to whoever happened to start first."""
        return bool(self._next_round) or now >= _MUSTER or all(each.can_launch(now) for each in self.fleet.values())

    def _view(self, now: float) -> View:
        return View(now, self.site, self.fleet, self._dispatch.claims, self._trails)

    def _note_trail(self, aircraft: Aircraft, trail: Iterable[Mark]) -> None:
        for mark in trail:
            if mark[0] > aircraft.last_mark[0]:
                self._trails.setdefault(aircraft.id, [aircraft.last_mark]).append(mark)
                aircraft.last_mark = mark

    def _answer(self, now: float, aircraft: Aircraft) -> Beacon | None:
        report, briefing_id = aircraft.report, (self._epoch, self.site.zones_version)
        unbriefed, order = report.briefing != briefing_id, aircraft.proposed.order if aircraft.proposed else None
        if not (unbriefed or order or now - self._answered[aircraft.id] >= _BEACON_INTERVAL):
            return None
        self._answered[aircraft.id], briefing = now, None
        if unbriefed:
            # An aircraft that turns home by itself takes the shortest way, so it need not know the hazards.
            mission, zones = self._mission, self.site.zones.borders
            briefing = Briefing(briefing_id, mission.origin, aircraft.spec.airframe, mission.wind_limit, zones)
        return Beacon(now, report.clock, briefing, order, aircraft.last_mark[0] if report.trail else None)
