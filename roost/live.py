"""Flies a mission in simulation over real sockets: ZeroMQ to the agents, and MAVLink to their autopilots."""

import asyncio
from collections.abc import Coroutine
from contextlib import AsyncExitStack
from pathlib import Path

from roost.airfield import open_airfield
from roost.simulated import Watch, is_over
from roost_agent.port import open_autopilot
from roost_agent.shell import Agent
from roost_coordinator.shell import Coordinator
from roost_coordinator.solvers import worker_solver
from roost_mission.model import Mission
from roost_protocol.errors import InputError
from roost_protocol.links.connect import open_agent, open_ground
from roost_protocol.wire import new_key
from roost_sim.report import Report


async def fly(
    mission: Mission, *, link: str, speed: float, seed: int, out: Path | None, watch: Watch, sitl: Path | None = None
) -> Report:
    keys = {vehicle.id: new_key() for vehicle in mission.vehicles}
    async with AsyncExitStack() as stack:
        ground = await stack.enter_async_context(open_ground(link, keys))
        solver = await stack.enter_async_context(worker_solver(mission))
        airfield = await stack.enter_async_context(open_airfield(mission, sitl=sitl, speed=speed, seed=seed, out=out))
        simulation, clock = airfield.simulation, airfield.clock
        coordinator = Coordinator(mission, ground, solver)
        agents = [
            Agent(
                simulation.impair(name, await stack.enter_async_context(open_agent(ground.url, name, key))),
                stack.enter_context(open_autopilot(airfield.addresses[name])),
            )
            for name, key in keys.items()
        ]

        async def simulate() -> None:
            async for now in clock.ticks():
                airfield.step(now)
                clock.speed = min(speed, 1.0) if solver.busy else speed  # an engine is no faster for a fast clock
                watch(now, simulation)
                if is_over(now, coordinator.core, simulation):
                    clock.stop()

        await _together(simulate(), *(agent.serve(clock) for agent in agents), coordinator.serve(clock), clock.run())
        return simulation.report()


async def _together(*programs: Coroutine[None, None, None]) -> None:
    try:
        async with asyncio.TaskGroup() as group:
            for program in programs:
                group.create_task(program)
    except* InputError as errors:
        raise errors.exceptions[0] from None
