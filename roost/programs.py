"""The coordinator and the agents of a simulated run. Each can be killed, and starts again from what it had stored."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.memory import AgentMemory
from roost_agent.shell import Agent
from roost_coordinator.journal import Journal, discard_simulated
from roost_coordinator.shell import Coordinator
from roost_coordinator.solvers import Solver
from roost_mission.model import Mission
from roost_protocol.links import AgentLink, GroundLink, Link

Ends = tuple[AgentLink, Link[MAVLink_message, MAVLink_message]]


class _Disk:
    def __init__(self) -> None:
        self._memory = AgentMemory()

    def load(self) -> AgentMemory:
        return self._memory

    def save(self, memory: AgentMemory) -> None:
        self._memory = memory


class Programs:
    def __init__(
        self, mission: Mission, ground: GroundLink, ends: Mapping[str, Ends], solver: Solver, state: Path | None
    ) -> None:
        """With no `state` folder the coordinator keeps no journal."""
        self._mission, self._ground, self._ends, self._solver, self._state = mission, ground, ends, solver, state
        self._disks = {name: _Disk() for name in ends}
        self.agents = {name: Agent(*ends[name], self._disks[name]) for name in ends}
        self.is_up = False
        self.start_coordinator(0.0)

    def tick(self, now: float) -> None:
        for name, (link, autopilot) in self._ends.items():
            if agent := self.agents.get(name):
                agent.tick(now)
            else:
                link.receive()
                autopilot.receive()
        self.tick_coordinator(now)

    def tick_coordinator(self, now: float) -> None:
        if self.is_up:
            self.coordinator.tick(now)
        else:
            self._ground.receive()
            self._solver.receive()

    def start_coordinator(self, now: float) -> None:
        journal = Journal(self._state, self._mission, durable=False) if self._state else None
        self.coordinator, self.is_up = Coordinator(self._mission, self._ground, self._solver, journal, now), True

    def kill_coordinator(self) -> None:
        if self.is_up and self.coordinator.journal:
            self.coordinator.journal.close()
        self.is_up = False

    def start_agent(self, name: str) -> None:
        self.agents[name] = Agent(*self._ends[name], self._disks[name])

    def kill_agent(self, name: str) -> None:
        self.agents.pop(name, None)


@contextmanager
def running(
    mission: Mission, ground: GroundLink, ends: Mapping[str, Ends], solver: Solver, out: Path | None
) -> Iterator[Programs]:
    with ExitStack() as stack:
        if out:
            discard_simulated(out)
        programs = Programs(mission, ground, ends, solver, out)
        stack.callback(programs.kill_coordinator)
        yield programs
