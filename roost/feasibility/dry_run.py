"""Runs the real coordinator against aircraft on paper, which fly their orders exactly and charge a little slowly."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from msgspec.structs import replace

from roost.feasibility.cases import by_calendar, drilled
from roost.feasibility.paper_crews import PaperCrews
from roost.feasibility.progress import begin_run
from roost.feasibility.spare import Spare
from roost.feasibility.stints import Stint, stint_of
from roost.solving.solvers import InlineSolver
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.planning import Load
from roost_coordinator.kernel.stations.shelf import longest_service, service_times, swaps_packs
from roost_mission.feeds import Feeds
from roost_mission.model import (
    ClearSky,
    CrewEvent,
    FleetEvent,
    Handback,
    Mission,
    OnDuty,
    Ready,
    Release,
    Station,
    Tanker,
    Vehicle,
)
from roost_mission.service import DOCK_REACH, dock_depth
from roost_protocol.flight.energy import GAUGE_STEP
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.shoots import Shot, shots
from roost_protocol.flight.vectors import ZERO, Vec, raised
from roost_protocol.links.messages import (
    MARK_INTERVAL,
    NO_ORDER,
    Beacon,
    Briefing,
    Capture,
    Mark,
    Order,
    OrderId,
    Report,
)

_STEPS = 2.5, 1.0
_BOOT = 5.0
_CYCLES = 5
_PACK_CYCLES = 2
_FLIGHTS_BY_TANKER = 12
_FRESH = 0.9
_USED_BY_VOLTAGE = 0.7  # the share of a flight that such a gauge leaves, until its curve is learnt
_ROUGH_PLAN = 0.05  # of an engine's work
_DOCK_OPENS = 30.0  # s
_SLOW_SERVICE = 6.0  # s added to every service, so that a fleet that passes has something in hand


@dataclass(slots=True, eq=False)
class PaperAircraft:
    spec: Vehicle
    position: Vec
    charge: float
    step: float
    order: Order | None = None
    answered: OrderId = NO_ORDER
    briefing: Briefing | None = None
    airborne: bool = False
    serviced: float = 0.0  # seconds on a charger since it landed
    docked: float = 0.0  # seconds
    fills: int = 0  # in this flight
    needs_its_pad: bool = False  # it has landed from a flight that no tanker paid for
    trail: list[Mark] = field(default_factory=list)
    shots: deque[Shot] = field(default_factory=deque)  # those to come
    shot_until: float = -math.inf
    captures: list[Capture] = field(default_factory=list)

    def hear(self, beacon: Beacon) -> None:
        if beacon.briefing:
            self.briefing = beacon.briefing
        if beacon.order:
            self.order, self.answered = beacon.order if beacon.order.route else None, beacon.order.id
            route = beacon.order.route
            self.shots = deque(shots(beacon.order.shoots, route, self.shot_until) if route else ())

    def fly(self, now: float, navigator: Navigator) -> None:
        route = self.order.route if self.order else None
        if route is None or now < route.begins:
            return
        self.position, self.airborne, self.serviced = route.position(now), now < route.ends, 0.0
        seconds = (
            min(now, route.ends) - max(now - self.step, route.begins) + navigator.toll(route, now - self.step, now)
        )
        self.charge -= seconds / self.spec.airframe.endurance
        if self.order and self.order.trail:
            marks = range(math.floor((now - self.step) / MARK_INTERVAL) + 1, math.floor(now / MARK_INTERVAL) + 1)
            self.trail += [(n * MARK_INTERVAL, *route.position(n * MARK_INTERVAL)) for n in marks]
        while self.shots and (shot := self.shots[0]).at <= now:
            self.shot_until, shoot = self.shots.popleft().until, shot.shoot
            number, place = (*self.answered, round(shot.at * 1000)), route.position(shot.at)
            self.captures.append(
                Capture(number, shot.at, place, shoot.label, shoot.site, shot.stretch, shot.outermost, taken=True)
            )
        if not self.airborne:
            self.needs_its_pad |= not self.fills or self.charge < self.spec.airframe.half_usable
            self.order, self.fills = None, 0

    def be_filled(self, now: float, tanker: Tanker, depth: float) -> None:
        dock = raised(tanker.circuit.position(now), tanker.altitude - depth)
        near = abs(self.position[2] - dock[2]) < 1.0 and math.dist(self.position, dock) < DOCK_REACH / 2
        self.fills += near and not self.docked
        self.docked = self.docked + self.step if near else 0.0
        if self.docked > self.step:
            self.charge += (1 - self.charge) * self.step / max(self.step, tanker.service + 2 * self.step - self.docked)

    def be_served(self, station: Station) -> None:
        self.serviced += self.step
        if (charging := self.serviced - station.setup - _SLOW_SERVICE) > 0:
            gain = min(charging, self.step) / station.full_charge if station.full_charge else 1.0
            self.charge = min(1.0, self.charge + gain)

    def report(self, now: float) -> Report:
        trail, self.trail = tuple(self.trail), []
        captures, self.captures = tuple(self.captures), []
        return Report(
            now,
            now,
            "air" if self.airborne else "ground",
            self.position,
            ZERO,
            math.floor(self.charge / GAUGE_STEP + 1e-9) * GAUGE_STEP,
            briefing=self.briefing.id if self.briefing else NO_ORDER,
            flying=self.order.id if self.order else NO_ORDER,
            answered=self.answered,
            trail=trail,
            captures=captures,
        )


@dataclass(slots=True)
class Findings:
    """What dry runs show besides their verdict."""

    stints: set[Stint] = field(default_factory=set)  # the work that was flown
    spare: int = 0  # aircraft that stood ready throughout the run that failed, if there were plenty


def shortfall(mission: Mission, findings: Findings | None = None) -> str | None:
    """The first way in which the mission is not served. Endless work is tried for some cycles, then by its load.

    Where unlike tasks or events meet, the outcome can hang on a second or two, so it must hold at two different paces.
    """
    planned = tuple(
        event
        for event in mission.events
        if not isinstance(event, ClearSky | FleetEvent | Handback | CrewEvent | Release | OnDuty)
    )
    mission = replace(mission, events=planned, vehicles=tuple(map(_as_gauged, mission.vehicles)))
    found = (
        case.words + cause for case in by_calendar(mission) for cause in _shortfalls(case.mission, findings) if cause
    )
    return next(found, None)


def steady_load(mission: Mission) -> Load:
    """As far as the planners know it before anything flies."""
    return _load(CoordinatorCore(mission))


def _load(core: CoordinatorCore) -> Load:
    loads = [task.load for task in core.agenda.planners]
    return Load(sum(each.aircraft for each in loads), sum(each.chargers for each in loads))


def _shortfalls(mission: Mission, findings: Findings | None) -> Iterator[str | None]:
    unlike = {(task.priority, task.start) if task.is_constant else task.id for task in mission.tasks}
    for step in _STEPS if len(unlike) + len(mission.events) > 1 else _STEPS[:1]:
        yield _flown(mission, step, findings, _horizon(mission))
    if (drills := drilled(mission, _cycle(mission))) and (
        cause := _flown(drills, _STEPS[-1], findings, _horizon(drills, 1))
    ):
        yield f"with trial call-outs, {cause}"


def _as_gauged(vehicle: Vehicle) -> Vehicle:
    airframe = vehicle.airframe
    if vehicle.battery is None or vehicle.battery.gauge == "counted" or airframe.gauge or vehicle.tanker:
        return vehicle
    return replace(vehicle, airframe=replace(airframe, endurance=airframe.endurance * _USED_BY_VOLTAGE))


def _flown(mission: Mission, step: float, findings: Findings | None, horizon: float) -> str | None:
    progress = begin_run(len(mission.vehicles))
    core, solver, fleet = CoordinatorCore(mission), InlineSolver(mission), _PaperFleet(mission, step)
    feeds, is_leisurely = Feeds(mission), _has_no_deadline(mission)
    now, spare = _BOOT, Spare(mission.vehicles)
    endless, flown_at = {task.id for task in mission.all_tasks if task.is_endless}, horizon
    lasting = endless | {tanker.id for tanker in mission.tankers}
    by_tanker, patience = min(horizon, _horizon_by_tanker(mission)), _CYCLES * _cycle(mission)
    while not core.finished:
        fleet.advance(now, core)
        for position in feeds.due(now):
            core.command(position)
        effects = core.step(now, [(name, each.report(now)) for name, each in fleet.aircraft.items()], solver.receive())
        fleet.hear(now, effects.beacons, core, findings.stints if findings else None)
        for solve in effects.solves:
            is_rough = is_leisurely and solve.method == "default"
            solver.send(replace(solve, work=solve.work * _ROUGH_PLAN) if is_rough else solve)
        if findings and spare.least:
            spare.note(fleet.idle(core))
        if found := _trouble(core, now):
            if findings:
                findings.spare = spare.least
            return found
        if now > horizon and any(each.task and each.task not in lasting for each in core.fleet.values()):
            flown_at = now
        if endless and now > flown_at + patience:
            return "the work that never ends leaves no aircraft for the rest"
        if now > by_tanker and all(task.finished or task.endless for task in core.agenda.planners):
            if fleet.lives_off_tankers:  # then no store of charge is running down, which is what a load would show
                return None
            if now > horizon:
                return _overload(core, core.site.mission) or fleet.crews.overload((mission.duration or 0.0) - now)
        progress.flown = now = now + step
    return None


def _has_no_deadline(mission: Mission) -> bool:
    """Then a plan that takes longer to fly serves as well as the best."""
    return mission.duration is None and not mission.tankers and all(task.can_wait for task in mission.all_tasks)


def _trouble(core: CoordinatorCore, now: float) -> str | None:
    services = core.agenda.services
    found = [*services.shortfalls.values(), *(f"{each.event} is refused: {each.reason}" for each in services.refusals)]
    return found[0] if found else "some of the work can never be flown" if core.stalled(now) else None


def _cycle(mission: Mission) -> float:
    flight = max(vehicle.airframe.endurance for vehicle in mission.vehicles)
    return flight + max(sum(service_times(station)) for station in mission.stations)


def _horizon(mission: Mission, cycles: int = _CYCLES) -> float:
    flight = max(vehicle.airframe.endurance for vehicle in mission.vehicles)
    cycle = max([_cycle(mission), *(task.period for task in mission.all_tasks if task.period)])
    return _last_change(mission) + max(
        cycles * cycle, min(cycles, _PACK_CYCLES) * (flight + max(map(longest_service, mission.stations)))
    )


def _horizon_by_tanker(mission: Mission) -> float:
    """However slow the pads are, since nothing is drawn from them."""
    flight = max(vehicle.airframe.endurance for vehicle in mission.vehicles)
    rounds = (_CYCLES * task.period for task in mission.all_tasks if task.period)
    return _last_change(mission) + max([_FLIGHTS_BY_TANKER * flight, *rounds])


def _last_change(mission: Mission) -> float:
    changes = [0.0, *(task.start for task in mission.all_tasks), *(event.at for event in mission.events)]
    changes += (begins for task in mission.all_tasks for begins, _ in mission.periods(task))
    return max(changes)


def _overload(core: CoordinatorCore, mission: Mission) -> str | None:
    load = _load(core)
    aircraft, chargers = load.aircraft, load.chargers
    if any(map(swaps_packs, mission.stations)):  # that load counts an aircraft's time on a pad, and not a pack's
        chargers = 0.0
        if aircraft > len(mission.vehicles):
            return f"in the long run the work keeps {aircraft:.1f} vehicles busy"
    if aircraft > len(mission.vehicles) or chargers > sum(station.chargers for station in mission.stations):
        return f"in the long run the work keeps {aircraft:.1f} vehicles and {chargers:.1f} chargers busy"
    return None


class _PaperFleet:
    def __init__(self, mission: Mission, step: float) -> None:
        self._stations = {station.id: station for station in mission.stations}
        self._tankers = {tanker.id: tanker for tanker in mission.tankers}
        self._mission, self._depth, self._step = mission, dock_depth(mission), step
        self.aircraft = {
            spec.id: PaperAircraft(spec, raised(self._stations[spec.station].pads[spec.pad], 0.0), spec.charge, step)
            for spec in mission.vehicles
        }
        self._queue: dict[PaperAircraft, None] = {}  # for chargers, in order of landing
        self.crews = PaperCrews(replace(mission, stations=mission.all_stations))
        self._swapped = {each for each in self.aircraft.values() if each.charge >= _FRESH}  # since it last flew
        self._opening: dict[str, float] = {}  # since when each dock is
        self._has_docked = False

    @property
    def lives_off_tankers(self) -> bool:
        return self._has_docked and not any(each.needs_its_pad for each in self.aircraft.values())

    def hear(
        self, now: float, beacons: Iterable[tuple[str, Beacon]], core: CoordinatorCore, stints: set[Stint] | None
    ) -> None:
        for name, beacon in beacons:
            (aircraft := self.aircraft[name]).hear(beacon)
            if stints is not None and aircraft.briefing and (beacon.order or beacon.briefing):
                stints.update(stint_of(core.fleet[name].plan, aircraft.briefing, self._mission, now))

    def idle(self, core: CoordinatorCore) -> list[str]:
        """One that is kept back for work that never changes is free for any that is sooner, while none lacks one."""
        are_free = not core.gaps and all(task.is_constant for task in core.site.mission.all_tasks)
        claimed = set() if are_free else {aircraft.id for aircraft in core.claims}
        unordered = (name for name, each in self.aircraft.items() if each.order is None and each.charge >= 1.0)
        return [name for name in unordered if name not in claimed]

    def advance(self, now: float, core: CoordinatorCore) -> None:
        if core.site.has_changed:
            self._follow_site(now, core)
        for aircraft in self.aircraft.values():
            aircraft.fly(now, core.fleet[aircraft.spec.id].navigator)
            if aircraft.airborne and aircraft.spec.tanker:
                aircraft.be_filled(now, self._tankers[aircraft.spec.tanker], self._depth)
                self._has_docked |= aircraft.fills > 0
            if aircraft.airborne or aircraft.charge >= 1.0 or self._station_of(aircraft, core) in self.crews.shelves:
                self._queue.pop(aircraft, None)
            else:
                self._queue.setdefault(aircraft)
        free = {name: station.chargers for name, station in self._stations.items()}
        for aircraft in self._queue:
            station = self._stations[self._station_of(aircraft, core)]
            if free[station.id]:
                free[station.id] -= 1
                aircraft.be_served(station)
        if self.crews.shelves:
            self._swap(now, core)
        if docks := core.site.stations.docks:
            self._opening = {name: self._opening.get(name, now) for name, wanted in docks.wanted.items() if wanted}
            docks.hear(dict.fromkeys(docks.wanted, "closed"))
            docks.hear({name: "open" for name, since in self._opening.items() if now >= since + _DOCK_OPENS})

    def _follow_site(self, now: float, core: CoordinatorCore) -> None:
        self._stations = core.site.stations.by_id
        for name, known in core.fleet.items():
            if name not in self.aircraft:
                self.aircraft[name] = PaperAircraft(
                    known.spec, raised(known.pad.at, 0.0), known.spec.charge, self._step
                )
            elif pad := core.site.stations.new_pad(known):
                self.aircraft[name].position = raised(pad.at, 0.0)
            elif known.carried and known.awaits_ready and not swaps_packs(self._stations[known.pad.station]):
                core.command(Ready(name, at=now), recorded=False)

    def _station_of(self, aircraft: PaperAircraft, core: CoordinatorCore) -> str:
        known = core.fleet[aircraft.spec.id]
        return (known.flight or known).pad.station if known.report.state == "air" else known.pad.station

    def _swap(self, now: float, core: CoordinatorCore) -> None:
        for name in self.crews.done(now):
            self.aircraft[name].charge = 1.0
            self._swapped.add(self.aircraft[name])
        for name, aircraft in self.aircraft.items():
            if aircraft.airborne:
                self._swapped.discard(aircraft)
            elif aircraft in self._swapped:
                if core.fleet[name].awaits_ready:
                    core.command(Ready(name, at=now), recorded=False)
            elif (shelf := self.crews.shelves.get(self._station_of(aircraft, core))) and name not in shelf:
                self.crews.receive(shelf.station.id, name, now, aircraft.charge)
