"""Flies a mission in simulation over real sockets: ZeroMQ or MQTT to the agents, and MAVLink to their autopilots."""

import asyncio
import logging
from collections.abc import AsyncIterator, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from roost.airfield import open_airfield
from roost.programs import Programs, running
from roost.simulated import Watch
from roost_agent.port import open_autopilot
from roost_coordinator.solvers import worker_solver
from roost_mission.model import Mission
from roost_protocol.errors import InputError
from roost_protocol.keys import read_token, write_keys
from roost_protocol.links.connect import ListeningLink, open_agent, open_ground
from roost_protocol.wire import new_key
from roost_sim.report import Report

log = logging.getLogger(__name__)


async def fly(
    mission: Mission,
    *,
    link: str,
    speed: float,
    seed: int,
    out: Path | None,
    watch: Watch,
    sitl: Path | None = None,
    http: str | None = None,
) -> Report:
    keys = {vehicle.id: new_key() for vehicle in mission.vehicles}
    async with AsyncExitStack() as stack:
        ground = await stack.enter_async_context(open_ground(link, keys))
        solver = await stack.enter_async_context(worker_solver(mission))
        airfield = await stack.enter_async_context(open_airfield(mission, sitl=sitl, speed=speed, seed=seed, out=out))
        simulation, clock = airfield.simulation, airfield.clock
        ends = {
            name: (
                simulation.impair(name, await stack.enter_async_context(open_agent(ground.url, name, key))),
                stack.enter_context(open_autopilot(airfield.addresses[name])),
            )
            for name, key in keys.items()
        }
        programs = stack.enter_context(running(simulation, ground, ends, solver, out, may_inject=False))
        if http is not None:
            await stack.enter_async_context(_api(programs, ground, http))

        async def simulate() -> None:
            async for now in clock.ticks():
                airfield.step(now)
                programs.tick(now)
                clock.speed = min(speed, 1.0) if solver.busy else speed  # an engine is no faster for a fast clock
                watch(now, simulation)
                if programs.is_over(now):
                    clock.stop()

        await _together(simulate(), clock.run())
        return simulation.report()


@asynccontextmanager
async def _api(programs: Programs, ground: ListeningLink, address: str) -> AsyncIterator[None]:
    """With a token of its own, which lasts as long as the run."""
    from roost_coordinator.api.server import serve_api
    from roost_coordinator.control import Control

    with TemporaryDirectory(prefix="roost-") as folder:
        write_keys(Path(folder), [])
        control = Control(lambda: programs.coordinator, ground.dropped, lambda: None)
        async with serve_api(control, read_token(Path(folder)), address) as url:
            log.warning("For the operator's commands: --url %s --keys %s", url, folder)
            yield


async def _together(*programs: Coroutine[None, None, None]) -> None:
    try:
        async with asyncio.TaskGroup() as group:
            for program in programs:
                group.create_task(program)
    except* InputError as errors:
        raise errors.exceptions[0] from None
