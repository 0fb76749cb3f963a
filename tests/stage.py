"""A rehearsal that a test steps through, to command it and to kill its programs."""

import asyncio
from collections import Counter
from contextlib import contextmanager

from pymavlink.dialects.v20.all import MAV_PARAM_TYPE_REAL32, MAVLink_param_set_message

from roost.runs.rehearsal import staged
from roost_protocol.clock import TICK
from tests.missions import built


class Stage:
    def __init__(self, simulation, programs):
        self.simulation, self.programs, self.now = simulation, programs, 0.0
        self.truth = simulation.world.aircraft

    @property
    def core(self):
        return self.programs.coordinator.core

    @property
    def control(self):
        return self.programs.control(Counter())

    @property
    def aloft(self):
        return sorted(name for name, aircraft in self.truth.items() if aircraft.flying)

    @property
    def notices(self):
        return "\n".join(notice.text for _, notice in self.programs.coordinator.notices)

    def step(self):
        self.simulation.step(self.now)
        self.programs.tick(self.now)
        self.now += TICK

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.step()

    def until(self, holds, within):
        deadline = self.now + within
        while not holds():
            assert self.now < deadline, f"not within {within} s\n{self.notices}"
            self.step()

    def send(self, kind, **fields):
        async def meanwhile():
            sending = asyncio.ensure_future(self.control.send({"type": kind, **fields}))
            await asyncio.sleep(0)
            while not sending.done():
                self.run(1)
                await asyncio.wait([sending], timeout=0.06)
            sending.result()

        asyncio.run(meanwhile())

    def restart_coordinator(self, after=2.0):
        self.programs.kill_coordinator()
        self.run(after)
        self.programs.start_coordinator(self.now)

    def restart_agent(self, name, after=3.0):
        self.programs.kill_agent(name)
        self.run(after)
        self.programs.start_agent(name)

    def estimate_wind(self):
        """Neither firmware does, until its owner has given it the airframe's drag."""
        for name in self.truth:
            request = MAVLink_param_set_message(0, 0, b"EK3_DRAG_MCOEF", 0.2, MAV_PARAM_TYPE_REAL32)
            self.simulation.port(name).send(request)

    def finish(self, within=3000):
        self.until(lambda: self.core.done(self.now) and not self.aloft, within)
        return self.simulation.report()


@contextmanager
def on_stage(data, folder=None, seed=1):
    with staged(built(data), seed, folder) as (simulation, programs):
        yield Stage(simulation, programs)
