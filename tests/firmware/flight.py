"""A test flight: the agent's driver, a programme for it, and the true track of each stage."""

import asyncio
from contextlib import asynccontextmanager
from math import sqrt

from roost.airfield import open_airfield
from roost_agent.drivers.base import Backstop, Idle, Land, Setpoint, TakeOff
from roost_agent.drivers.detect import AnyAutopilot
from roost_agent.port import open_autopilot
from roost_protocol.frame import Frame

HEIGHT, CRUISE, ACCELERATION = 12.0, 5.0, 1.0
LEG = 50.0
SILENCE = 15.0  # s; well short of the failsafe's 45
FENCE = (-150, -150), (150, -150), (150, 150), (-150, 150)
KEEP_OUT = (-90, -90), (-60, -90), (-60, -60)


def along_leg(t, length):
    """Distance and speed from rest to rest."""
    ramp = CRUISE / ACCELERATION
    end = length / CRUISE + ramp
    if t < ramp:
        return ACCELERATION * t * t / 2, ACCELERATION * t
    if t < end - ramp:
        return CRUISE * (t - ramp / 2), CRUISE
    left = max(0.0, end - t)
    return length - ACCELERATION * left * left / 2, ACCELERATION * left


class Flight:
    def __init__(self, mission, airfield, port):
        self.airfield, self.port, self.ticks = airfield, port, airfield.clock.ticks()
        self.frame, self.airframe = Frame(*mission.origin), mission.vehicles[0].airframe
        (self.aircraft,) = airfield.simulation.world.aircraft.values()
        self.driver = AnyAutopilot()
        self.now, self.state = 0.0, self.driver.state(0.0)
        self.stages, self.trouble = {}, "the programme stopped early"

    def stage(self, name):
        assert name in self.stages, self.trouble
        return self.stages[name]

    async def tick(self, want):
        """With no `want`, nothing at all is sent, as when the agent has died."""
        self.now = await anext(self.ticks)
        self.airfield.step(self.now)
        for message in self.port.receive():
            self.driver.receive(self.now, message)
        self.state = self.driver.state(self.now)
        for message in self.driver.poll(self.now, want(self.now)) if want else ():
            self.port.send(message)

    async def until(self, name, want, done, limit):
        deadline = self.now + limit
        await self.tick(lambda now: want)
        while not done(self.state):
            if self.now > deadline:
                raise TimeoutError(f"no {name} within {limit} s: {self.state}")
            await self.tick(lambda now: want)
        self.stages[name] = self.state, self.aircraft.position, self.aircraft.state

    async def preflight(self):
        fence, keep_out = (tuple(self.frame.to_global(*corner) for corner in zone) for zone in (FENCE, KEEP_OUT))
        self.driver.back_up(Backstop(fence, (keep_out,), self.frame.to_global(0, 0)))
        await self.until("preflight", Idle(), lambda state: state.heard and state.fix and not state.problem, 120)

    async def land(self):
        await self.until("landing", Land(), lambda state: not state.airborne and not state.armed, 90)

    async def launch(self, name):
        await self.until(name, TakeOff(HEIGHT, self.airframe.speed), lambda state: state.steerable, 60)

    async def leg(self, start, heading, seconds):
        """Returns where it should have been, and where it was. It first settles over the start."""
        began, track = self.now + 8, []

        def place(now):
            distance, speed = along_leg(max(0.0, now - began), LEG)
            position = start[0] + distance * heading[0], start[1] + distance * heading[1], HEIGHT
            return position, (speed * heading[0], speed * heading[1], 0.0)

        def want(now):
            position, velocity = place(now)
            return Setpoint(*self.frame.to_global(*position[:2]), HEIGHT, velocity)

        while self.now < began + seconds:
            await self.tick(want)
            if self.now >= began:
                track.append((place(self.now)[0], self.aircraft.position))
        return track

    async def programme(self):
        await self.preflight()
        await self.launch("take-off")
        way = 0.6, 0.8
        out = await self.leg((0, 0), way, 17)
        self.stages["tracking"] = out + await self.leg((LEG * way[0], LEG * way[1]), (-way[0], -way[1]), 20)
        await self.land()
        await self.until("second preflight", Idle(), lambda state: not state.problem, 60)
        await self.launch("second take-off")
        await self.leg((0, 0), (sqrt(0.5), -sqrt(0.5)), 7)
        stopped, track = self.now, []
        while self.now < stopped + SILENCE:
            await self.tick(None)
            track.append((self.now - stopped, self.aircraft.position, self.aircraft.velocity))
        self.stages["silence"] = track


@asynccontextmanager
async def ready_flight(mission, binary, speed):
    """Of the mission's only vehicle. With no `binary`, on the built-in autopilot."""
    async with open_airfield(mission, sitl=binary, speed=speed, seed=1, out=None) as airfield:
        with open_autopilot(*airfield.addresses.values()) as port:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(airfield.clock.run())
                yield Flight(mission, airfield, port)
                airfield.clock.stop()
