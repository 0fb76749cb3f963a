"""How messages become frames, and which frames are believed, on a port with no signing key."""

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

WANTS_A_KEY = "the autopilot signs its MAVLink and ignores unsigned commands; give the agent `--signing-key FILE`"
HEARTBEATS_TO_BE_SURE = 3

_KNOCKING_SYSTEM = 254  # not 255, which ArduCopter takes for its ground station
_COMMANDS = (mavlink.MAVLink_command_long_message, mavlink.MAVLink_command_int_message)


class Framing:
    """ArduPilot signs on its USB port too, yet obeys anyone there. So only unanswered commands show a lack."""

    def __init__(self) -> None:
        self._dialect = mavlink.MAVLink(None)
        self._commander: int | None = None
        self._is_obeyed = False
        self._ignored_for = 0  # signed heartbeats

    @property
    def trouble(self) -> str | None:
        """Why the two ends do not understand each other, if signing is the cause."""
        return WANTS_A_KEY if self._ignored_for >= HEARTBEATS_TO_BE_SURE else None

    def pack(self, message: MAVLink_message) -> bytes:
        dialect = self._dialect
        dialect.srcSystem, dialect.srcComponent = message.get_srcSystem(), message.get_srcComponent()
        if isinstance(message, _COMMANDS):
            self._commander = dialect.srcSystem
        frame: bytes = message.pack(dialect)
        dialect.seq = (dialect.seq + 1) % 256
        return frame

    def knock(self) -> bytes:
        """A heartbeat that no failsafe takes for the agent's."""
        kind, autopilot = mavlink.MAV_TYPE_ONBOARD_CONTROLLER, mavlink.MAV_AUTOPILOT_INVALID
        message = mavlink.MAVLink_heartbeat_message(kind, autopilot, 0, 0, mavlink.MAV_STATE_STANDBY, 3)
        message._header.srcSystem, message._header.srcComponent = _KNOCKING_SYSTEM, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER
        return self.pack(message)

    def reply(self) -> bytes | None:
        """A frame that what was heard calls for."""
        return None

    def admits(self, message: MAVLink_message) -> bool:
        if isinstance(message, mavlink.MAVLink_command_ack_message) and message.target_system == self._commander:
            self._is_obeyed, self._ignored_for = True, 0
        elif is_autopilots_heartbeat(message):
            if not is_signed(message):
                self._commander, self._is_obeyed, self._ignored_for = None, False, 0
            elif self._commander is not None and not self._is_obeyed:
                self._ignored_for += 1
        return True


def is_autopilots_heartbeat(message: MAVLink_message) -> bool:
    return isinstance(message, mavlink.MAVLink_heartbeat_message) and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID


def is_signed(message: MAVLink_message) -> bool:
    return bool(message.get_header().incompat_flags & mavlink.MAVLINK_IFLAG_SIGNED)
