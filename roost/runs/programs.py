"""The coordinator and the agents of a simulated run. Each can be killed, and starts again from what it had stored."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import replace
from pymavlink.dialects.v20.all import MAVLink_message

from roost.common.gc_tuning import rare_collections
from roost_agent.memory import AgentMemory
from roost_agent.shell import Agent
from roost_coordinator.ground.operating.control import Control
from roost_coordinator.ground.operating.operations import RefusedError, UnrecordedError
from roost_coordinator.ground.shell import Coordinator
from roost_coordinator.ground.storage.journal import Journal
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.engine_requests import Solver
from roost_mission.faults import AgentCrash, ClockSkew, CoordinatorCrash, DiskFull, Fault
from roost_mission.feeds import Feeds
from roost_mission.model import Refusal
from roost_protocol.links import AgentLink, GroundLink, Link
from roost_protocol.links.wire import Reason
from roost_sim.simulation import Simulation
from roost_sim.summary import PhotoFigures

Ends = tuple[AgentLink, Link[MAVLink_message, MAVLink_message]]

_OPERATOR_REPEATS = 2.0
_LAST_LAUNCH = 30.0  # s after the coordinator's death, by when no agent takes off any more


class _Disk:
    def __init__(self) -> None:
        self._memory = AgentMemory()

    def load(self) -> AgentMemory:
        return self._memory

    def save(self, memory: AgentMemory) -> None:
        self._memory = memory

    def lose_the_clock(self) -> None:
        """As `FileStore` finds after a reboot."""
        if flight := self._memory.flight:
            self._memory = replace(self._memory, flight=replace(flight, offset=None))


class _FallibleJournal(Journal):
    def refuse_writes(self, refuse: bool) -> None:
        self._db.execute(f"PRAGMA query_only = {int(refuse)}")


class Programs:
    def __init__(
        self, simulation: Simulation, ground: GroundLink, ends: Mapping[str, Ends], solver: Solver, state: Path | None
    ) -> None:
        """With no `state` folder the coordinator keeps no journal."""
        self._simulation, self._ground, self._ends, self._solver, self._state = (
            simulation,
            ground,
            dict(ends),
            solver,
            state,
        )
        self.on_newcomer: Callable[[str], None] = lambda name: None  # it is to answer with `enlist`
        self._stations = simulation.mission.stations
        self._disks = {name: _Disk() for name in ends}
        self._feeds = Feeds(simulation.mission)
        self._journal: _FallibleJournal | None = None
        self._faults: tuple[Fault, ...] = ()
        self._crashed_agents: set[str] = set()
        self._skews: dict[str, float] = {}
        self._unpowered = simulation.world.unpowered
        self._booted = dict.fromkeys(ends, 0.0)
        self._crew_spoke = -math.inf
        self._disk_is_full = self._has_crashed = False
        self.now = self._last_up = self._operator_spoke = 0.0
        self._earlier_refusals: list[Refusal] = []
        self._with_photos = simulation.mission.tasks_with_photos
        self.agents = {name: self._agent(name) for name in ends}
        self.is_up = False
        self._epoch = 0  # in the field, the mission's clock keeps one that a full disk did not take from being reused
        self.start_coordinator(0.0)

    def tick(self, now: float) -> None:
        self.now = now
        if self._simulation.faults is not self._faults:
            self._suffer(now, self._simulation.faults)
        if self._simulation.world.unpowered is not self._unpowered:
            self._follow_power(now)
        skews, booted = self._skews, self._booted
        for name, (link, autopilot) in self._ends.items():
            if agent := self.agents.get(name):
                agent.tick(now - booted[name] + skews.get(name, 0.0))
            else:
                link.receive()
                autopilot.receive()
        self.tick_coordinator(now)

    def stream(self, now: float) -> None:
        for name, agent in self.agents.items():
            agent.stream(now - self._booted[name] + self._skews.get(name, 0.0))

    def tick_coordinator(self, now: float) -> None:
        if not self.is_up:
            self._ground.receive()
            self._solver.receive()
            return
        self._last_up = now
        for position in self._feeds.due(now):
            self.coordinator.core.command(position)
        self.coordinator.tick(now)
        if self.coordinator.core.site.has_changed:
            self._follow_site(self.coordinator.core)
        if self._simulation.awaiting_handback and now >= self._operator_spoke + _OPERATOR_REPEATS:
            self._operator_spoke = now
            for name in self._simulation.awaiting_handback:
                self._send("handback", name)
        if now >= self._crew_spoke + _OPERATOR_REPEATS:
            self._crew_spoke = now
            for name in self._simulation.world.hands_clear:
                if self.coordinator.core.fleet[name].awaits_ready:
                    self._send("ready", name)
        if refusals := self.coordinator.core.agenda.services.refusals:
            self._simulation.refused = self._earlier_refusals + refusals
        self._count_photos(self.coordinator.core)

    def control(self, dropped: Mapping[Reason, int]) -> Control:
        return Control(
            lambda: self.coordinator,
            dropped,
            lambda: None,
            lambda: None if self.is_up else self.now,
            self._simulation.hear,
            self._simulation.objection,
        )

    def is_over(self, now: float) -> bool:
        """Only on a whole second, so that the last rows of `truth.csv` show everyone down."""
        if now % 1 or self._simulation.airborne:
            return False
        if self.is_up:
            return self.coordinator.core.done(now)
        for_good = any(isinstance(f, CoordinatorCrash) and f.lasts is None for f in self._faults)
        duration = self._simulation.mission.duration or 0.0
        return for_good and now >= self._last_up + _LAST_LAUNCH and (now >= duration or duration == math.inf)

    def start_coordinator(self, now: float) -> None:
        mission = self._simulation.mission
        with ExitStack() as on_failure:
            journal = None
            if self._state:
                journal = on_failure.enter_context(closing(_FallibleJournal(self._state, mission, durable=False)))
                journal.refuse_writes(self._disk_is_full)
            docks = self._simulation.world.docks if any(station.dock for station in mission.stations) else None
            self.coordinator = Coordinator(
                mission, self._ground, self._solver, journal, now, self._epoch + 1, docks, self._simulation.seed
            )
            on_failure.pop_all()
        self._journal, self.is_up = journal, True
        self._epoch = self.coordinator.core.epoch

    def kill_coordinator(self) -> None:
        if self._journal:
            self._journal.close()
        self._journal, self.is_up = None, False
        self._earlier_refusals = list(self._simulation.refused)

    def enlist(self, name: str, link: AgentLink) -> None:
        self._ends[name] = self._simulation.impair(name, link), self._simulation.port(name)
        self._disks[name], self._booted[name] = _Disk(), self.now
        self.start_agent(name)

    def start_agent(self, name: str) -> None:
        self.agents[name] = self._agent(name)

    def kill_agent(self, name: str) -> None:
        self.agents.pop(name, None)

    def _agent(self, name: str) -> Agent:
        return Agent(*self._ends[name], self._disks[name], peers=self._simulation.peers(name))

    def _count_photos(self, core: CoordinatorCore) -> None:
        """A task that was sent in flight shows from its first capture."""
        taken, missed, photos = core.captures.taken, core.captures.missed, self._simulation.photos
        for task in (*self._with_photos, *taken, *missed):
            is_short = task in core.agenda.services.shortfalls or (task in photos and photos[task].is_short)
            photos[task] = PhotoFigures(taken[task], missed[task], is_short)

    def _follow_site(self, core: CoordinatorCore) -> None:
        """The simulated crew does at once what the coordinator has been told of."""
        simulation = self._simulation
        if core.site.mission.stations is not self._stations:
            self._stations = core.site.mission.stations
            simulation.world.place(self._stations)
        for name, aircraft in core.fleet.items():
            if name not in simulation.world.aircraft:
                simulation.add(aircraft.spec, aircraft.pad.at)
                self.on_newcomer(name)
            elif pad := core.site.stations.new_pad(aircraft):
                simulation.carry(name, pad.at)
            elif (
                aircraft.carried
                and aircraft.awaits_ready
                and core.site.stations.by_id[aircraft.pad.station].service != "manual"
            ):
                self._send("ready", name)

    def _follow_power(self, now: float) -> None:
        earlier, self._unpowered = self._unpowered, self._simulation.world.unpowered
        for name in self._unpowered - earlier:
            self.kill_agent(name)
        for name in sorted(earlier - self._unpowered):
            self._booted[name] = now
            self._disks[name].lose_the_clock()
            if name not in self._crashed_agents:
                self.start_agent(name)

    def _suffer(self, now: float, faults: tuple[Fault, ...]) -> None:
        self._faults = faults
        self._suffer_on_the_ground(now)
        crashed = {fault.vehicle for fault in faults if isinstance(fault, AgentCrash)}
        for name in crashed - self._crashed_agents:
            self.kill_agent(name)
        for name in sorted(self._crashed_agents - crashed - self._unpowered):
            self.start_agent(name)
        self._crashed_agents, self._skews = crashed, {}
        for fault in faults:
            if isinstance(fault, ClockSkew):
                self._skews[fault.vehicle] = self._skews.get(fault.vehicle, 0.0) + fault.offset

    def _suffer_on_the_ground(self, now: float) -> None:
        crashed = any(isinstance(fault, CoordinatorCrash) for fault in self._faults)
        self._disk_is_full = any(isinstance(fault, DiskFull) for fault in self._faults)
        if (crashed or self._disk_is_full) and not self._state:
            raise ValueError("this fault needs a journal, and the run was begun with `may_inject=False`")
        if self._journal:
            self._journal.refuse_writes(self._disk_is_full)
        if crashed:
            self.kill_coordinator()
        elif self._has_crashed and not self.is_up:
            self.start_coordinator(now)
        self._has_crashed = crashed

    def _send(self, kind: str, vehicle: str) -> None:
        """By the API's own way in, which answers an operator's event without waiting."""
        sending = self.control({}).send({"type": kind, "vehicle": vehicle}, "simulation")
        with closing(sending), suppress(StopIteration, RefusedError, UnrecordedError):
            sending.send(None)


@contextmanager
def running(
    simulation: Simulation,
    ground: GroundLink,
    ends: Mapping[str, Ends],
    solver: Solver,
    out: Path | None,
    *,
    may_inject: bool = True,
) -> Iterator[Programs]:
    """Without `out`, a journal is kept in a temporary folder if a fault needs one or may come to."""
    with rare_collections(), ExitStack() as stack:
        is_needed = any(isinstance(fault, CoordinatorCrash | DiskFull) for fault in simulation.mission.faults)
        if out is None and (may_inject or is_needed):
            out = Path(stack.enter_context(TemporaryDirectory(prefix="roost-")))
        programs = Programs(simulation, ground, ends, solver, out)
        stack.callback(programs.kill_coordinator)
        yield programs
