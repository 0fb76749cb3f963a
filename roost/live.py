"""Flies a mission in simulation over real sockets: ZeroMQ to the agents, and MAVLink on TCP to their autopilots."""

import asyncio
from contextlib import AsyncExitStack
from pathlib import Path

from roost.simulated import Watch, is_over, recorded
from roost_agent.port import open_autopilot
from roost_agent.shell import Agent
from roost_coordinator.shell import Coordinator
from roost_coordinator.solvers import worker_solver
from roost_mission.model import Mission
from roost_protocol.clock import PacedClock
from roost_protocol.links.connect import open_agent, open_ground
from roost_protocol.wire import new_key
from roost_sim.report import Report
from roost_sim.server import AutopilotServer


async def fly(mission: Mission, *, link: str, speed: float, seed: int, out: Path | None, watch: Watch) -> Report:
    keys = {vehicle.id: new_key() for vehicle in mission.vehicles}
    clock = PacedClock(speed)
    async with AsyncExitStack() as stack:
        ground = await stack.enter_async_context(open_ground(link, keys))
        simulation = stack.enter_context(recorded(mission, seed, out))
        autopilots = stack.enter_context(AutopilotServer(simulation))
        solver = await stack.enter_async_context(worker_solver(mission))
        coordinator = Coordinator(mission, ground, solver)
        agents = [
            Agent(
                simulation.impair(name, await stack.enter_async_context(open_agent(ground.url, name, key))),
                stack.enter_context(open_autopilot(autopilots.addresses[name])),
            )
            for name, key in keys.items()
        ]

        async def simulate() -> None:
            async for now in clock.ticks():
                autopilots.pump()
                simulation.step(now)
                autopilots.pump()
                clock.speed = min(speed, 1.0) if solver.busy else speed  # an engine is no faster for a fast clock
                watch(now, simulation)
                if is_over(now, coordinator.core, simulation):
                    clock.stop()

        async with asyncio.TaskGroup() as programs:
            programs.create_task(simulate())
            for agent in agents:
                programs.create_task(agent.serve(clock))
            programs.create_task(coordinator.serve(clock))
            programs.create_task(clock.run())
        return simulation.report()
