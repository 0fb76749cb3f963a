"""Position control: turns a target, which may move, into the velocity to ask of the aircraft."""

from math import copysign, hypot, inf, sqrt

from roost_protocol.flight.vectors import ZERO, Vec
from roost_sim.autopilot.estimator import Estimator
from roost_sim.world.aircraft import CLIMB, DESCENT, Aircraft

_GAIN = 2.0  # m/s for each metre of error
_BRAKING = 1.5  # m/s² counted on when closing in; less than there is, so as not to overshoot
_LINEAR = _BRAKING / _GAIN**2
_EASING, _TRAILING = 1.0, 0.9  # s each; together they give the metres that it trails by for each m/s²
_STILL = 0.05  # m/s
_OVER_ITS_SPOT = 1.0  # m/s across, below which a landing holds its place: both firmwares bring it back after a gust
_TAILWIND_USED = 1.25  # ground speed asked for, at most, as a multiple of the airspeed


def _closing_speed(distance: float) -> float:
    return _GAIN * distance if distance < _LINEAR else sqrt(_BRAKING * (2 * distance - _LINEAR))


class Controller:
    __slots__ = (
        "_aircraft",
        "_eased",
        "_eased_at",
        "_estimator",
        "_speed_limit",
        "_target_time",
        "_target_velocity",
        "climb",
        "sink",
        "target",
    )

    def __init__(self, aircraft: Aircraft, estimator: Estimator) -> None:
        self._aircraft, self._estimator = aircraft, estimator
        self._speed_limit = aircraft.airframe.speed
        self.climb, self.sink = CLIMB, DESCENT
        self.target: Vec | None = None  # None while it brakes
        self._target_velocity = ZERO
        self._target_time: float | None = None  # None if the target does not move on
        self._eased, self._eased_at = (0.0, 0.0), -inf

    def limit_speed(self, speed: float) -> None:
        self._speed_limit = min(speed, _TAILWIND_USED * self._aircraft.airframe.speed)

    def follow(self, position: Vec) -> None:
        self.target, self._target_velocity, self._target_time = position, ZERO, None

    def track(self, position: Vec, velocity: Vec, now: float) -> None:
        """The target moves on with its velocity."""
        self.lean(position, velocity, ZERO, now)
        self._target_time = now

    def lean(self, position: Vec, velocity: Vec, acceleration: Vec, now: float) -> None:
        """The target stays where it is. The aircraft trails any change of velocity that it was not told of."""
        dt, (east, north) = now - self._eased_at, self._eased
        if dt > _EASING:
            east, north = velocity[:2]
        else:
            east, north, share = east + acceleration[0] * dt, north + acceleration[1] * dt, dt / (_EASING + dt)
            east, north = east + (velocity[0] - east) * share, north + (velocity[1] - north) * share
        self._eased, self._eased_at = (east, north), now
        x, y, z = position
        self.target = x - (velocity[0] - east) * _TRAILING, y - (velocity[1] - north) * _TRAILING, z
        self._target_velocity, self._target_time = velocity, None

    def stop(self) -> None:
        """Brakes, and then holds the place where it came to rest."""
        self.target, self._target_velocity = None, ZERO

    def demand(self, now: float, descent: float | None = None) -> Vec:
        """With a `descent`, the target's height is ignored."""
        x, y, z = self._estimator.position
        if self.target is None:
            vx, vy, vz = self._aircraft.velocity
            if hypot(vx, vy) > _OVER_ITS_SPOT if descent else hypot(vx, vy, vz) > _STILL:
                return (0.0, 0.0, -descent) if descent else ZERO
            self.target = x, y, z
        (to_x, to_y, to_z), (east, north, up) = self.target, self._target_velocity
        age = 0.0 if self._target_time is None else now - self._target_time
        dx, dy, dz = to_x + east * age - x, to_y + north * age - y, to_z + up * age - z

        distance = hypot(dx, dy)
        gain = _GAIN if distance < _LINEAR else _closing_speed(distance) / distance
        east, north = east + gain * dx, north + gain * dy
        speed = hypot(east, north)
        if speed > self._speed_limit:
            east, north = east * self._speed_limit / speed, north * self._speed_limit / speed
        up = -descent if descent else up + copysign(_closing_speed(abs(dz)), dz)
        return east, north, self.climb if up > self.climb else -self.sink if up < -self.sink else up
