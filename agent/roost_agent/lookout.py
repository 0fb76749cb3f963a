"""Reads a tanker's position from its own autopilot, and sends it nothing but the request for that."""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec
from roost_protocol.links import Link

_SYSTEM = 252
_INTERVAL = 0.2
_ASK_AGAIN = 2.0


class Lookout:
    def __init__(self, autopilot: Link[MAVLink_message, MAVLink_message], frame: Frame) -> None:
        self._autopilot, self._frame = autopilot, frame
        self._source: tuple[int, int] | None = None
        self._quiet_since = -math.inf

    def look(self, now: float) -> tuple[Vec, Vec] | None:
        """Its position and velocity, if there is news. Its home is taken to be level with the ground."""
        seen = None
        for message in self._autopilot.receive():
            source, kind = (message.get_srcSystem(), message.get_srcComponent()), message.get_type()
            if kind == "HEARTBEAT" and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID:
                self._source = self._source or source
            elif kind == "GLOBAL_POSITION_INT" and source == self._source and (message.lat or message.lon):
                position = *self._frame.to_local(message.lat / 1e7, message.lon / 1e7), message.relative_alt / 1000
                seen, self._quiet_since = (position, (message.vy / 100, message.vx / 100, -message.vz / 100)), now
        if not 0 <= now - self._quiet_since < _ASK_AGAIN:
            self._quiet_since = now
            self._ask()
        return seen

    def _ask(self) -> None:
        wanted = mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, 0, mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT, _INTERVAL * 1e6
        request = mavlink.MAVLink_command_long_message(*(self._source or (0, 0)), *wanted, 0, 0, 0, 0, 0)
        request.pack(mavlink.MAVLink(None, _SYSTEM, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER))
        self._autopilot.send(request)
