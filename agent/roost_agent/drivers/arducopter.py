"""Flies ArduCopter in GUIDED.

Each poll works out afresh the one command that is wanted. An accepted command counts as done at once, without
waiting for a heartbeat to show it: the firmware acts before it answers, and a link keeps messages in order.
"""

import math
from enum import Enum, auto

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import Land, Setpoint, TakeOff, Telemetry, Want
from roost_agent.drivers.commands import Answer, Exchange
from roost_agent.drivers.outgoing import Address, Command
from roost_agent.drivers.rates import Rates
from roost_agent.drivers.readings import Readings

_GUIDED_MODE = 4
_LAND_MODE = 9

_GUIDED = Command(mavlink.MAV_CMD_DO_SET_MODE, (mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, _GUIDED_MODE))
_ARM = Command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, (1,))
_DISARM = Command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, (0,))
_LAND = Command(mavlink.MAV_CMD_NAV_LAND)
_GROUND_SPEED, _SAME_THROTTLE = 1, -1

_HEARTBEAT_EVERY = 1.0  # s
_HEARTBEAT_LIFE = 3.0
_REFUSAL_LIFE = 5.0
_CLIMB_PATIENCE = 12.0  # s after which a take-off that levelled off too low counts as over
_NEARLY_THERE = 0.9  # of the take-off height; the firmware creeps over the rest


class _Phase(Enum):
    GROUND = auto()
    LIFTING = auto()  # the take-off command is out, and may have been accepted
    CLIMBING = auto()
    FLYING = auto()
    LANDING = auto()


# Looking a member up on its enum is slow, and these are read on every tick.
_GROUND, _LIFTING, _CLIMBING, _FLYING, _LANDING = _Phase


