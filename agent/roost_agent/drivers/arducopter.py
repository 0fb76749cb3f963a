"""Flies ArduCopter in GUIDED."""

from msgspec.structs import replace
from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import DriverMemory, Idle, LatLon, Setpoint, TakeOff, Want
from roost_agent.drivers.breach import BreachedReturn
from roost_agent.drivers.camera import CAPTURE_ONE
from roost_agent.drivers.commands import Answer, Exchange
from roost_agent.drivers.multirotor import FLYING, NO_MEMORY, Multirotor
from roost_agent.drivers.outgoing import Command
from roost_agent.drivers.setup.arducopter import ARDUCOPTER
from roost_protocol.flight.vectors import ZERO

_GUIDED, _RTL, _LAND = 4, 6, 9
_GROUND_SPEED, _SAME_THROTTLE = 1, -1
_FIRST_PACK = 1


class ArduCopter(Multirotor):
    FIRMWARE = ARDUCOPTER
    STEERED_MODE = Command(mavlink.MAV_CMD_DO_SET_MODE, (mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, _GUIDED), _GUIDED)
    LAUNCH_MODE = STEERED_MODE
    LAND = Command(mavlink.MAV_CMD_NAV_LAND, mode=_LAND)
    PHOTO = CAPTURE_ONE
    HOVER_SETPOINTS = 0.5

    def __init__(self, memory: DriverMemory = NO_MEMORY) -> None:
        super().__init__(memory)
        self._speed: float | None = None
        self._refused_reset: Command | None = None
        self._speed_due = self._streaming = False
        self._breach = BreachedReturn()

    def poll(self, now: float, want: Want) -> list[MAVLink_message]:
        out = super().poll(now, want)
        if self._address and (self._mode == _RTL or self._breach.is_active):
            is_stuck = self._mode == _RTL and self._armed and self._readings.is_in_breach
            plans = bool((needs := self._preflight.needs) and needs.zones.bars_straight_ways)
            out += self._breach.poll(now, self._address, is_stuck=is_stuck, plans=plans)
        return out

    def _take_answer(self, now: float, message: MAVLink_message) -> None:
        super()._take_answer(now, message)
        if message.get_msgId() == mavlink.MAVLINK_MSG_ID_PARAM_VALUE:
            self._breach.take(message)

    def _launch(self, now: float, want: TakeOff) -> Command | None:
        self._speed = want.speed
        self._speed_due, self._streaming = True, False
        return super()._launch(now, want)

    def _take_off(self) -> Command:
        """Its height is above home, which has just been set level with the pad."""
        return Command(mavlink.MAV_CMD_NAV_TAKEOFF, (0, 0, 0, 0, 0, 0, self._climb_height))

    def _setpoint(self, now: float, want: Want) -> Setpoint | None:
        """None during the climb, which a setpoint would cancel."""
        if self._phase is not FLYING or self._taken_over or not isinstance(want, Setpoint):
            return None
        if not self._streaming:
            # The first setpoint starts another controller, which goes back to the default speed limit.
            self._streaming = self._speed_due = True
            self._exchange = Exchange()
        # It smooths setpoints itself, and would go on speeding up after a dead agent's last one.
        return want if want.acceleration == ZERO else replace(want, acceleration=ZERO)

    def _in_flight(self, want: Want) -> Command | None:
        """An agent that started in the air saw no launch, and goes by its briefing."""
        if not self._speed_due:
            return None
        speed = self._speed or ((needs := self._preflight.needs) and needs.airframe.speed)
        return Command(mavlink.MAV_CMD_DO_CHANGE_SPEED, (_GROUND_SPEED, speed, _SAME_THROTTLE)) if speed else None

    def _at_rest(self, want: Want) -> Command | None:
        if not isinstance(want, Idle) or want.refilled is None:
            return None
        # It rounds its percentage down, and its own electronics draw on the pack.
        command = Command(mavlink.MAV_CMD_BATTERY_RESET, (_FIRST_PACK, min(100.0, want.refilled * 100 + 0.5)))
        return None if command == self._refused_reset else command

    def _free_home(self, fix: LatLon) -> None:
        if self._readings.home:
            self._home.follow(self._readings.home, fix, self._readings.altitude)

    def _awaits_agent(self, beat: MAVLink_message) -> bool:
        return bool(beat.custom_mode == _GUIDED)

    def _regain(self) -> None:
        super()._regain()
        self._streaming = False

    def _note_answer(self, now: float, answer: Answer) -> None:
        if answer.command.id == mavlink.MAV_CMD_DO_CHANGE_SPEED:
            self._speed_due = False
        elif answer.command.id == mavlink.MAV_CMD_BATTERY_RESET:
            self._refused_reset = None if answer.accepted else answer.command
        else:
            super()._note_answer(now, answer)
