"""Tells the autopilot's landing for a lost position from any other, and from one in which a pilot has a hand.

It is the one mode that the agent may end unasked, so each doubt counts against it.
"""

import math
from operator import attrgetter, sub

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import Pack
from roost_agent.drivers.readings import Readings

_CHANNELS = attrgetter(*(f"chan{n}_raw" for n in range(1, 13)))  # some receivers give their signal's strength above
_JITTER = 30  # µs
_CHANNELS_LIFE = 2.0  # s
_STILL_BEFORE = 3.0  # s, in which a pilot's switch could have begun the landing


class BlindLanding:
    def __init__(self, readings: Readings, *, failsafe_outlasts_its_cause: bool) -> None:
        self._readings, self._failsafe_outlasts_its_cause = readings, failsafe_outlasts_its_cause
        self._began: float | None = None
        self._is_in_failsafe = False
        self._channels: tuple[int, ...] = ()  # as they were when one last moved
        self._moved_at = self._channels_until = -math.inf

    def begin(self, now: float, beat: MAVLink_message) -> None:
        """On the heartbeat that shows a landing which the agent did not ask for."""
        if beat.system_status == mavlink.MAV_STATE_CRITICAL and self._readings.is_known_to_be_lost(now):
            self._began, self._is_in_failsafe = now, True

    def end(self) -> None:
        self._began = None

    def follow(self, now: float, beat: MAVLink_message, *, missed_beats: bool) -> None:
        """On each heartbeat. A pilot steers ArduCopter's landing with no change of mode."""
        if self._began is not None:
            self._is_in_failsafe = beat.system_status == mavlink.MAV_STATE_CRITICAL
            has_radio = self._readings.sensors_healthy & mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
            if missed_beats or (has_radio and now >= self._channels_until):
                self.end()

    def take_channels(self, now: float, message: MAVLink_message) -> None:
        channels, before = _CHANNELS(message), self._channels
        if channels != before and (not before or max(map(abs, map(sub, channels, before))) > _JITTER):
            self._channels, self._moved_at = channels, now
        self._channels_until = now + _CHANNELS_LIFE

    def may_be_ended(self, pack: Pack | None) -> bool:
        """Not if another failsafe wants it too, above all the battery's, which acts only once."""
        if self._began is None or self._moved_at > self._began - _STILL_BEFORE:
            return False
        is_flat = self._readings.is_battery_critical or (pack is not None and pack.cell <= pack.kind.critical)
        return not is_flat and (self._failsafe_outlasts_its_cause or not self._is_in_failsafe)