class ArduCopter:
    def __init__(self) -> None:
        self._address: Address | None = None
        self._readings = Readings()
        self._rates = Rates()
        self._exchange = Exchange()
        self._heard_until = self._next_heartbeat = -math.inf
        self._mode: int | None = None
        self._asked_mode: int | None = None
        self._armed = False
        self._taken_over = False
        self._phase = _GROUND
        self._pad_altitude: float | None = None
        self._climb_height = self._climb_until = 0.0
        self._speed: Command | None = None
        self._speed_due = False
        self._streaming = False
        self._refusal, self._refusal_until = "", -math.inf

    def receive(self, now: float, message: MAVLink_message) -> None:
        header, address = message._header, self._address
        kind = header.msgId
        if address is None:
            if kind == mavlink.MAVLINK_MSG_ID_HEARTBEAT:
                self._meet(now, message)
        elif header.srcSystem != address.system or header.srcComponent != address.component:
            return
        elif kind == mavlink.MAVLINK_MSG_ID_HEARTBEAT:
            self._hear(now, message)
        elif kind == mavlink.MAVLINK_MSG_ID_COMMAND_ACK:
            self._rates.settle(message)
            if answer := self._exchange.settle(message):
                self._note_answer(now, answer)
        else:
            self._readings.take(now, message)
            if kind == mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE:
                self._note_ground_contact(now)
            elif self._phase is _CLIMBING:
                self._note_climb(now)

    def state(self, now: float) -> Telemetry:
        readings, phase = self._readings, self._phase
        airborne = phase is not _GROUND
        return Telemetry(
            now < self._heard_until,
            readings.fix(now),
            readings.altitude - self._zero() if airborne else 0.0,
            readings.velocity,
            readings.charge(now),
            self._armed,
            airborne,
            phase is _FLYING and not self._taken_over,
            self._taken_over,
            self._problem(now),
        )

    def poll(self, now: float, want: Want) -> list[MAVLink_message]:
        address = self._address
        if address is None:
            return []
        out = []
        if now >= self._next_heartbeat:
            self._next_heartbeat = max(self._next_heartbeat, now - _HEARTBEAT_EVERY / 10) + _HEARTBEAT_EVERY
            out.append(address.heartbeat())
        if self._taken_over:
            return out
        if self._phase is _FLYING and isinstance(want, Setpoint):
            out.append(address.setpoint(want, self._zero()))
            if not self._streaming:
                # The first setpoint starts another controller, which goes back to the default speed limit.
                self._streaming = self._speed_due = True
                self._exchange = Exchange()
        # Without heartbeats a take-over would go unseen, and a command could undo it.
        if now < self._heard_until:
            out += self._exchange.pursue(now, address, self._next_command(now, want))
            out += self._rates.poll(now, address, flowing=self._readings.flowing(now))
        return out

    def _zero(self) -> float:
        """If somebody else launched it, home is all that is known of its pad."""
        return self._readings.home_altitude if self._pad_altitude is None else self._pad_altitude

    def _problem(self, now: float) -> str | None:
        readings = self._readings
        if now >= self._heard_until:
            return "no heartbeat from the autopilot"
        if readings.fix(now) is None:
            return "no position"
        if readings.charge(now) is None:
            return "no battery reading"
        if readings.sensors_enabled & ~readings.sensors_healthy & mavlink.MAV_SYS_STATUS_PREARM_CHECK:
            return readings.explained(now, "pre-arm checks fail")
        if now < self._refusal_until:
            return readings.explained(now, self._refusal)
        return None

    def _next_command(self, now: float, want: Want) -> Command | None:
        if self._phase is _GROUND:
            if isinstance(want, TakeOff) and self._problem(now) is None:
                return self._launch(now, want)
            return _DISARM if self._armed and self._readings.landed(now) else None
        if self._phase is _LANDING or isinstance(want, Land):
            self._phase = _LANDING
            if self._mode == _LAND_MODE:
                return None
            self._asked_mode = _LAND_MODE
            return _LAND
        if self._phase is _LIFTING:
            return self._take_off() if isinstance(want, TakeOff) else None
        return self._speed if self._speed_due else None

    def _launch(self, now: float, want: TakeOff) -> Command:
        if self._mode != _GUIDED_MODE:
            self._asked_mode = _GUIDED_MODE
            return _GUIDED
        if not self._armed:
            return _ARM
        self._phase = _LIFTING
        self._pad_altitude = self._readings.altitude
        self._climb_height, self._climb_until = want.height, now + _CLIMB_PATIENCE + want.height
        self._speed = Command(mavlink.MAV_CMD_DO_CHANGE_SPEED, (_GROUND_SPEED, want.speed, _SAME_THROTTLE))
        self._speed_due, self._streaming = True, False
        return self._take_off()

    def _take_off(self) -> Command:
        """Its height is above home, which arming has just moved to the pad."""
        return Command(mavlink.MAV_CMD_NAV_TAKEOFF, (0, 0, 0, 0, 0, 0, self._climb_height))

    def _meet(self, now: float, heartbeat: MAVLink_message) -> None:
        if heartbeat.autopilot == mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA:
            self._address = Address(heartbeat.get_srcSystem(), heartbeat.get_srcComponent())
            self._mode = heartbeat.custom_mode
            self._hear(now, heartbeat)
            if self._armed:
                self._let_go()

    def _hear(self, now: float, heartbeat: MAVLink_message) -> None:
        self._heard_until = now + _HEARTBEAT_LIFE
        self._armed = bool(heartbeat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
        if heartbeat.custom_mode != self._mode:
            self._note_mode(now, heartbeat.custom_mode)
        if not self._armed:
            self._note_ground_contact(now)

    def _note_mode(self, now: float, mode: int) -> None:
        asked = mode == self._asked_mode
        self._mode, self._asked_mode = mode, None
        if asked or not self._armed:
            return
        if self._taken_over and mode == _GUIDED_MODE:
            self._taken_over = self._streaming = False
            if self._phase is _FLYING and self._readings.landed(now):
                self._phase = _LANDING  # no setpoint would lift it, and LAND disarms it
        else:
            self._let_go()

    def _let_go(self) -> None:
        """Whatever was under way is over: after a hand-back, an aircraft in the air takes setpoints."""
        self._taken_over = True
        self._asked_mode = None
        self._exchange = Exchange()
        if self._phase is not _GROUND:
            self._phase = _FLYING

    def _note_ground_contact(self, now: float) -> None:
        landed = self._readings.landed(now)
        if landed is False:
            if self._phase is _LIFTING:
                self._phase = _CLIMBING
            elif self._phase is _GROUND:
                self._phase, self._pad_altitude = _FLYING, None
                self._let_go()
        elif not self._armed:
            self._phase, self._taken_over = _GROUND, False

    def _note_climb(self, now: float) -> None:
        high_enough = self._readings.altitude - self._zero() >= _NEARLY_THERE * self._climb_height
        if high_enough or (now >= self._climb_until and self._readings.landed(now) is False):
            self._phase = _FLYING

    def _note_answer(self, now: float, answer: Answer) -> None:
        command = answer.command
        if command.id == mavlink.MAV_CMD_DO_CHANGE_SPEED:
            self._speed_due = False
        elif command.id == mavlink.MAV_CMD_NAV_TAKEOFF:
            self._note_take_off(now, answer)
        elif command == _ARM:
            if answer.accepted:
                self._armed = True
            else:
                self._note_refusal(now, "arming refused")
        elif command == _GUIDED and not answer.accepted:
            self._note_refusal(now, "GUIDED refused")
        elif command in (_GUIDED, _LAND) and answer.accepted and self._asked_mode is not None:
            self._note_mode(now, self._asked_mode)

    def _note_take_off(self, now: float, answer: Answer) -> None:
        if self._phase is not _LIFTING:
            return
        # A second copy is refused when the first has already lifted the aircraft.
        if answer.accepted or answer.resent:
            self._phase = _CLIMBING
        else:
            self._phase = _GROUND
            self._note_refusal(now, "take-off refused")

    def _note_refusal(self, now: float, refusal: str) -> None:
        self._refusal, self._refusal_until = refusal, now + _REFUSAL_LIFE
        self._asked_mode = None
