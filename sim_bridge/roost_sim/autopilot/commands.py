"""The command protocol: one form for both kinds of command, and the answer."""

from collections.abc import Callable, Sequence
from math import nan

from pymavlink.dialects.v20 import all as mavlink

from roost_sim.autopilot.port import Port

ACCEPTED: int = mavlink.MAV_RESULT_ACCEPTED
REJECTED: int = mavlink.MAV_RESULT_TEMPORARILY_REJECTED
DENIED: int = mavlink.MAV_RESULT_DENIED
UNSUPPORTED: int = mavlink.MAV_RESULT_UNSUPPORTED
FAILED: int = mavlink.MAV_RESULT_FAILED

FORCE = 21196
_NO_COORDINATE = 2**31 - 1

Params = Sequence[float]
Command = Callable[[Params, float], int]


def params_of(message: mavlink.MAVLink_message) -> Params:
    first = message.param1, message.param2, message.param3, message.param4
    if message.get_type() == "COMMAND_LONG":
        return *first, message.param5, message.param6, message.param7
    return *first, *(nan if n == _NO_COORDINATE else n / 1e7 for n in (message.x, message.y)), message.z


def acknowledge(port: Port, command: mavlink.MAVLink_message, result: int) -> None:
    sender = command.get_srcSystem(), command.get_srcComponent()
    port.emit(mavlink.MAVLink_command_ack_message(command.command, result, 0, 0, *sender))
