"""The referee's own connection to an instance, which tells its time and its truth.

It sends no heartbeat, since that could hide the loss of the agent from the firmware's failsafe.
"""

import socket
import time

from pymavlink.dialects.v20 import all as mavlink

from roost_sim.sitl.firmware import LOOPBACK, Firmware, Sighting

_SYSTEM, _COMPONENT = 252, mavlink.MAV_COMP_ID_USER1
_ASK_EVERY = 0.2  # s of wall time, while it is quiet
_READ_BYTES = 65536
_READS_AT_ONCE = 1000
_FIRST_PACK = 1


class Feed:
    def __init__(self, firmware: Firmware, number: int) -> None:
        self.port = firmware.referee_port(number)
        self.autopilot: int | None = None
        self.armed = False
        self.checks_pass = False
        self.time: float | None = None
        self.sightings: list[Sighting] = []  # for the caller to take
        self._firmware, self._system = firmware, number + 1
        self._socket: socket.socket | None = None
        self._codec = mavlink.MAVLink(None, _SYSTEM, _COMPONENT)
        self._codec.robust_parsing = True
        self._time_came = self._sighting_came = time.monotonic()
        self._asked = 0.0

    @property
    def silence(self) -> float:
        """Seconds of wall time since it last told both."""
        return time.monotonic() - min(self._time_came, self._sighting_came)

    def read(self) -> None:
        for message in self._receive():
            if (message.get_srcSystem(), message.get_srcComponent()) == (self._system, mavlink.MAV_COMP_ID_AUTOPILOT1):
                self._note(message)
        if self.silence > _ASK_EVERY and time.monotonic() - self._asked > _ASK_EVERY:
            self._asked = time.monotonic()
            for kind, rate in self._firmware.streams.items():
                self._command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, kind, 1e6 / rate if rate else -1)

    def set_gauge(self, charge: float) -> None:
        self._command(mavlink.MAV_CMD_BATTERY_RESET, _FIRST_PACK, charge * 100)

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
        self._socket = None

    def _note(self, message: mavlink.MAVLink_message) -> None:
        if message.get_type() == "HEARTBEAT":
            self.autopilot = message.autopilot
            self.armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
        elif message.get_type() == "SYS_STATUS":
            self.checks_pass = bool(message.onboard_control_sensors_health & mavlink.MAV_SYS_STATUS_PREARM_CHECK)
        if (stamp := self._firmware.time_in(message)) is not None:
            self.time, self._time_came = stamp, time.monotonic()
        if (sighting := self._firmware.sighting_in(message)) is not None:
            self.sightings.append(sighting)
            self._sighting_came = time.monotonic()

    def _receive(self) -> list[mavlink.MAVLink_message]:
        received = bytearray()
        for _ in range(_READS_AT_ONCE):
            if not (data := self._read_some()):
                break
            received += data
        return self._codec.parse_buffer(received) or []

    def _read_some(self) -> bytes:
        try:
            if self._socket and (data := self._socket.recv(_READ_BYTES)):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        self._hang_up()
        return b""

    def _command(self, command: int, first: float, second: float) -> None:
        message = mavlink.MAVLink_command_long_message(
            self._system, mavlink.MAV_COMP_ID_AUTOPILOT1, command, 0, first, second, 0, 0, 0, 0, 0
        )
        try:
            (self._socket or self._connect()).send(message.pack(self._codec))
        except BlockingIOError:
            pass
        except OSError:
            self._hang_up()
        self._codec.seq = (self._codec.seq + 1) % 256

    def _connect(self) -> socket.socket:
        self._socket = socket.socket(type=self._firmware.transport)
        self._socket.setblocking(False)
        self._socket.connect_ex((LOOPBACK, self.port))
        return self._socket

    def _hang_up(self) -> None:
        """A UDP socket is kept, since PX4 answers only the first port that it heard from."""
        if self._firmware.transport == socket.SOCK_STREAM:
            self.close()
