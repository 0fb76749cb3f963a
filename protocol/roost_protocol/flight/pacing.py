"""Gives a path the times at which an aircraft can really fly it.

Speed changes at `ACCELERATION`, and each ramp is cut into chords of steady speed. So velocity never jumps by more
than `VELOCITY_STEP`, which the agent can spread over `SMOOTHING` seconds while under a metre from the route.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise

from roost_protocol.flight.config import ACCELERATION, CLIMB, DESCENT, SMOOTHING
from roost_protocol.flight.route import JUST_BEFORE, Leg, Route, Use
from roost_protocol.flight.terrain import FLAT, Ground
from roost_protocol.flight.vectors import XY, Vec, add, between, scale, sub
from roost_protocol.flight.wind import CALM, made_good

VELOCITY_STEP = ACCELERATION * SMOOTHING

_SAME_PLACE = 0.01
_GEAR = 0.88  # speeds on a slope are powers of this, so that a route has few legs


def pace(points: Sequence[Vec], cruise: float, use: Use = "move", ground: Ground = FLAT, wind: XY = CALM) -> Route:
    """From rest at time 0, through every point, to rest. `cruise` is the speed through that wind."""
    corners, limits = [points[0]], []
    for point in points[1:]:
        if math.dist(point, corners[-1]) > _SAME_PLACE:
            for corner, limit in stretches(corners[-1], point, cruise, ground, wind):
                corners.append(corner)
                limits.append(limit)
    lengths = [math.dist(a, b) for a, b in pairwise(corners)]
    headings = [scale(sub(b, a), 1 / length) for (a, b), length in zip(pairwise(corners), lengths, strict=True)]
    speeds = _corner_speeds(lengths, headings, limits)
    legs: list[Leg] = []
    time = 0.0
    for n, length in enumerate(lengths):
        (x, y, z), (east, north, up) = corners[n], headings[n]
        for metres, seconds in _chords(length, speeds[n], speeds[n + 1], limits[n]):
            x, y, z, time = x + east * metres, y + north * metres, z + up * metres, time + seconds
            legs.append(Leg((x, y, z), time, use))
        legs[-1] = Leg(corners[n + 1], time, use)
    return Route(points[0], 0.0, tuple(legs))


def braking(point: Vec, velocity: Vec) -> Route:
    """Straight on to rest, from time 0. From the speed of a ramp's last chord it takes no leg at all."""
    route, top = Route(point, 0.0), math.hypot(*velocity)
    if top > VELOCITY_STEP / 2 + 1e-3:
        for speed, seconds in _ramp(top, 0.0):
            route = route.to(add(route.destination, velocity, speed / top * seconds), route.ends + seconds)
    return route


def stopping(route: Route) -> Route:
    """Braking from the end of a route."""
    return braking(route.destination, route.velocity(route.ends - JUST_BEFORE))


def run_up(point: Vec, velocity: Vec) -> Route:
    """From rest at time 0, so as to reach the point at that velocity: braking, played backwards."""
    back = braking(point, scale(velocity, -1.0))
    legs = tuple(Leg(start, back.ends - time) for start, time, _ in back.spans())
    return Route(back.destination, 0.0, legs[::-1])


def stretches(start: Vec, end: Vec, cruise: float, ground: Ground, wind: XY = CALM) -> Iterator[tuple[Vec, float]]:
    """The end of each part of a straight line, and the greatest speed at which it keeps its height there."""
    length = math.dist(start, end)
    east, north, up = scale(sub(end, start), 1 / length)
    cruise = made_good(cruise, wind, east, north)
    top = _speed_limit(east, north, up, cruise)
    if ground.is_flat:
        yield end, top
        return
    rises = ground.rises(start, end)
    limits = (_speed_limit(east, north, up + rise * len(rises) / length, cruise) for rise in rises)
    done = 0
    for gear, parts in groupby(max(0, math.ceil(math.log(limit / top, _GEAR) - 1e-9)) for limit in limits):
        done += len(list(parts))
        yield end if done == len(rises) else between(start, end, done / len(rises)), top * _GEAR**gear


def _speed_limit(east: float, north: float, up: float, cruise: float) -> float:
    return 1 / max(math.hypot(east, north) / cruise, up / CLIMB, -up / DESCENT)


def _corner_speeds(lengths: list[float], headings: list[Vec], limits: list[float]) -> list[float]:
    speeds = [0.0] * (len(lengths) + 1)
    for n in range(1, len(lengths)):
        turn = max(math.dist(headings[n - 1], headings[n]), 1e-9)
        # The chords on either side are up to half a step faster than the corner itself.
        sharp = max(0.0, VELOCITY_STEP / turn - VELOCITY_STEP / 2)
        curved = math.sqrt(ACCELERATION * (lengths[n - 1] + lengths[n]) / 2 / turn)
        reachable = math.sqrt(speeds[n - 1] ** 2 + 2 * ACCELERATION * lengths[n - 1])
        speeds[n] = min(limits[n - 1], limits[n], sharp, curved, reachable)
    for n in reversed(range(1, len(lengths))):
        speeds[n] = min(speeds[n], math.sqrt(speeds[n + 1] ** 2 + 2 * ACCELERATION * lengths[n]))
    return speeds


def _chords(length: float, first: float, last: float, limit: float) -> tuple[tuple[float, float], ...]:
    """The metres and the seconds of each."""
    top = min(limit, math.sqrt(ACCELERATION * length + (first**2 + last**2) / 2))
    steady = (length - (2 * top**2 - first**2 - last**2) / (2 * ACCELERATION)) / top
    level = ((top * steady, steady),) if steady > 1e-4 else ()
    return _ramp_chords(first, top) + level + _ramp_chords(top, last)


@lru_cache(maxsize=256)
def _ramp_chords(first: float, last: float) -> tuple[tuple[float, float], ...]:
    return tuple([(speed * seconds, seconds) for speed, seconds in _ramp(first, last)])


def _ramp(first: float, last: float) -> Iterator[tuple[float, float]]:
    seconds = abs(last - first) / ACCELERATION
    count = math.ceil(seconds / SMOOTHING - 1e-4)
    for n in range(count):
        yield first + (last - first) * (n + 0.5) / count, seconds / count
