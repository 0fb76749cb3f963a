"""A mission's world, autopilots and referee, stepped together in whatever time the caller keeps."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import floor, inf
from random import Random
from typing import TextIO

from msgspec.structs import replace
from pymavlink.dialects.v20.all import MAVLink_message

from roost_mission.faults import CameraFails, Fault, Pilot, Traffic
from roost_mission.judging.judge import Judge
from roost_mission.judging.judges import judge_for
from roost_mission.judging.sky import Seen, Sky
from roost_mission.model import (
    AddTask,
    AddVehicles,
    Event,
    LandNow,
    Lift,
    Mission,
    MoveStation,
    NewWind,
    NewWindLimit,
    Position,
    Refusal,
    Task,
    Vehicle,
    ZoneEvent,
)
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY, raised
from roost_protocol.links import Link, PeerLink
from roost_sim.autopilot.base import Autopilot
from roost_sim.autopilot.firmwares import FIRMWARES
from roost_sim.autopilot.headroom import headroom_for
from roost_sim.autopilot.port import Port
from roost_sim.autopilot.tanker import TankerAutopilot
from roost_sim.faults import FaultSchedule
from roost_sim.network import ImpairedLink, In, Network, Out
from roost_sim.radio import Radio, RadioEnd
from roost_sim.rebooted import Rebooted
from roost_sim.referee.logbook import Logbook
from roost_sim.referee.rules import TIME_TO_LET_GO, Referee
from roost_sim.summary import PhotoFigures, Progress, RunSummary, TankerFigures, VehicleProgress
from roost_sim.truth import TruthWriter
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.ground import origin_above_sea
from roost_sim.world.world import World

Replicas = Mapping[str, tuple[Aircraft, Autopilot]]

LONGEST_STEP = 0.25

_SYSTEM_IDS = 250  # those above are ground stations' by custom


class Simulation:
    def __init__(
        self, mission: Mission, seed: int, truth: TextIO | None = None, replicas: Replicas | None = None
    ) -> None:
        """`replicas` are the whole fleet, flown from outside, so that no autopilot is built for them."""
        self.mission = mission
        self.refused: list[Refusal] = []  # by the coordinator, for the report
        self.photos: dict[str, PhotoFigures] = {}  # likewise
        self.seed = seed
        self._vehicles = list(mission.vehicles)
        self._heard: list[Event] = []
        self._now = 0.0
        self._next_second = 0
        frame = Frame(*mission.origin)
        self._replicas = replicas = replicas or {}
        self.world = World(mission, self._random("weather"), {name: each for name, (each, _) in replicas.items()})
        fleet = self.world.aircraft
        self._frame, self._headroom = frame, headroom_for(mission)
        self._unpowered = self.world.unpowered
        self._autopilots = {name: autopilot for name, (_, autopilot) in replicas.items()} or {
            vehicle.id: self._boot(vehicle, Port(n % _SYSTEM_IDS + 1), f"autopilot {vehicle.id}")
            for n, vehicle in enumerate(mission.vehicles)
        }
        self._tankers = {
            tanker.id: TankerAutopilot(tanker, frame, Port(n % _SYSTEM_IDS + 1))
            for n, tanker in enumerate(self.world.subjects.tankers.values(), len(fleet))
        }
        self._alive: list[Autopilot | TankerAutopilot] = [*self._autopilots.values(), *self._tankers.values()]
        self._airborne: list[Aircraft] = []
        self._faults = FaultSchedule(mission.faults)
        self._piloting: set[str] = set()  # by a fault
        self._left_hovering: list[str] = []
        self._weather_to_come = [event for event in mission.events if isinstance(event, NewWind | NewWindLimit)]
        self._network = Network()
        self._radio = Radio(mission.peers, fleet, self._random("radio")) if mission.peers else None
        self._reception = self._random("reception")
        self._referee = Referee(mission, self.world)
        self._logbooks = {aircraft: Logbook(aircraft) for aircraft in fleet.values()}
        subjects = self.world.subjects
        self.judges = {task.id: judge_for(mission, task) for task in mission.all_tasks}
        self._truth = None if truth is None else TruthWriter(truth, frame, fleet.values(), subjects.all)

    def step(self, now: float) -> None:
        """Brings the world to `now`. What was sent since the last call counts as sent at that call's time."""
        while (stop := min(self._now + LONGEST_STEP, self._next_second)) < now:
            self._advance(stop)
        self._advance(now)

    def hear(self, event: Event) -> None:
        """One that an operator has sent, and the coordinator has taken."""
        if isinstance(event, AddTask):
            so_far = replace(self.mission, events=(*self.mission.events, *self._heard))
            self.judges[event.task.id] = judge_for(so_far, event.task)
        elif isinstance(event, Position):
            self.world.subjects.sight(event)
        elif isinstance(event, NewWind | NewWindLimit):
            self.world.weather.follow(self._now, event)
        elif isinstance(event, ZoneEvent | Lift):
            self._referee.rezone(self.mission, event)
        elif isinstance(event, LandNow):
            self._referee.allow(event)
        for judge in self.judges.values():
            judge.hear(event)
        if not isinstance(event, Position):
            self._heard.append(event)

    def objection(self, event: Event) -> str | None:
        is_by_hand = isinstance(event, AddVehicles | MoveStation)
        return "real firmware cannot be added to a simulation, or carried" if self._replicas and is_by_hand else None

    def add(self, vehicle: Vehicle, pad: XY) -> None:
        aircraft = self.world.add(vehicle, pad)
        port = Port(len(self.with_autopilots) % _SYSTEM_IDS + 1)
        self._autopilots[vehicle.id] = self._boot(vehicle, port, f"autopilot {vehicle.id}")
        self._vehicles.append(vehicle)
        self._logbooks[aircraft] = Logbook(aircraft)
        self._referee.note_standing(aircraft)
        self._count_the_living()
        if self._radio:
            self._radio.ends[vehicle.id] = RadioEnd(vehicle.id, self._radio)
        if self._truth:
            self._truth.add(aircraft)

    def carry(self, vehicle: str, to: XY) -> None:
        self.world.carry(aircraft := self.world.aircraft[vehicle], to)
        self._referee.note_standing(aircraft)

    def inject(self, fault: Fault) -> None:
        """The run goes on exactly as if the mission had stated it."""
        if fault.at < self._now:
            raise ValueError(f"a fault at {fault.at:g} s is in the past: the time is {self._now:g} s")
        if self._replicas and isinstance(fault, Traffic):
            raise InputError("SITL has no ADS-B receiver, so it cannot simulate `traffic`")
        if self._replicas and isinstance(fault, CameraFails):
            raise InputError("SITL confirms every photo by itself, so it cannot simulate `camera_fails`")
        self._faults.add(fault)

    @property
    def faults(self) -> tuple[Fault, ...]:
        """Those in force, in the order in which they began."""
        return self._faults.active

    @property
    def awaiting_handback(self) -> list[str]:
        """Those that a pilot has left hovering, and that wait for the operator to hand them back to their agents."""
        return self._left_hovering

    @property
    def with_autopilots(self) -> list[str]:
        """All that have an autopilot: the vehicles, then the tankers."""
        return [*self._autopilots, *self._tankers]

    def port(self, name: str) -> Link[MAVLink_message, MAVLink_message]:
        """The client's end of the connection to a vehicle's or a tanker's autopilot."""
        return (self._autopilots.get(name) or self._tankers[name]).port

    def impair(self, vehicle: str, link: Link[Out, In]) -> Link[Out, In]:
        """An agent's link, as the mission's link faults leave it."""
        return ImpairedLink(link, self._network, vehicle, self._random(f"link {vehicle}"))

    def peers(self, vehicle: str) -> PeerLink | None:
        return self._radio.ends[vehicle] if self._radio else None

    def take_over(self, vehicle: str) -> None:
        self._autopilots[vehicle].take_over()
        self._left_hovering = [name for name in self._left_hovering if name != vehicle]
        self._referee.piloted.setdefault(self.world.aircraft[vehicle], self._now)

    def hand_back(self, vehicle: str) -> None:
        self._autopilots[vehicle].hand_back()
        self._referee.piloted.pop(self.world.aircraft[vehicle], None)

    @property
    def airborne(self) -> int:
        return len(self._airborne)

    def progress(self) -> Progress:
        judges = self._judges_of_taken_tasks().values()
        return Progress(
            t=self._now,
            gap=sum(judge.gap for judge in judges),
            lowest_charge=self._lowest_charge(),
            closest_approach=self._closest_approach(),
            reliefs=sum(judge.reliefs for judge in judges),
            landings=sum(logbook.landings for logbook in self._logbooks.values()),
            breaches=len(self._referee.breaches),
            vehicles={a.id: VehicleProgress(a.state, a.charge, a.height) for a in self.world.aircraft.values()},
        )

    def report(self) -> RunSummary:
        tasks = {task: judge.figures(self._now) for task, judge in self._judges_of_taken_tasks().items()}
        booms = self.world.booms
        dockings = Counter(vehicle for boom in booms.values() for vehicle in boom.filled)
        summary = RunSummary(
            mission=self.mission.name,
            seed=self.seed,
            verdict="fail" if self._referee.breaches else "pass",
            served=all(figures.served for figures in tasks.values()) and len(tasks) == len(self.judges),
            ended=self._now,
            lowest_charge=self._lowest_charge(),
            closest_approach=self._closest_approach(),
            breaches=tuple(self._referee.breaches),
            excused=tuple(self._referee.excused),
            refused=tuple(self.refused),
            faults=tuple(self._faults.begun),
            vehicles={a.id: logbook.figures(dockings[a.id]) for a, logbook in self._logbooks.items()},
            tasks=tasks,
            tankers={tanker: TankerFigures(len(boom.filled), tuple(boom.filled)) for tanker, boom in booms.items()},
        )
        return summary.with_photos(self.photos)

    def _judges_of_taken_tasks(self) -> dict[str, Judge[Task]]:
        """A task that was refused has no figures."""
        sent = {event.task.id: event.at for event in self._heard if isinstance(event, AddTask)}
        refusals = (each for each in self.refused if each.event == "add_task")
        turned_away = {each.subject for each in refusals if each.t > sent.get(each.subject, -inf)}
        return {task: each for task, each in self.judges.items() if task not in turned_away}

    def _advance(self, now: float) -> None:
        if now > self._now:
            # As the clock leaves a fault's time, not as it gets there, so that one injected at that time is no later.
            earlier = len(self._faults.begun)
            if self._faults.advance(self._now):
                self._suffer_faults(self._faults.begun[earlier:])
            self._fly(now)
        for autopilot in self._alive:
            autopilot.observe(self._now)
        if now >= self._next_second:
            second = floor(now)
            self._next_second = second + 1
            while self._weather_to_come and self._weather_to_come[0].at <= now:
                self.world.weather.follow(now, self._weather_to_come.pop(0))
            self._relay_traffic(now)
            sky = Sky(
                Seen(a.id, raised(a.position, a.height), a.velocity) for a in self._airborne if a.state != "docked"
            )
            for judge in self.judges.values():
                judge.watch(second, sky)
            if self._truth:
                self._truth.write(second)

    def _relay_traffic(self, now: float) -> None:
        for passer in self.world.passers:
            for name, autopilot in self._autopilots.items():
                aircraft = self.world.aircraft[name]
                is_on = autopilot.port.relays_traffic and aircraft.state != "lost" and name not in self._unpowered
                if is_on and self._reception.random() >= passer.fault.loss:
                    autopilot.port.emit(passer.squitter(now, self._frame, origin_above_sea(aircraft.ground)))

    def _fly(self, now: float) -> None:
        then, dt = self._now, now - self._now
        self._now = self._network.now = now
        crossed = self._overhear(then) if self._referee.piloted else ()
        for autopilot in self._alive:
            autopilot.steer(then)
        for name in crossed:
            self._autopilots[name].take_over()
        flown = self.world.advance(now, dt)
        if self.world.unpowered is not self._unpowered:
            self._follow_power(now)
        self._referee.left_hovering.clear()
        self._referee.left_hovering.update(self.world.aircraft[name] for name in self._left_hovering)
        self._referee.judge(now, dt, flown)
        for aircraft in flown:
            self._logbooks[aircraft].record_step(dt)
        self._airborne = [aircraft for aircraft in flown if aircraft.flying]
        if self._left_hovering:
            self._left_hovering = [name for name in self._left_hovering if self._is_unsteered(name)]

    def _boot(self, vehicle: Vehicle, port: Port, purpose: str) -> Autopilot:
        aircraft, random = self.world.aircraft[vehicle.id], self._random(purpose)
        return FIRMWARES[vehicle.firmware](aircraft, self._frame, port, random, headroom=self._headroom)

    def _follow_power(self, now: float) -> None:
        switched_on, self._unpowered = self._unpowered - self.world.unpowered, self.world.unpowered
        for vehicle in self._vehicles:
            if vehicle.id in switched_on and vehicle.id not in self._replicas:
                fresh = self._boot(vehicle, self._autopilots[vehicle.id].port, f"autopilot {vehicle.id} at {now}")
                self._autopilots[vehicle.id] = Rebooted(fresh, now)
        self._count_the_living()

    def _count_the_living(self) -> None:
        fleet, off = self.world.aircraft, self._unpowered
        self._alive = [
            each for name, each in self._autopilots.items() if fleet[name].state != "lost" and name not in off
        ]
        self._alive += self._tankers.values()

    def _overhear(self, now: float) -> list[str]:
        """Those whose pilot must switch again, since a command that crossed the take-over may undo it."""
        crossed = []
        for aircraft, since in self._referee.piloted.items():
            inbox = self._autopilots[aircraft.id].port.inbox
            self._referee.overhear(now, aircraft, inbox)
            may_cross = now - since <= TIME_TO_LET_GO and aircraft.flying and aircraft.has_gps
            if may_cross and any(each.get_type() == "COMMAND_LONG" for each in inbox):
                crossed.append(aircraft.id)
        return crossed

    def _is_unsteered(self, vehicle: str) -> bool:
        return self.world.aircraft[vehicle].flying and not self._autopilots[vehicle].obeys_setpoints

    def _suffer_faults(self, begun: Sequence[Fault]) -> None:
        self.world.suffer(self._faults.active)
        self._network.suffer(self._faults.active)
        self._suffer_pilots(begun)
        self._referee.suffer(self._faults.active, begun)
        self._count_the_living()
        self._airborne = [aircraft for aircraft in self._airborne if aircraft.flying]

    def _suffer_pilots(self, begun: Sequence[Fault]) -> None:
        """A pilot leaves alone what is on the ground, or has no position to hover at."""
        fleet = self.world.aircraft
        for name in sorted(self._piloting - {fault.vehicle for fault in self.faults if isinstance(fault, Pilot)}):
            self._piloting.remove(name)
            if fleet[name] in self._referee.piloted:
                self.hand_back(name)
                self._left_hovering.append(name)
        for fault in begun:
            if isinstance(fault, Pilot) and fleet[fault.vehicle].flying and fleet[fault.vehicle].has_gps:
                self._piloting.add(fault.vehicle)
                self.take_over(fault.vehicle)

    def _lowest_charge(self) -> float:
        return round(min((logbook.lowest_charge for logbook in self._logbooks.values()), default=1.0), 4)

    def _closest_approach(self) -> float | None:
        closest = self._referee.separation.closest
        return None if closest == inf else round(closest, 2)

    def _random(self, purpose: str) -> Random:
        """A stream of its own for each purpose, so that a change to one leaves the others as they were."""
        return Random(f"{self.seed} {purpose}")
