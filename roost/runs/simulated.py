"""What every simulated run has, in virtual time or over sockets: its files and its watcher."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import msgspec
from msgspec.structs import replace

from roost.feasibility.assessment import missing_pads
from roost_mission.model import Mission
from roost_protocol.errors import InputError
from roost_protocol.links.codec import plain_number
from roost_sim.simulation import Replicas, Simulation

Watch = Callable[[float, Simulation], None]  # called after each step, with the time


def require_pads(mission: Mission) -> None:
    if lacking := missing_pads(mission):
        raise InputError("\n".join(lacking))


@contextmanager
def recorded(
    mission: Mission,
    seed: int,
    out: Path | None,
    replicas: Replicas | None = None,
    *,
    journalled: bool = True,
) -> Iterator[Simulation]:
    """`truth.csv` and `report.json` are whole however the run ends, and `report.html` is then made from them.

    A `journalled` run must have closed its journal in `out` by then.
    """
    require_pads(mission)
    if out is None:
        yield Simulation(mission, seed, None, replicas)
        return
    with ExitStack() as stack:
        try:
            out.mkdir(parents=True, exist_ok=True)
            truth = stack.enter_context((out / "truth.csv").open("w", buffering=1, encoding="utf-8", newline=""))
            summary = stack.enter_context((out / "report.json").open("wb"))
        except OSError as error:
            raise InputError(f"{error.filename}: cannot write the results: {error.strerror}") from None
        simulation = Simulation(mission, seed, truth, replicas)
        is_stopped = True
        try:
            yield simulation
            is_stopped = False
        finally:
            report = replace(simulation.report(), stopped=is_stopped)
            summary.write(msgspec.json.format(msgspec.json.encode(report, enc_hook=plain_number)) + b"\n")
            stack.close()
            if report.ended > 0:
                from roost.report.simulation import leave_page

                leave_page(out, mission, report, journalled=journalled)
