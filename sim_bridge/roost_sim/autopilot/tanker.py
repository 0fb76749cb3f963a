"""The autopilot of a tanker, which says where it is and is not ours to command."""

from math import atan2, degrees

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.flight.frame import Frame
from roost_sim.autopilot.commands import ACCEPTED, DENIED, FAILED, UNSUPPORTED, acknowledge
from roost_sim.autopilot.port import Port
from roost_sim.autopilot.streams import Streams
from roost_sim.world.ground import origin_above_sea
from roost_sim.world.subjects import Subject

_AUTO = 3
_VELOCITY_OVER = 0.05  # s


class TankerAutopilot:
    def __init__(self, subject: Subject, frame: Frame, port: Port) -> None:
        self.port = port
        self._subject, self._frame = subject, frame
        self._streams = Streams(
            port,
            {
                mavlink.MAVLINK_MSG_ID_HEARTBEAT: self._heartbeat,
                mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: self._global_position,
            },
            presets={mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1.0},
        )

    def steer(self, now: float) -> None:
        while self.port.inbox:
            message = self.port.inbox.popleft()
            if message.get_type() in ("COMMAND_LONG", "COMMAND_INT"):
                acknowledge(self.port, message, self._obey(message, now))

    def observe(self, now: float) -> None:
        if now >= self._streams.due:
            self._streams.send_due(now)

    def _obey(self, message: mavlink.MAVLink_message, now: float) -> int:
        if message.command == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
            return ACCEPTED if self._streams.set_interval(message.param1, message.param2, now) else DENIED
        if message.command == mavlink.MAV_CMD_REQUEST_MESSAGE:
            return ACCEPTED if self._streams.send_once(message.param1, now) else FAILED
        return UNSUPPORTED

    def _heartbeat(self, now: float) -> mavlink.MAVLink_message:
        flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mavlink.MAV_MODE_FLAG_SAFETY_ARMED
        return mavlink.MAVLink_heartbeat_message(
            mavlink.MAV_TYPE_QUADROTOR, mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, flags, _AUTO, mavlink.MAV_STATE_ACTIVE, 3
        )

    def _global_position(self, now: float) -> mavlink.MAVLink_message:
        x, y, z = self._subject.true_position(now)
        east, north, up = self._subject.velocity(now, _VELOCITY_OVER)
        lat, lon = self._frame.to_global(x, y)
        return mavlink.MAVLink_global_position_int_message(
            time_boot_ms=int(now * 1000) & 0xFFFFFFFF,
            lat=round(lat * 1e7),
            lon=round(lon * 1e7),
            alt=round((origin_above_sea(self._subject.ground) + z) * 1000),
            relative_alt=round(self._subject.altitude * 1000),
            vx=round(north * 100),
            vy=round(east * 100),
            vz=round(up * -100),
            hdg=round(degrees(atan2(east, north)) * 100) % 36000,
        )
