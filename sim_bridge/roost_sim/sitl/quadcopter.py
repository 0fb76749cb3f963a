"""The airframe that real firmware flies: a rigid X of four rotors, on sprung legs, in moving air.

Its axes are the firmware's: north, east and down in the world; forward, right and down in the body.
"""

from collections.abc import Sequence
from math import hypot, radians, sqrt, tan

from roost_protocol.flight.vectors import XY, ZERO, Vec

GRAVITY = 9.80665
HOVER = 0.5  # of full thrust
TILT_AT_SPEED = 25.0  # degrees, at the airframe's greatest airspeed

_THRUST = GRAVITY / (4 * HOVER)  # m/s² from one rotor
_TILTING, _TURNING = 55.0, 8.0  # rad/s² from one rotor
_SPIN_DAMPING = 1.0  # 1/s
_ROTOR_LAG = 0.02  # s
_VERTICAL_DRAG = 0.2  # 1/s
_SHELTER = 2.0  # m, below which the wind falls off to nothing at the ground
_LEG_SPRING, _LEG_DAMPING, _LEG_GRIP, _LEVELLING = 400.0, 40.0, 20.0, 10.0
_LEG_TRAVEL = GRAVITY / _LEG_SPRING  # m by which its weight shortens its legs


class Quadcopter:
    def __init__(self, speed: float, pad: XY) -> None:
        self.position: Vec = (pad[1], pad[0], 0.0)
        self.velocity = ZERO
        self.attitude = 1.0, 0.0, 0.0, 0.0  # a quaternion, from the body to the world
        self.rates = ZERO
        self.felt: Vec = (0.0, 0.0, -GRAVITY)  # by an accelerometer
        self.impact = ZERO  # its velocity when its legs last met the ground
        self.wind: XY = (0.0, 0.0)  # north, east
        self.is_powered = True
        self._rotors = 0.0, 0.0, 0.0, 0.0
        self._is_standing = True
        # Half of the drag at that speed is the rotors', which is linear, and half the body's.
        half = GRAVITY * tan(radians(TILT_AT_SPEED)) / 2
        self._rotor_drag, self._body_drag = half / speed, half / speed**2

    def in_its_axes(self, vector: Vec) -> Vec:
        return _along(_axes(*self.attitude), vector)

    def advance(self, dt: float, throttles: Sequence[float]) -> None:
        """From 0 to 1: front right, rear left, front left, rear right. The first two turn anticlockwise."""
        a, b, c, d = self._rotors
        ta, tb, tc, td = throttles if self.is_powered else (0.0, 0.0, 0.0, 0.0)
        lag = dt / (_ROTOR_LAG + dt)
        a, b, c, d = self._rotors = a + (ta - a) * lag, b + (tb - b) * lag, c + (tc - c) * lag, d + (td - d) * lag
        w, x, y, z = self.attitude
        forward, right, below = axes = _axes(w, x, y, z)
        north, east, down = self.position
        vn, ve, vd = self.velocity
        thrust = -_THRUST * (a + b + c + d)
        fn, fe, fd = thrust * below[0], thrust * below[1], thrust * below[2] - _VERTICAL_DRAG * vd
        was_standing, self._is_standing = self._is_standing, down > -_LEG_TRAVEL
        if self._is_standing:
            if not was_standing:
                self.impact = self.velocity
            fn, fe = fn - _LEG_GRIP * vn, fe - _LEG_GRIP * ve
            fd -= max(0.0, _LEG_SPRING * (down + _LEG_TRAVEL) + _LEG_DAMPING * vd)
            p, q, r = -_LEVELLING * right[2], _LEVELLING * forward[2], 0.0
        else:
            exposed = min(1.0, -down / _SHELTER)
            an, ae = vn - self.wind[0] * exposed, ve - self.wind[1] * exposed
            drag = self._rotor_drag + self._body_drag * hypot(an, ae)
            fn, fe = fn - drag * an, fe - drag * ae
            p, q, r = self.rates
            p += (_TILTING * (b + c - a - d) - _SPIN_DAMPING * p) * dt
            q += (_TILTING * (a + c - b - d) - _SPIN_DAMPING * q) * dt
            r += (_TURNING * (a + b - c - d) - _SPIN_DAMPING * r) * dt
        self.rates = p, q, r
        self.felt = _along(axes, (fn, fe, fd))
        vn, ve, vd = self.velocity = vn + fn * dt, ve + fe * dt, vd + (fd + GRAVITY) * dt
        self.position = north + vn * dt, east + ve * dt, down + vd * dt
        p, q, r = p * dt / 2, q * dt / 2, r * dt / 2
        w, x, y, z = (
            w - x * p - y * q - z * r,
            x + w * p + y * r - z * q,
            y + w * q + z * p - x * r,
            z + w * r + x * q - y * p,
        )
        size = sqrt(w * w + x * x + y * y + z * z)
        self.attitude = w / size, x / size, y / size, z / size


def _axes(w: float, x: float, y: float, z: float) -> tuple[Vec, Vec, Vec]:
    """Of a body with that attitude: forward, right and down, as directions in the world."""
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)),
        (2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)),
        (2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)),
    )


def _along(axes: tuple[Vec, Vec, Vec], vector: Vec) -> Vec:
    (forward, right, below), (north, east, down) = axes, vector
    return (
        north * forward[0] + east * forward[1] + down * forward[2],
        north * right[0] + east * right[1] + down * right[2],
        north * below[0] + east * below[1] + down * below[2],
    )
