"""Picks the driver that the autopilot's heartbeat calls for."""

import math
from collections.abc import Iterable

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.arducopter import ArduCopter
from roost_agent.drivers.base import Backstop, DriverMemory, Telemetry, Want
from roost_agent.drivers.multirotor import NO_MEMORY, UNHEARD, Multirotor
from roost_agent.drivers.px4 import PX4
from roost_agent.drivers.wiring import is_autopilot
from roost_protocol.clock import TICK

_KINDS: tuple[type[Multirotor], ...] = (ArduCopter, PX4)
_DRIVERS = {kind.FIRMWARE.autopilot: kind for kind in _KINDS}
_STRANGER_LIFE = 3.0  # s


class AnyAutopilot:
    def __init__(self, memory: DriverMemory = NO_MEMORY) -> None:
        self._first_memory = memory
        self._driver: Multirotor | None = None
        self._chosen: tuple[int, int] | None = None  # its system id and its kind
        self._backstop: Backstop | None = None
        self._stranger, self._stranger_until = "", -math.inf

    @property
    def memory(self) -> DriverMemory:
        return self._driver.memory if self._driver else self._first_memory

    @property
    def longest_pause(self) -> float:
        return self._driver.longest_pause if self._driver else TICK

    def receive(self, now: float, message: MAVLink_message) -> None:
        header = message._header
        new = header.msgId == mavlink.MAVLINK_MSG_ID_HEARTBEAT and (header.srcSystem, message.autopilot) != self._chosen
        if new and is_autopilot(message):
            self._choose(now, message)
        if self._driver:
            self._driver.receive(now, message)

    def receive_all(self, now: float, messages: Iterable[MAVLink_message], pause: float) -> None:
        if self._driver:
            self._driver.note_pause(pause)
        receive = self._driver.receive if self._driver and self._driver.is_heard(now) else self.receive
        for message in messages:
            receive(now, message)

    def state(self, now: float) -> Telemetry:
        if self._driver:
            return self._driver.state(now)
        finding = self._stranger if now < self._stranger_until else UNHEARD
        return Telemetry(problem=finding, findings=(finding,))

    def back_up(self, backstop: Backstop) -> None:
        self._backstop = backstop
        if self._driver:
            self._driver.back_up(backstop)

    def hand_back(self, now: float) -> None:
        if self._driver:
            self._driver.hand_back(now)

    def poll(self, now: float, want: Want) -> list[MAVLink_message]:
        return self._driver.poll(now, want) if self._driver else []

    def stream(self, now: float) -> list[MAVLink_message]:
        return self._driver.stream(now) if self._driver else []

    def _choose(self, now: float, heartbeat: MAVLink_message) -> None:
        """A choice stands until that autopilot falls silent on the ground, as when one of two is unplugged."""
        if self._driver:
            state = self._driver.state(now)
            if state.heard or state.armed or state.airborne:
                return
            self._driver, self._chosen, self._first_memory = None, None, NO_MEMORY
        kind = _DRIVERS.get(heartbeat.autopilot)
        if kind is None:
            known = mavlink.enums["MAV_AUTOPILOT"].get(heartbeat.autopilot)
            self._stranger = (
                f"the firmware is {known.name if known else heartbeat.autopilot}; roost needs ArduCopter or PX4"
            )
            self._stranger_until = now + _STRANGER_LIFE
            return
        self._driver, self._chosen = kind(self._first_memory), (heartbeat.get_srcSystem(), heartbeat.autopilot)
        if self._backstop is not None:
            self._driver.back_up(self._backstop)
