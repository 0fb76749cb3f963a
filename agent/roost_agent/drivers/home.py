"""Keeps the autopilot's home on the pad that is held for the aircraft, since its failsafes return there."""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import LatLon
from roost_agent.drivers.commands import Answer, Exchange
from roost_agent.drivers.outgoing import Address, Command

_AFTER_REFUSAL = 5.0  # s


class Home:
    def __init__(self) -> None:
        self.due: Command | None = None
        self._exchange = Exchange()
        self._retry_at = -math.inf

    def move(self, point: LatLon, altitude: float) -> None:
        self.due = Command(mavlink.MAV_CMD_DO_SET_HOME, place=(point, altitude))
        self._exchange = Exchange()

    def poll(self, now: float, to: Address) -> list[MAVLink_message]:
        return self._exchange.pursue(now, to, self.due) if now >= self._retry_at else []

    def settle(self, now: float, ack: MAVLink_message) -> Answer | None:
        answer = self._exchange.settle(ack)
        if answer and answer.accepted:
            self.due = None
        elif answer:
            self._retry_at = now + _AFTER_REFUSAL
        return answer
