"""Flies PX4: it arms in HOLD, climbs in TAKEOFF, and follows setpoints in OFFBOARD.

When setpoints stop, a failsafe holds the aircraft, and ends by itself when they start again. So the driver never
commands its way out of such a HOLD. It only streams, which cannot override a pilot or any other failsafe.
"""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import DriverMemory, Idle, LatLon, Setpoint, Want
from roost_agent.drivers.camera import SHOOT_ONCE
from roost_agent.drivers.multirotor import CLIMBING, FLYING, GROUND, LIFTING, NO_MEMORY, Multirotor
from roost_agent.drivers.outgoing import Command
from roost_agent.drivers.setup.px4 import PX4_FIRMWARE
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import ZERO, add, scale

_AUTO = 4 << 16
_OFFBOARD = 6 << 16
_TAKEOFF, _HOLD, _RETURN, _LAND = (_AUTO | sub << 24 for sub in (2, 3, 5, 6))
_LEFT_BY_A_FLIGHT = (_OFFBOARD, _TAKEOFF, _RETURN, _LAND)

_STREAM_GAP = 0.7  # s; a longer one may count as a lost stream
_LONGEST_GUESS = 0.5  # s for which a setpoint is moved on
_STREAM_FIRST = 1.0  # s before OFFBOARD is allowed
_TIME_TO_RESUME = 3.0  # s of streaming, after which a HOLD must have another cause
_TAKE_OFF_SLACK = 2.0  # m short of its height, within which a take-off may end by itself


def _switch_to(mode: int) -> Command:
    main, sub = mode >> 16 & 0xFF, mode >> 24
    return Command(mavlink.MAV_CMD_DO_SET_MODE, (mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, main, sub), mode)


class PX4(Multirotor):
    FIRMWARE = PX4_FIRMWARE
    LAUNCH_MODE = _switch_to(_HOLD)
    STEERED_MODE = _switch_to(_OFFBOARD)
    LAND = Command(mavlink.MAV_CMD_NAV_LAND, (0, 0, 0, math.nan, math.nan, math.nan, math.nan), _LAND)
    PHOTO = SHOOT_ONCE  # outside a mission of its own, it does not take IMAGE_START_CAPTURE
    FAILSAFE_OUTLASTS_ITS_CAUSE = True

    def __init__(self, memory: DriverMemory = NO_MEMORY) -> None:
        super().__init__(memory)
        self._stream_began = self._streamed_at = -math.inf
        self._streamed: Setpoint | None = None

    def stream(self, now: float) -> list[MAVLink_message]:
        """PX4 holds each setpoint still, so one for each poll would make it pitch to and fro."""
        last, age = self._streamed, now - self._streamed_at
        if last is None or last.velocity == ZERO or self._address is None or self._taken_over:
            return []
        return [self._address.setpoint(_moved_on(last, age), self._zero())] if 0 < age <= _LONGEST_GUESS else []

    def _take_off(self) -> Command:
        """Its height is above sea level. NaN keeps the heading and the place."""
        altitude = self._zero() + self._climb_height
        return Command(mavlink.MAV_CMD_NAV_TAKEOFF, (0, 0, 0, math.nan, math.nan, math.nan, altitude), _TAKEOFF)

    def _setpoint(self, now: float, want: Want) -> Setpoint | None:
        steered = self._phase is FLYING and not self._taken_over
        setpoint = want if steered and isinstance(want, Setpoint) else self._stand_in(now, want)
        if setpoint:
            # While no position comes in, the port may be down, and nothing goes out either.
            if self._readings.position_age(now) > _STREAM_GAP or now - self._streamed_at > _STREAM_GAP:
                self._stream_began = now
            self._streamed_at = now
        self._streamed = setpoint
        return setpoint

    def _stand_in(self, now: float, want: Want) -> Setpoint | None:
        """OFFBOARD needs a stream before it begins, and until it has ended."""
        if not self._taken_over:
            if isinstance(want, Idle) or self._phase is GROUND or self._mode == _LAND:
                return None
            if self._phase in (LIFTING, CLIMBING) and self._launch_point:
                return Setpoint(*self._launch_point, self._climb_height, ZERO)
        fix = self._readings.fix(now)
        return Setpoint(*fix, self._readings.altitude - self._zero(), ZERO) if fix else None

    def _steered_mode(self, now: float) -> Command | None:
        streaming = now - self._streamed_at <= _STREAM_GAP and now - self._stream_began >= _STREAM_FIRST
        return self.STEERED_MODE if streaming else None

    def _at_rest(self, want: Want) -> Command | None:
        """The pre-arm checks are for the present mode, and fail in these. A pilot's mode is left alone."""
        return self.LAUNCH_MODE if self._mode in _LEFT_BY_A_FLIGHT else None

    def _free_home(self, fix: LatLon) -> None:
        self._home.release()

    def _awaits_agent(self, beat: MAVLink_message) -> bool:
        return beat.custom_mode == _OFFBOARD or _is_failsafe_hold(beat)

    def _follows_by_itself(self, now: float, beat: MAVLink_message) -> bool:
        if self._mode == _TAKEOFF:
            there = self._readings.altitude - self._zero() >= self._climb_height - _TAKE_OFF_SLACK
            ended = there and beat.custom_mode == _HOLD and not _is_failsafe_hold(beat)
            self._climbed |= ended
            return bool(ended)
        if self._mode == _OFFBOARD:
            return _is_failsafe_hold(beat) and self._stream_lapsed(now)
        return self._mode == _HOLD and beat.custom_mode == _OFFBOARD and self._phase is FLYING

    def _is_of_before(self, beat: MAVLink_message) -> bool:
        """A take-off may have ended in HOLD since the last heartbeat."""
        has_just_ended = self._left_mode == _TAKEOFF and beat.custom_mode == _HOLD and not _is_failsafe_hold(beat)
        return has_just_ended or super()._is_of_before(beat)

    def _hear(self, now: float, beat: MAVLink_message) -> None:
        super()._hear(now, beat)
        held = self._mode == _HOLD and self._phase is FLYING and self._armed and not self._taken_over
        if held and not (_is_failsafe_hold(beat) and self._stream_lapsed(now)):
            self._let_go()

    def _stream_lapsed(self, now: float) -> bool:
        return now - self._streamed_at > _STREAM_GAP or now - self._stream_began < _TIME_TO_RESUME


def _moved_on(setpoint: Setpoint, seconds: float) -> Setpoint:
    velocity = add(setpoint.velocity, setpoint.acceleration, seconds)
    east, north, up = scale(add(setpoint.velocity, velocity), seconds / 2)
    place = Frame(setpoint.lat, setpoint.lon).to_global(east, north)
    return Setpoint(*place, setpoint.height + up, velocity, setpoint.aim, setpoint.acceleration)


def _is_failsafe_hold(beat: MAVLink_message) -> bool:
    return bool(beat.custom_mode == _HOLD and beat.system_status == mavlink.MAV_STATE_CRITICAL)
