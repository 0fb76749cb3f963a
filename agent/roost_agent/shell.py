"""Joins the agent's core to its link, its driver and the clock."""

import math

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.core import AgentCore
from roost_agent.drivers.arducopter import ArduCopter
from roost_agent.drivers.base import Driver
from roost_protocol.clock import TICK, Clock
from roost_protocol.links import AgentLink, Link

REPORT_INTERVAL = 0.5


class Agent:
    def __init__(self, link: AgentLink, autopilot: Link[MAVLink_message, MAVLink_message]) -> None:
        self._link = link
        self._autopilot = autopilot
        self._core = AgentCore()
        self._driver: Driver = ArduCopter()
        self._reported = -math.inf

    def tick(self, now: float) -> None:
        core, driver = self._core, self._driver
        for message in self._autopilot.receive():
            driver.receive(now, message)
        core.sense(now, driver.state(now))
        for beacon in self._link.receive():
            core.hear(now, beacon)
        for message in driver.poll(now, core.steer(now)):
            self._autopilot.send(message)
        if now - self._reported > REPORT_INTERVAL - TICK / 2:
            self._reported = now
            self._link.send(core.report(now))

    async def serve(self, clock: Clock) -> None:
        async for now in clock.ticks():
            self.tick(now)
