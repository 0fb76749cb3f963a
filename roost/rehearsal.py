"""Flies a mission in virtual time: the real cores and drivers, with message objects in place of bytes."""

import itertools
import math
from pathlib import Path

from roost.simulated import Watch, is_over, recorded
from roost_agent.shell import Agent
from roost_coordinator.shell import Coordinator
from roost_coordinator.solvers import InlineSolver
from roost_mission.load import load
from roost_mission.model import Mission
from roost_protocol.clock import TICK
from roost_protocol.errors import InputError
from roost_protocol.links.memory import MemoryHub
from roost_sim.report import Report


def rehearse(mission: Mission | str | Path, seed: int = 0, out: str | Path | None = None) -> Report:
    """One seed gives one run. With `out`, that folder gets `truth.csv` and `report.json`."""
    loaded = mission if isinstance(mission, Mission) else load(mission)
    return watched_rehearsal(loaded, seed, None if out is None else Path(out), lambda _now, _simulation: None)


def watched_rehearsal(mission: Mission, seed: int, out: Path | None, watch: Watch) -> Report:
    if mission.duration == math.inf:
        raise InputError(f"{mission.name}: a mission that lasts `forever` cannot be rehearsed; give it a `duration`")
    with recorded(mission, seed, out) as simulation:
        hub = MemoryHub()
        coordinator = Coordinator(mission, hub.ground, InlineSolver(mission))
        names = [vehicle.id for vehicle in mission.vehicles]
        agents = [Agent(simulation.impair(name, hub.agent(name)), simulation.port(name)) for name in names]
        for now in itertools.count(0.0, TICK):
            simulation.step(now)
            for agent in agents:
                agent.tick(now)
            coordinator.tick(now)
            watch(now, simulation)
            if is_over(now, coordinator.core, simulation):
                break
        return simulation.report()
