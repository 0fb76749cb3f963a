"""Flies a mission in virtual time: the real cores and drivers, with message objects in place of bytes."""

import itertools
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from msgspec.structs import replace

from roost.common.out_folder import for_a_run, removed_if_refused
from roost.runs.programs import Programs, running
from roost.runs.simulated import Watch, recorded
from roost.solving.solvers import InlineSolver
from roost_mission.model import Mission
from roost_protocol.clock import TICK
from roost_protocol.errors import InputError
from roost_protocol.links.memory import MemoryHub
from roost_sim.simulation import Simulation
from roost_sim.summary import RunSummary


def save_problems_of(mission: Mission, report: RunSummary, problems: Path) -> None:
    """Flies the run again: faults that were drawn as it went give the same run when they are stated."""
    with staged(replace(mission, faults=report.faults), report.seed, None, problems=problems) as stage:
        for now in steps(*stage):
            if now >= report.ended:
                return


def unwatched(now: float, simulation: Simulation) -> None:
    pass


def require_an_end(mission: Mission) -> None:
    if mission.duration == math.inf:
        raise InputError(f"{mission.name}: a mission that lasts `forever` cannot be rehearsed; give it a `duration`")


def watched_rehearsal(
    mission: Mission, seed: int, out: Path | None, watch: Watch, problems: Path | None = None
) -> RunSummary:
    require_an_end(mission)
    with staged(mission, seed, out, may_inject=False, problems=problems) as (simulation, programs):
        for now in steps(simulation, programs):
            watch(now, simulation)
        return simulation.report()


def steps(simulation: Simulation, programs: Programs) -> Iterator[float]:
    """The time after each step, until the run is over."""
    for now in itertools.count(0.0, TICK):
        simulation.step(now)
        programs.tick(now)
        yield now
        if programs.is_over(now):
            return


@contextmanager
def staged(
    mission: Mission,
    seed: int,
    out: Path | None,
    *,
    may_inject: bool = True,
    problems: Path | None = None,
    solver: InlineSolver | None = None,
) -> Iterator[tuple[Simulation, Programs]]:
    with ExitStack() as stack:
        stack.enter_context(removed_if_refused(problems))
        solver = solver or InlineSolver(mission, problems)
        stack.enter_context(for_a_run(out))
        simulation = stack.enter_context(recorded(mission, seed, out))
        hub, names = MemoryHub(), [vehicle.id for vehicle in mission.vehicles]
        ends = {name: (simulation.impair(name, hub.agent(name)), simulation.port(name)) for name in names}
        with running(simulation, hub.ground, ends, solver, out, may_inject=may_inject) as programs:
            programs.on_newcomer = lambda name: programs.enlist(name, hub.agent(name))
            yield simulation, programs
