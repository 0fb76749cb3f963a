"""Tilts a camera by the gimbal manager protocol, version 2: take control, aim, and at the end centre and let go.

The aircraft does the turning, and the gimbal looks along its nose, so one without a yaw axis will do.
"""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.commands import Exchange
from roost_agent.drivers.outgoing import AGENT_COMPONENT, AGENT_SYSTEM, Address, Command

_UNCHANGED, _NOT_THE_SENDER = -1, -3
_LEVELLED = mavlink.GIMBAL_MANAGER_FLAGS_ROLL_LOCK | mavlink.GIMBAL_MANAGER_FLAGS_PITCH_LOCK
_STEP = math.radians(0.5)
_PATIENCE = 2.0  # s for each command; PX4 without a gimbal does not answer


def _control(system: int, component: int) -> Command:
    return Command(mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE, (system, component, _UNCHANGED, _UNCHANGED))


def _tilt(pitch: float, flags: int) -> Command:
    return Command(mavlink.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, (math.degrees(pitch), 0, math.nan, math.nan, flags))


_TAKE = _control(AGENT_SYSTEM, AGENT_COMPONENT)  # not -2, "the sender", which PX4 takes for the autopilot itself
_RELEASE = _control(_NOT_THE_SENDER, _NOT_THE_SENDER)
_CENTRE = _tilt(0.0, mavlink.GIMBAL_MANAGER_FLAGS_NEUTRAL)


class Gimbal:
    """A steady aim is sent once, so a person who takes the camera meanwhile keeps it."""

    def __init__(self) -> None:
        self.in_use = False
        self._exchange = Exchange()
        self._due: list[Command] = []
        self._pitch: float | None = None  # the last that was asked for
        self._refused = False  # so it leaves the camera alone for the rest of this look
        self._give_up_at = math.inf

    def poll(self, now: float, to: Address, pitch: float | None) -> list[MAVLink_message]:
        if now >= self._give_up_at:
            self._conclude(accepted=False)
        if not self._due:
            self._due = self._steps_to(pitch)
        self.in_use = bool(self._due) or self._pitch is not None
        if self._due:
            self._give_up_at = min(self._give_up_at, now + _PATIENCE)
        return self._exchange.pursue(now, to, self._due[0] if self._due else None)

    def settle(self, ack: MAVLink_message) -> None:
        if answer := self._exchange.settle(ack):
            self._conclude(accepted=answer.accepted)

    def start_afresh(self) -> None:
        """After a pilot, who may have moved the camera. It is taken anew, and so is also let go."""
        if self.in_use:
            self._exchange, self._due, self._give_up_at = Exchange(), [_TAKE], math.inf
            self._pitch, self._refused = math.inf, False

    def _steps_to(self, pitch: float | None) -> list[Command]:
        old = self._pitch
        if pitch is None:
            refused, self._pitch, self._refused = self._refused, None, False
            return [] if old is None else [_RELEASE] if refused else [_CENTRE, _RELEASE]
        if self._refused or (old is not None and abs(pitch - old) < _STEP):
            return []
        self._pitch = pitch
        return [_TAKE, _tilt(pitch, _LEVELLED)] if old is None else [_tilt(pitch, _LEVELLED)]

    def _conclude(self, *, accepted: bool) -> None:
        """A refusal of control is passed over: ArduCopter aims for anyone, and its older releases lack that command."""
        command = self._due.pop(0)
        self._exchange, self._give_up_at = Exchange(), math.inf
        if command.id == mavlink.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW and self._pitch is not None:
            self._refused = not accepted
