"""How each firmware answers the gimbal manager's two commands. A result of None is no answer at all."""

from collections.abc import Callable
from math import isfinite

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_sim.autopilot.commands import ACCEPTED, DENIED, FAILED
from roost_sim.autopilot.pointing import NOBODY, Pointing

Manager = Callable[[Pointing, MAVLink_message, float], int | None]

GIMBAL_COMMANDS = (mavlink.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE)

_ITSELF, _GIVES_UP = -2, -3
_NEEDS_NO_ANGLES = mavlink.GIMBAL_MANAGER_FLAGS_RETRACT | mavlink.GIMBAL_MANAGER_FLAGS_NEUTRAL


def copter_manager(pointing: Pointing, command: MAVLink_message, now: float) -> int | None:
    """It notes who is in control, and obeys anyone."""
    if not pointing.has_gimbal:
        return FAILED
    if command.command == mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE:
        _configure(pointing, command, itself=_sender(command))
        return ACCEPTED
    flags = _flags(command)
    if not (flags & _NEEDS_NO_ANGLES or (isfinite(command.param1) and isfinite(command.param2))):
        return FAILED
    pointing.aim(command.param1, flags, now)
    return ACCEPTED


def px4_manager(pointing: Pointing, command: MAVLink_message, now: float) -> int | None:
    """It obeys only who is in control. Without a gimbal, the module that would answer does not run."""
    if not pointing.has_gimbal:
        return None
    if command.command == mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE:
        _configure(pointing, command, itself=(command.target_system, mavlink.MAV_COMP_ID_AUTOPILOT1))
        return ACCEPTED
    if _sender(command) != pointing.in_control:
        return DENIED
    pointing.aim(command.param1 if isfinite(command.param1) else 0.0, _flags(command), now)
    return ACCEPTED


def _configure(pointing: Pointing, command: MAVLink_message, itself: tuple[int, int]) -> None:
    system, component = command.param1, command.param2
    if system == _ITSELF:
        pointing.in_control = itself
    elif system == _GIVES_UP and pointing.in_control == _sender(command):
        pointing.in_control = NOBODY
    elif 0 <= system <= 255 and 0 <= component <= 255:
        pointing.in_control = round(system), round(component)


def _sender(command: MAVLink_message) -> tuple[int, int]:
    return command.get_srcSystem(), command.get_srcComponent()


def _flags(command: MAVLink_message) -> int:
    flags = command.param5 if command.get_type() == "COMMAND_LONG" else command.x
    return int(flags) if isfinite(flags) else 0
