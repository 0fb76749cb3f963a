"""Where an aircraft and its camera truly point. Angles are radians: clockwise from north, and up from level."""

from math import cos, isfinite, pi, radians, remainder, sin, tau

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.flight.vectors import Vec

_TURN_RATE = radians(60)  # a second
_GIMBAL_RATE = radians(90)
_LOWEST, _HIGHEST = -pi / 2, radians(30)
_AT_REST = mavlink.GIMBAL_MANAGER_FLAGS_RETRACT | mavlink.GIMBAL_MANAGER_FLAGS_NEUTRAL

NOBODY = (0, 0)


class Pointing:
    """The gimbal has two axes: it keeps level and tilts, and it turns only with the aircraft."""

    def __init__(self) -> None:
        self.has_gimbal = True
        self.in_control = NOBODY  # of the gimbal: a system and a component
        self.heading = self.tilt = self._wanted_heading = self._wanted_tilt = self._moved = 0.0
        self.centidegrees = 0  # the heading, for telemetry
        self.is_moving = False

    @property
    def line_of_sight(self) -> Vec:
        level = cos(self.tilt)
        return level * sin(self.heading), level * cos(self.heading), sin(self.tilt)

    def face(self, heading: float, now: float) -> None:
        if isfinite(heading) and heading != self._wanted_heading:
            self._wanted_heading = heading
            self._start(now)

    def aim(self, degrees_up: float, flags: int, now: float) -> None:
        self._wanted_tilt = 0.0 if flags & _AT_REST else max(_LOWEST, min(_HIGHEST, radians(degrees_up)))
        self._start(now)

    def move(self, now: float) -> None:
        seconds, self._moved = now - self._moved, now
        turn, tilt = remainder(self._wanted_heading - self.heading, tau), self._wanted_tilt - self.tilt
        most_turn, most_tilt = _TURN_RATE * seconds, _GIMBAL_RATE * seconds
        self.heading = (self.heading + max(-most_turn, min(most_turn, turn))) % tau
        self.tilt += max(-most_tilt, min(most_tilt, tilt))
        self.centidegrees = round(self.heading / tau * 36000) % 36000
        self.is_moving = abs(turn) > most_turn or abs(tilt) > most_tilt

    def _start(self, now: float) -> None:
        if not self.is_moving:
            self.is_moving, self._moved = True, now
