"""Picks the driver that the autopilot's heartbeat calls for."""

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.arducopter import ArduCopter
from roost_agent.drivers.base import Backstop, DriverMemory, Telemetry, Want

_NO_MEMORY = DriverMemory()


class AnyAutopilot:
    def __init__(self, memory: DriverMemory = _NO_MEMORY) -> None:
        self.memory = memory
        self._driver = ArduCopter()

    def receive(self, now: float, message: MAVLink_message) -> None:
        self._driver.receive(now, message)

    def state(self, now: float) -> Telemetry:
        return self._driver.state(now)

    def back_up(self, backstop: Backstop) -> None:
        pass

    def hand_back(self, now: float) -> None:
        pass

    def poll(self, now: float, want: Want) -> list[MAVLink_message]:
        return self._driver.poll(now, want)
