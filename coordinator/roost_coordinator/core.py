"""The coordinator as a state machine: the time and the latest reports go in, and beacons come out."""

import math
from collections.abc import Iterable

from roost_coordinator import tasks
from roost_coordinator.dispatch import Dispatch
from roost_coordinator.fleet import Aircraft
from roost_coordinator.site import Site
from roost_coordinator.tower import Tower
from roost_coordinator.view import View
from roost_mission.model import Mission
from roost_protocol.messages import Beacon, Briefing, Report
from roost_protocol.navigator import Navigator

_ROUND = 1.0  # s between rounds of dispatch
_MUSTER = 10.0  # s at most
_BEACON_INTERVAL = 0.9
_REORDERING = 30.0  # s; a report whose clock is further back than this comes from a restarted aircraft


class CoordinatorCore:
    def __init__(self, mission: Mission, epoch: int = 1) -> None:
        self._mission = mission
        self.site = site = Site(mission)
        zones, airframes = mission.airspace.zones, {vehicle.airframe for vehicle in mission.vehicles}
        navigators = {airframe: Navigator(airframe, mission.wind_limit, zones) for airframe in airframes}
        self._briefings = {
            airframe: Briefing((epoch, 1), mission.origin, airframe, mission.wind_limit, zones)
            for airframe in airframes
        }
        self.fleet = {
            spec.id: Aircraft(spec, navigators[spec.airframe], site.stations.pads[spec.station][spec.pad])
            for spec in mission.vehicles
        }
        for aircraft in self.fleet.values():
            site.ledger.hold(aircraft.id, [aircraft.pad])
        self._tower = Tower(epoch, list(self.fleet.values()), site)
        self._dispatch = Dispatch(self.fleet, self._tower, site)
        view = self._view(0.0)
        self.tasks = {spec.id: tasks.create(spec, view) for spec in mission.tasks}
        self._next_round = 0.0
        self._answered = dict.fromkeys(self.fleet, -math.inf)

    def step(self, now: float, reports: Iterable[tuple[str, Report]]) -> list[tuple[str, Beacon]]:
        heard = {}
        for name, report in reports:
            aircraft = self.fleet[name]
            if not 0 <= aircraft.report.clock - report.clock < _REORDERING:
                self._tower.reconcile(now, aircraft, report)
                heard[name] = aircraft
        if now >= self._next_round and self._mustered(now):
            self._next_round = now + _ROUND
            view = self._view(now)
            self._dispatch.round(now, [duty for task in self.tasks.values() for duty in task.wanted(view)])
        return [(name, beacon) for name, aircraft in heard.items() if (beacon := self._answer(now, aircraft))]

    def done(self, now: float) -> bool:
        """The work is over, and each aircraft is down or has been silent until after its route's end."""
        return all(task.finished for task in self.tasks.values()) and not any(
            aircraft.plan and (aircraft.in_touch(now) or now < aircraft.plan.route.ends)
            for aircraft in self.fleet.values()
        )

    def _mustered(self, now: float) -> bool:
        """The first round waits for the whole fleet, lest the work go to whoever happened to start first."""
        return bool(self._next_round) or now >= _MUSTER or all(each.can_launch(now) for each in self.fleet.values())

    def _view(self, now: float) -> View:
        return View(now, self._mission, self.site.layers, self.fleet)

    def _answer(self, now: float, aircraft: Aircraft) -> Beacon | None:
        report, briefing = aircraft.report, self._briefings[aircraft.spec.airframe]
        unbriefed, order = report.briefing != briefing.id, aircraft.proposed.order if aircraft.proposed else None
        if not (unbriefed or order or now - self._answered[aircraft.id] >= _BEACON_INTERVAL):
            return None
        self._answered[aircraft.id] = now
        return Beacon(now, report.clock, briefing if unbriefed else None, order)
