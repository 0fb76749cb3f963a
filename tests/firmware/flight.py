"""The agent's driver, alone with one autopilot, and the steps from which a test flight is scripted."""

import asyncio
from contextlib import asynccontextmanager

from roost.runs.airfield import open_airfield
from roost_agent.drivers.base import Backstop, Idle, Land, Needs, Setpoint, TakeOff
from roost_agent.drivers.detect import AnyAutopilot
from roost_agent.port import open_autopilot
from roost_protocol.flight.frame import Frame

HEIGHT, CRUISE, ACCELERATION = 12.0, 5.0, 1.0
LEG = 50.0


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
    def __init__(self, mission, port, airfield=None):
        self.airfield, self.port, self.ticks = airfield, port, airfield and airfield.clock.ticks()
        self.zones = mission.airspace.zones
        self.frame, self.airframe = Frame(*mission.origin), mission.vehicles[0].airframe
        self.driver = AnyAutopilot()
        self.now, self.state = 0.0, self.driver.state(0.0)

    @property
    def aircraft(self):
        (only,) = self.airfield.simulation.world.aircraft.values()
        return only

    async def advance(self, between):
        now = await anext(self.ticks)
        await self.airfield.step(now, between)
        return now

    def inject(self, fault):
        self.airfield.simulation.inject(fault)

    async def tick(self, want):
        """With no `want`, nothing at all is sent, as when the agent has died."""
        self.now = await self.advance(self.stream if want else lambda now: None)
        for message in self.port.receive():
            self.driver.receive(self.now, message)
        self.state = self.driver.state(self.now)
        for message in self.driver.poll(self.now, want(self.now)) if want else ():
            self.port.send(message)

    def stream(self, now):
        for message in self.driver.stream(now):
            self.port.send(message)

    async def until(self, name, want, done, limit):
        """Returns the seconds that it took."""
        began = self.now
        await self.tick(lambda now: want)
        while not done(self.state):
            if self.now > began + limit:
                raise TimeoutError(f"no {name} within {limit} s ({self.state.problem or self.state})")
            await self.tick(lambda now: want)
        return self.now - began

    def on_the_globe(self, polygon):
        return tuple(self.frame.to_global(*corner) for corner in polygon)

    async def preflight(self):
        zones = self.zones
        fence = zones.fence and self.on_the_globe(zones.fence)
        keep_outs = tuple(map(self.on_the_globe, zones.keep_outs))
        needs = Needs(self.airframe, zones=zones)
        self.driver.back_up(Backstop(fence, keep_outs, self.frame.to_global(0, 0), needs=needs))
        return await self.until("preflight", Idle(), lambda state: state.heard and state.fix and not state.problem, 120)

    async def land(self):
        return await self.until("landing", Land(), lambda state: not state.airborne and not state.armed, 90)

    async def launch(self, height=HEIGHT):
        return await self.until("take-off", TakeOff(height, self.airframe.speed), lambda state: state.steerable, 60)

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


@asynccontextmanager
async def ready_flight(mission, binary, speed, out=None):
    """Of the mission's only vehicle. With no `binary`, on the built-in autopilot."""
    async with open_airfield(mission, sitl=[binary] if binary else [], speed=speed, seed=1, out=out) as airfield:
        with open_autopilot(*airfield.addresses.values()) as port:
            ticking = asyncio.create_task(airfield.clock.run())
            try:
                yield Flight(mission, port, airfield)
            finally:
                airfield.clock.stop()
                await ticking
