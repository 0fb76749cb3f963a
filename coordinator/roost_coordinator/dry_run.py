"""Runs the real coordinator against aircraft on paper, which fly their orders exactly and charge a little slowly."""

import math
from dataclasses import dataclass

from roost_coordinator.core import CoordinatorCore
from roost_mission.model import Mission, Station, Vehicle
from roost_protocol.energy import GAUGE_STEP
from roost_protocol.messages import NO_ORDER, Beacon, Order, OrderId, Report
from roost_protocol.vectors import ZERO, Vec, raised

_STEP = 2.5
_BOOT = 5.0
_CYCLES = 5
_SLOW_SERVICE = 6.0  # s added to every service, so that a fleet that passes has something in hand


@dataclass(slots=True, eq=False)
class _PaperAircraft:
    spec: Vehicle
    position: Vec
    charge: float
    order: Order | None = None
    answered: OrderId = NO_ORDER
    briefing: OrderId = NO_ORDER
    airborne: bool = False
    serviced: float = 0.0  # seconds on a charger since it landed

    def hear(self, beacon: Beacon) -> None:
        if beacon.briefing:
            self.briefing = beacon.briefing.id
        if beacon.order:
            self.order, self.answered = beacon.order if beacon.order.route else None, beacon.order.id

    def fly(self, now: float) -> None:
        route = self.order.route if self.order else None
        if route is None or now < route.begins:
            return
        self.position, self.airborne, self.serviced = route.position(now), now < route.ends, 0.0
        self.charge -= (min(now, route.ends) - max(now - _STEP, route.begins)) / self.spec.airframe.endurance
        if not self.airborne:
            self.order = None

    def be_served(self, station: Station) -> None:
        self.serviced += _STEP
        if (charging := self.serviced - station.setup - _SLOW_SERVICE) > 0:
            gain = min(charging, _STEP) / station.full_charge if station.full_charge else 1.0
            self.charge = min(1.0, self.charge + gain)

    def report(self, now: float) -> Report:
        return Report(
            now,
            now,
            "air" if self.airborne else "ground",
            self.position,
            ZERO,
            math.floor(self.charge / GAUGE_STEP + 1e-9) * GAUGE_STEP,
            briefing=self.briefing,
            flying=self.order.id if self.order else NO_ORDER,
            answered=self.answered,
        )


def shortfall(mission: Mission) -> str | None:
    """The first way in which the mission is not served. Of a long one, the first cycles and the mean load are tried."""
    core = CoordinatorCore(mission)
    cycle = max(vehicle.airframe.endurance for vehicle in mission.vehicles)
    cycle += max(station.setup + station.full_charge for station in mission.stations)
    horizon = max((task.start for task in mission.tasks), default=0.0) + _CYCLES * cycle
    return _flown(core, mission, horizon) or (_overload(core, mission) if horizon < (mission.duration or 0.0) else None)


def _overload(core: CoordinatorCore, mission: Mission) -> str | None:
    aircraft = sum(task.load.aircraft for task in core.tasks.values())
    chargers = sum(task.load.chargers for task in core.tasks.values())
    if aircraft > len(mission.vehicles) or chargers > sum(station.chargers for station in mission.stations):
        return f"in the long run the work keeps {aircraft:.1f} vehicles and {chargers:.1f} chargers busy"
    return None


def _flown(core: CoordinatorCore, mission: Mission, horizon: float) -> str | None:
    stations = {station.id: station for station in mission.stations}
    fleet = {
        spec.id: _PaperAircraft(spec, raised(stations[spec.station].pads[spec.pad], 0.0), spec.charge)
        for spec in mission.vehicles
    }
    queue: dict[_PaperAircraft, None] = {}  # for chargers, in order of landing
    now = _BOOT
    while now < horizon and not all(task.finished for task in core.tasks.values()):
        for aircraft in fleet.values():
            aircraft.fly(now)
            if aircraft.airborne or aircraft.charge >= 1.0:
                queue.pop(aircraft, None)
            else:
                queue.setdefault(aircraft)
        free = {station.id: station.chargers for station in mission.stations}
        for aircraft in queue:
            station = stations[core.fleet[aircraft.spec.id].pad.station]
            if free[station.id]:
                free[station.id] -= 1
                aircraft.be_served(station)
        for name, beacon in core.step(now, [(name, aircraft.report(now)) for name, aircraft in fleet.items()]):
            fleet[name].hear(beacon)
        for task in core.tasks.values():
            if task.shortfall:
                return task.shortfall
        now += _STEP
    return None
