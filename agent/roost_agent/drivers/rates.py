"""Asking for telemetry, asking again when a reboot or a ground station has stopped it, and stemming the rest."""

from collections.abc import Iterable

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.commands import Exchange
from roost_agent.drivers.outgoing import Address, Command
from roost_agent.drivers.setup.firmware import Firmware

_HERTZ = {
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 4,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 2,
    mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: 1,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 2,
    mavlink.MAVLINK_MSG_ID_RC_CHANNELS: 2,
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 2,  # a refusal does no harm: a take-over is then seen up to 1 s late
}
_HERTZ_AT_REST = {
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 2,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 1,
    mavlink.MAVLINK_MSG_ID_RC_CHANNELS: 0.2,
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1,
}
# What a companion's port gets unasked, at up to 100 Hz. A ground station on the same link shows those that stay.
UNWANTED = {
    mavlink.MAVLINK_MSG_ID_ATTITUDE: 4,
    mavlink.MAVLINK_MSG_ID_ALTITUDE: 2,
    mavlink.MAVLINK_MSG_ID_VFR_HUD: 2,
    mavlink.MAVLINK_MSG_ID_ATTITUDE_QUATERNION: 0,
    mavlink.MAVLINK_MSG_ID_ATTITUDE_TARGET: 0,
    mavlink.MAVLINK_MSG_ID_HIGHRES_IMU: 0,
    mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED: 0,
    mavlink.MAVLINK_MSG_ID_ODOMETRY: 0,
    mavlink.MAVLINK_MSG_ID_POSITION_TARGET_GLOBAL_INT: 0,
    mavlink.MAVLINK_MSG_ID_POSITION_TARGET_LOCAL_NED: 0,
    mavlink.MAVLINK_MSG_ID_SERVO_OUTPUT_RAW: 0,
}
_ROUND_EVERY = 3.0  # s, at the most
_OFF = -1


class Rates:
    def __init__(self, firmware: Firmware, now: float = 0.0, *, asked: bool = False) -> None:
        """`asked` says that an agent before this one has probably done so."""
        self._hertz = _HERTZ | {
            firmware.estimator_report: 2,
            firmware.wind_report: 0.5,
            mavlink.MAVLINK_MSG_ID_HOME_POSITION: 0.2,
            mavlink.MAVLINK_MSG_ID_ADSB_VEHICLE: 20,  # one message for each aircraft that is heard, and else none
        }
        self._hertz_at_rest = _HERTZ_AT_REST | {firmware.estimator_report: 0.5}
        self._exchange = Exchange()
        self._at_rest = False
        self._unanswered = [] if asked else self._requests(self._hertz)
        self._stemmed: set[int] = set()
        self._next_round = now + _ROUND_EVERY

    def stem(self, kind: int) -> None:
        """Only once for each of `UNWANTED`, so that a ground station which asks for it again has its way."""
        if kind not in self._stemmed:
            self._stemmed.add(kind)
            self._unanswered.append(_request(kind, UNWANTED[kind]))

    def poll(self, now: float, to: Address, *, flowing: bool, at_rest: bool = False) -> list[MAVLink_message]:
        """One that is `at_rest` stands disarmed with no flight ahead, and needs less."""
        if not self._unanswered:
            if at_rest != self._at_rest:
                self._at_rest = at_rest
                self._unanswered = self._requests(self._hertz_at_rest)
            elif flowing or now < self._next_round:
                return []
            else:
                self._unanswered = self._requests(self._hertz)
        self._next_round = now + _ROUND_EVERY
        return self._exchange.pursue(now, to, self._unanswered[0])

    def settle(self, ack: MAVLink_message) -> None:
        if self._exchange.settle(ack):
            del self._unanswered[0]

    def _requests(self, kinds: Iterable[int]) -> list[Command]:
        hertz = self._hertz | self._hertz_at_rest if self._at_rest else self._hertz
        return [_request(kind, hertz[kind]) for kind in kinds]


def _request(kind: int, hertz: float) -> Command:
    return Command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, (kind, 1e6 / hertz if hertz else _OFF))
