"""What every simulated run has, in virtual time or over sockets: its files and its watcher."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

import msgspec

from roost_coordinator.feasibility import missing_pads
from roost_mission.model import Mission
from roost_protocol.errors import InputError
from roost_sim.simulation import Simulation
from roost_sim.world.aircraft import Aircraft

Watch = Callable[[float, Simulation], None]  # called after each step, with the time


def require_pads(mission: Mission) -> None:
    if lacking := missing_pads(mission):
        raise InputError("\n".join(lacking))


@contextmanager
def recorded(
    mission: Mission, seed: int, out: Path | None, replicas: Mapping[str, Aircraft] | None = None
) -> Iterator[Simulation]:
    """`truth.csv` and `report.json` are whole however the run ends."""
    require_pads(mission)
    if out is None:
        yield Simulation(mission, seed, None, replicas)
        return
    with ExitStack() as stack:
        try:
            out.mkdir(parents=True, exist_ok=True)
            truth = stack.enter_context((out / "truth.csv").open("w", encoding="utf-8", newline=""))
            report = stack.enter_context((out / "report.json").open("wb"))
        except OSError as error:
            raise InputError(f"{error.filename}: cannot write the results: {error.strerror}") from None
        simulation = Simulation(mission, seed, truth, replicas)
        try:
            yield simulation
        finally:
            report.write(msgspec.json.format(msgspec.json.encode(simulation.report())) + b"\n")
