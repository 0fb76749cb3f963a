"""Keeps the autopilot's home on the pad that is held for the aircraft, since its failsafes return there.

A home that was set by command no longer moves at each arming. So afterwards it is released, or kept with the aircraft,
lest a pilot who takes off elsewhere be returned to our pad.
"""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import LatLon
from roost_agent.drivers.commands import Answer, Exchange
from roost_agent.drivers.outgoing import HOME_HERE, Address, Command
from roost_protocol.flight.frame import Frame

_AFTER_REFUSAL = 5.0  # s
_CARRIED = 8.0  # m, which is more than a position wanders
_SAME_PLACE = 1.0


class Home:
    def __init__(self) -> None:
        self.due: Command | None = None
        self.is_fixed = True  # as far as is known: an earlier agent may have set it
        self._ours: LatLon | None = None  # where we fixed it, or first found it
        self._exchange = Exchange()
        self._retry_at = -math.inf

    def move(self, point: LatLon, altitude: float) -> None:
        self._ask(Command(mavlink.MAV_CMD_DO_SET_HOME, place=(point, altitude)))
        self.is_fixed, self._ours = True, point

    def release(self) -> None:
        """For a firmware whose home moves freely again once it has been set to the present place."""
        self._ask(HOME_HERE)
        self.is_fixed = False

    def follow(self, home: LatLon, fix: LatLon, altitude: float) -> None:
        """For one that keeps it fixed until a reboot. A home that somebody else has set is left alone."""
        self._ours = self._ours or home
        if _apart(home, fix) > _CARRIED and _apart(home, self._ours) < _SAME_PLACE:
            self.move(fix, altitude)

    def poll(self, now: float, to: Address) -> list[MAVLink_message]:
        return self._exchange.pursue(now, to, self.due) if now >= self._retry_at else []

    def settle(self, now: float, ack: MAVLink_message) -> Answer | None:
        answer = self._exchange.settle(ack)
        if answer and answer.accepted:
            self.due = None
        elif answer:
            self._retry_at = now + _AFTER_REFUSAL
        return answer

    def _ask(self, command: Command) -> None:
        self.due, self._exchange = command, Exchange()


def _apart(a: LatLon, b: LatLon) -> float:
    return math.hypot(*Frame(*a).to_local(*b))
