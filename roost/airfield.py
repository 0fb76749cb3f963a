"""The other side of MAVLink in a run over sockets: the built-in autopilots, or real firmware."""

from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from roost.simulated import recorded, require_pads
from roost_mission.model import Mission
from roost_protocol.clock import PacedClock
from roost_sim.server import AutopilotServer
from roost_sim.simulation import Simulation
from roost_sim.sitl.clock import FollowingClock
from roost_sim.sitl.fleet import launched


class Airfield(NamedTuple):
    simulation: Simulation
    addresses: Mapping[str, str]  # of the autopilots
    clock: PacedClock
    step: Callable[[float], None]  # to be called on each of the clock's ticks


def open_airfield(
    mission: Mission, *, sitl: Path | None, speed: float, seed: int, out: Path | None
) -> AbstractAsyncContextManager[Airfield]:
    return _built_in(mission, speed, seed, out) if sitl is None else _firmware(mission, sitl, speed, seed, out)


@asynccontextmanager
async def _built_in(mission: Mission, speed: float, seed: int, out: Path | None) -> AsyncIterator[Airfield]:
    with recorded(mission, seed, out) as simulation, AutopilotServer(simulation) as autopilots:

        def step(now: float) -> None:
            autopilots.pump()
            simulation.step(now)
            autopilots.pump()

        yield Airfield(simulation, autopilots.addresses, PacedClock(speed), step)


@asynccontextmanager
async def _firmware(
    mission: Mission, binary: Path, speed: float, seed: int, out: Path | None
) -> AsyncIterator[Airfield]:
    require_pads(mission)
    async with launched(mission, binary, speed, out and out / "sitl") as fleet:
        with recorded(mission, seed, out, fleet.aircraft) as simulation:
            clock = FollowingClock(speed, fleet.read_time)
            yield Airfield(simulation, fleet.addresses, clock, partial(fleet.step, simulation))
