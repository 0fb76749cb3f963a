"""The simulator's own MAVLink connection to an instance.

It sends no heartbeat, since that could hide the loss of the agent from the firmware's failsafe.
"""

from collections.abc import Mapping

from pymavlink.dialects.v20 import all as mavlink

from roost_sim.sitl.lines import Line

_AUTOPILOT = mavlink.MAV_COMP_ID_AUTOPILOT1


class Feed:
    def __init__(self, line: Line, system: int, rates: Mapping[int, float]) -> None:
        """`rates` are in Hz, by message. It speaks as a part of the aircraft, as a smart battery must."""
        self.latest: dict[str, mavlink.MAVLink_message] = {}
        self._line, self._system, self._unheard = line, system, dict(rates)
        self._codec = mavlink.MAVLink(line, system, mavlink.MAV_COMP_ID_BATTERY)
        self._codec.robust_parsing = True
        self._settings: dict[str, float] = {}

    @property
    def autopilot(self) -> int | None:
        return int(beat.autopilot) if (beat := self.latest.get("HEARTBEAT")) else None

    @property
    def armed(self) -> bool:
        return bool((beat := self.latest.get("HEARTBEAT")) and beat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)

    @property
    def mode(self) -> int | None:
        return int(beat.custom_mode) if (beat := self.latest.get("HEARTBEAT")) else None

    def read(self) -> None:
        for message in self._codec.parse_buffer(self._line.read()) or ():
            if (message.get_srcSystem(), message.get_srcComponent()) == (self._system, _AUTOPILOT):
                self.latest[message.get_type()] = message
        if self._unheard and "HEARTBEAT" in self.latest:
            for kind, rate in self._unheard.items():
                self.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, kind, 1e6 / rate)
            if self._unheard.keys() <= {message.get_msgId() for message in self.latest.values()}:
                self._unheard.clear()

    def send(self, message: mavlink.MAVLink_message) -> None:
        self._codec.send(message)

    def command(self, command: int, first: float, second: float, third: float = 0.0) -> None:
        self._codec.command_long_send(self._system, _AUTOPILOT, command, 0, first, second, third, 0, 0, 0, 0)

    def keep(self, parameter: str, value: float) -> None:
        """Sets it if it has changed, once the firmware is listening."""
        if not self._unheard and self._settings.get(parameter) != value:
            self._settings[parameter] = value
            self._codec.param_set_send(
                self._system, _AUTOPILOT, parameter.encode(), value, mavlink.MAV_PARAM_TYPE_REAL32
            )

    def close(self) -> None:
        self._line.close()
