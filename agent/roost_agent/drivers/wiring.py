"""Notices a port that is wired or set up wrongly."""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

_RIVAL_LIFE = 5.0  # s
_TIME_TO_UPGRADE = 4.0  # s; an autopilot may keep to MAVLink 1 until it has heard MAVLink 2
_NOT_VEHICLES = (mavlink.MAV_TYPE_GCS, mavlink.MAV_TYPE_ONBOARD_CONTROLLER, mavlink.MAV_TYPE_GIMBAL)


def is_autopilot(message: MAVLink_message) -> bool:
    """Whether this is an autopilot's heartbeat."""
    header = message._header
    return bool(
        header.msgId == mavlink.MAVLINK_MSG_ID_HEARTBEAT
        and header.srcComponent == mavlink.MAV_COMP_ID_AUTOPILOT1
        and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID
        and message.type not in _NOT_VEHICLES
    )


class Wiring:
    def __init__(self) -> None:
        self.shared_until = -math.inf  # another autopilot is on the port
        self._sharers = ""
        self._clock_fell_at = -math.inf
        self._version_1_since: float | None = None

    def hear(self, now: float, heartbeat: MAVLink_message) -> None:
        frame = heartbeat.get_msgbuf()
        if not frame or frame[0] != mavlink.PROTOCOL_MARKER_V1:
            self._version_1_since = None
        elif self._version_1_since is None:
            self._version_1_since = now

    def hear_rival(self, now: float, ours: int, theirs: int) -> None:
        low, high = sorted((ours, theirs))
        self._sharers = f"both with system id {low}" if low == high else f"with system ids {low} and {high}"
        self.shared_until = now + _RIVAL_LIFE

    def note_clock_fall(self, now: float, system: int) -> None:
        """Once is a reboot. Again and again, it is two clocks."""
        if now - self._clock_fell_at < _RIVAL_LIFE:
            self.hear_rival(now, system, system)
        self._clock_fell_at = now

    def findings(self, now: float) -> list[str]:
        found = []
        if now < self.shared_until:
            found.append(f"two autopilots are on this port, {self._sharers}; each agent needs a port with only one")
        if self._version_1_since is None:
            return found
        if now - self._version_1_since < _TIME_TO_UPGRADE:
            return [*found, "waiting for the autopilot to speak MAVLink 2"]
        return [*found, "the port speaks only MAVLink 1; set it to MAVLink 2"]
