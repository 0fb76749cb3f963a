"""Flies a mission in simulation over real sockets: ZeroMQ or MQTT to the agents, and MAVLink to their autopilots."""

import asyncio
from collections.abc import Coroutine, Sequence
from contextlib import AsyncExitStack
from pathlib import Path

from roost.common.out_folder import for_a_run, removed_if_refused
from roost.runs.airfield import open_airfield
from roost.runs.programs import running
from roost.runs.simulated import Watch
from roost.solving.solvers import worker_solver
from roost_agent.port import open_autopilot
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.console.tiles import Tiles
from roost_mission.model import Mission
from roost_protocol.errors import InputError
from roost_protocol.links.connect import open_agent, open_ground
from roost_protocol.links.wire import new_key
from roost_sim.summary import RunSummary


async def fly(
    mission: Mission,
    *,
    link: str,
    speed: float,
    seed: int,
    out: Path | None,
    watch: Watch,
    sitl: Sequence[Path] = (),
    http: Endpoint | None = None,
    tiles: Tiles | None = None,
    browse: bool = False,
    problems: Path | None = None,
) -> RunSummary:
    """With `http` it serves the console there, and may `browse` to it. `sitl` has a binary for each firmware."""
    keys = {vehicle.id: new_key() for vehicle in mission.vehicles}
    async with AsyncExitStack() as stack:
        ground = await stack.enter_async_context(open_ground(link, keys))
        stack.enter_context(removed_if_refused(problems))
        solver = await stack.enter_async_context(worker_solver(mission, problems))
        stack.enter_context(for_a_run(out))
        airfield = await stack.enter_async_context(open_airfield(mission, sitl=sitl, speed=speed, seed=seed, out=out))
        simulation, clock = airfield.simulation, airfield.clock
        ends = {
            name: (
                simulation.impair(name, await stack.enter_async_context(open_agent(ground.url, name, key))),
                stack.enter_context(open_autopilot(airfield.addresses[name])),
            )
            for name, key in keys.items()
        }
        programs = stack.enter_context(running(simulation, ground, ends, solver, out, may_inject=http is not None))
        newcomers: list[str] = []
        programs.on_newcomer = newcomers.append
        pictures = None
        if http is not None:
            from roost.runs.live_console import Injector, serve_console  # it loads FastAPI

            inject = Injector(simulation, programs)
            console = serve_console(programs.control(ground.dropped), inject, http, tiles, browse=browse)
            pictures = await stack.enter_async_context(console)

        async def simulate() -> None:
            async for now in clock.ticks():
                await airfield.step(now, programs.stream)
                programs.tick(now)
                while newcomers:
                    keys[name := newcomers.pop()] = new_key()
                    ground.rekey(keys)
                    programs.enlist(name, await stack.enter_async_context(open_agent(ground.url, name, keys[name])))
                if pictures:
                    pictures.follow()
                clock.speed = min(speed, 1.0) if solver.busy else speed  # an engine is no faster for a fast clock
                watch(now, simulation)
                if programs.is_over(now):
                    clock.stop()

        await _together(simulate(), clock.run())
        if pictures:
            pictures.end()
        return simulation.report()


async def _together(*programs: Coroutine[None, None, None]) -> None:
    try:
        async with asyncio.TaskGroup() as group:
            for program in programs:
                group.create_task(program)
    except* InputError as errors:
        raise errors.exceptions[0] from None
