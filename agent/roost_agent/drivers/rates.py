"""Asking for telemetry, and asking again when a reboot or a ground station has stopped it."""

from collections.abc import Iterable

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.commands import Exchange
from roost_agent.drivers.outgoing import Address, Command

_HERTZ = {
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 4,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 2,
    mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: 1,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 2,
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 2,  # a refusal does no harm: a take-over is then seen up to 1 s late
    mavlink.MAVLINK_MSG_ID_WIND: 0.5,  # each firmware has one of these two, and refuses the other
    mavlink.MAVLINK_MSG_ID_WIND_COV: 0.5,
}
_HERTZ_AT_REST = {
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 2,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 1,
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1,
}
_ROUND_EVERY = 3.0  # s, at the most


class Rates:
    def __init__(self, now: float = 0.0, *, asked: bool = False) -> None:
        """`asked` says that an agent before this one has probably done so."""
        self._exchange = Exchange()
        self._at_rest = False
        self._unanswered = [] if asked else self._requests(_HERTZ)
        self._next_round = now + _ROUND_EVERY

    def poll(self, now: float, to: Address, *, flowing: bool, at_rest: bool = False) -> list[MAVLink_message]:
        """One that is `at_rest` stands disarmed with no flight ahead, and needs less."""
        if not self._unanswered:
            if at_rest != self._at_rest:
                self._at_rest = at_rest
                self._unanswered = self._requests(_HERTZ_AT_REST)
            elif flowing or now < self._next_round:
                return []
            else:
                self._unanswered = self._requests(_HERTZ)
        self._next_round = now + _ROUND_EVERY
        return self._exchange.pursue(now, to, self._unanswered[0])

    def settle(self, ack: MAVLink_message) -> None:
        if self._exchange.settle(ack):
            del self._unanswered[0]

    def _requests(self, kinds: Iterable[int]) -> list[Command]:
        hertz = _HERTZ | _HERTZ_AT_REST if self._at_rest else _HERTZ
        return [Command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, (kind, 1e6 / hertz[kind])) for kind in kinds]
