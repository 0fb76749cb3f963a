"""What an on-board log says, as the MAVLink that its autopilot would have sent."""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.flight.vectors import Vec

Timed = tuple[float, MAVLink_message]

_UNKNOWN_VOLTS, _MOST_CENTIAMPS, _MOST_CENTIMETRES = 0xFFFF, 0x7FFF, 0x7FFF


class LogError(Exception):
    """The cause, without the file's name."""


def state(autopilot: int, *, is_up: bool) -> list[MAVLink_message]:
    mode = mavlink.MAV_MODE_FLAG_SAFETY_ARMED * is_up
    landed = mavlink.MAV_LANDED_STATE_IN_AIR if is_up else mavlink.MAV_LANDED_STATE_ON_GROUND
    beat = mavlink.MAVLink_heartbeat_message(mavlink.MAV_TYPE_QUADROTOR, autopilot, mode, 0, 0, 3)
    return [_sent(beat), _sent(mavlink.MAVLink_extended_sys_state_message(0, landed))]


def battery(volts: float, amps: float, percent: float) -> MAVLink_message:
    """What is unknown is NaN, or out of range."""
    millivolts = round(volts * 1000) & 0xFFFF if 0 < volts < math.inf else _UNKNOWN_VOLTS
    centiamps = round(min(amps * 100, _MOST_CENTIAMPS)) if amps >= 0 else -1
    left = round(percent) if 0 <= percent <= 100 else -1
    return _sent(mavlink.MAVLink_sys_status_message(0, 0, 0, 0, millivolts, centiamps, left, 0, 0, 0, 0, 0, 0))


def motion(north_east_down: Vec) -> MAVLink_message:
    speeds = (round(100 * each) if abs(100 * each) < _MOST_CENTIMETRES else 0 for each in north_east_down)
    return _sent(mavlink.MAVLink_global_position_int_message(0, 0, 0, 0, 0, *speeds, 0))


def _sent(message: MAVLink_message) -> MAVLink_message:
    message._header.srcSystem, message._header.srcComponent = 1, mavlink.MAV_COMP_ID_AUTOPILOT1
    return message
