"""Closes on a moving point without stopping first, as gently as any route changes speed."""

import math

from roost_protocol.flight.config import ACCELERATION, DESCENT
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.route import JUST_BEFORE, Leg, Route
from roost_protocol.flight.vectors import Vec

_STEP = 0.5  # s; velocity changes only on this grid of times, so one revision's changes never crowd the next one's
_CLOSING = 0.45  # of the distance, per second
_BRAKING = 0.6 * ACCELERATION
_STEADY = 0.15  # m/s of change that is not worth a leg
_ARRIVED = 1.0  # m
_MOST_STEPS = 400


def closing_on(target: Route, stem: Route, navigator: Navigator) -> Route | None:
    """From the stem's end until the target's, which ends at rest. None unless the stem ends level with it."""
    height, motion = stem.destination[2], stem.velocity(stem.ends - JUST_BEFORE)
    if abs(height - target.origin[2]) > _ARRIVED / 10 or motion[2]:
        return None
    here, velocity = _plane(stem.destination), _plane(motion)
    t = math.floor(stem.ends / _STEP + 1 - 0.01) * _STEP
    t, here = max(t, stem.ends), here + velocity * max(0.0, t - stem.ends)
    slope = max(navigator.ground.slopes(target, abs(here - _plane(target.origin))), default=0.0)
    legs, changed_at = [], stem.ends
    for _ in range(_MOST_STEPS):
        gap, pace = _plane(target.position(t)) - here, _plane(target.velocity(t))
        arrived = abs(gap) < _ARRIVED and t >= target.knot(len(target.legs) - 1)[1]
        wanted = 0j if arrived else pace + gap * min(_CLOSING, math.sqrt(2 * _BRAKING / max(abs(gap), 1e-9)))
        top = min(navigator.speed(wanted.real, wanted.imag), DESCENT / max(slope, 1e-9))
        change = _at_most(_at_most(wanted, top) - velocity, ACCELERATION * _STEP)
        if arrived or abs(change) > _STEADY:
            if t > changed_at + JUST_BEFORE:
                legs.append(Leg((here.real, here.imag, height), t, "work"))
            velocity, changed_at = velocity + change, t
        if arrived and not velocity:
            return Route(stem.destination, stem.ends, tuple(legs)).held(target.ends, "work").until(target.ends)
        here, t = here + velocity * _STEP, t + _STEP
    return None


def _plane(vector: Vec) -> complex:
    return complex(vector[0], vector[1])


def _at_most(vector: complex, size: float) -> complex:
    return vector if abs(vector) <= size else vector * size / abs(vector)
