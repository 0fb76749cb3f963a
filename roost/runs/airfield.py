"""The other side of MAVLink in a run over sockets: the built-in autopilots, or real firmware."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from roost.field.parameter_files import wanted
from roost.runs.simulated import recorded, require_pads
from roost_mission.model import AddVehicles, Mission, MoveStation
from roost_protocol.clock import PacedClock
from roost_protocol.errors import InputError
from roost_sim.server import AutopilotServer
from roost_sim.simulation import Simulation
from roost_sim.sitl.fleet import launched

Between = Callable[[float], None]


class Airfield(NamedTuple):
    simulation: Simulation
    addresses: Mapping[str, str]  # of the autopilots
    clock: PacedClock
    # For each of the clock's ticks. Real firmware moves in shorter beats, and tells `Between` the time of each.
    step: Callable[[float, Between], Awaitable[None]]
    versions: Sequence[str] = ()  # of real firmware


def open_airfield(
    mission: Mission, *, sitl: Sequence[Path], speed: float, seed: int, out: Path | None
) -> AbstractAsyncContextManager[Airfield]:
    return _firmware(mission, sitl, speed, seed, out) if sitl else _built_in(mission, speed, seed, out)


@asynccontextmanager
async def _built_in(mission: Mission, speed: float, seed: int, out: Path | None) -> AsyncIterator[Airfield]:
    with recorded(mission, seed, out) as simulation, AutopilotServer(simulation) as autopilots:

        async def step(now: float, between: Between) -> None:
            autopilots.pump()
            simulation.step(now)
            autopilots.pump()

        yield Airfield(simulation, autopilots.addresses, PacedClock(speed), step)


@asynccontextmanager
async def _firmware(
    mission: Mission, binaries: Sequence[Path], speed: float, seed: int, out: Path | None
) -> AsyncIterator[Airfield]:
    require_pads(mission)
    if any(isinstance(event, AddVehicles | MoveStation) for event in mission.events):
        raise InputError("SITL cannot simulate `add_vehicle` or `move_station`")
    settings = {vehicle.id: wanted(mission, [vehicle], vehicle.firmware) for vehicle in mission.vehicles}
    async with launched(mission, binaries, settings, out and out / "sitl") as fleet:
        with recorded(mission, seed, out, fleet.replicas) as simulation:
            step = partial(fleet.step, simulation)
            yield Airfield(simulation, fleet.addresses, PacedClock(speed), step, fleet.versions)
