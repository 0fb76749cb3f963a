"""The last resort when the reserve is at stake: home at full speed, without stopping first, and sinking on the way."""

import math
from itertools import pairwise

from roost_protocol.flight.config import DESCENT, LAND_HEIGHT, LAND_TIME, TOUCHDOWN
from roost_protocol.flight.navigator import Navigator, by_street
from roost_protocol.flight.pacing import VELOCITY_STEP, braking
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, Vec, across, add, between, flat, raised, scale, sub

_SEARCH_STEP = 0.25  # s


def dash(navigator: Navigator, position: Vec, velocity: Vec, pad: XY, seconds: float, floor: float) -> Route | None:
    """It keeps its height for as long as that lets it be down in so many seconds."""
    level = _flown(navigator, position, velocity, pad, 0.0)
    if level is None or (excess := navigator.cost(level) - seconds) <= 0:
        return level
    return _flown(navigator, position, velocity, pad, min(excess * DESCENT, position[2] - floor))


def _flown(navigator: Navigator, position: Vec, velocity: Vec, pad: XY, drop: float) -> Route | None:
    path = way_across(navigator, position, pad, drop)
    if path is None:
        return None
    first = sub(raised(path[1], position[2]), position)
    length, speed = math.hypot(*first), math.hypot(*velocity)
    ahead = scale(first, speed / max(length, 0.01))
    stop = braking(position, velocity)
    if math.dist(ahead, velocity) <= VELOCITY_STEP and length > 2 * math.dist(position, stop.destination) > 0:
        # From rest at a point behind, it would pass here at about its present speed.
        behind = add(position, first, -math.dist(position, stop.destination) / length)
        way = landing(navigator, [behind, *(raised(turn, position[2]) for turn in path[1:])], drop)
        steps = (n * _SEARCH_STEP for n in range(round(2 * stop.duration / _SEARCH_STEP)))
        passes = min(steps, key=lambda t: math.dist(way.position(t), position))
        return way.since(passes).delayed(-passes)
    if not navigator.permits(stop):
        stop = Route(position, 0.0)
    here = stop.destination
    path = way_across(navigator, here, pad, drop)
    return stop.then(landing(navigator, [raised(turn, here[2]) for turn in path], drop)) if path else None


def way_across(navigator: Navigator, start: Vec, pad: XY, drop: float) -> tuple[XY, ...] | None:
    """Through a slab only if there is no way round, since charge comes first. Other pads come before the reserve."""
    for ways in (navigator.ways(start[2] - drop, start[2]), navigator.roadmap):
        if path := ways.path(flat(start), pad):
            return by_street(navigator, ways, path, 0)
    return None


def landing(navigator: Navigator, points: list[Vec], drop: float) -> Route:
    *way, over_pad = _gliding(points, drop, drop / DESCENT * navigator.airspeed) if drop > 0 else points
    low = min(over_pad[2], LAND_HEIGHT, navigator.ground.margin(navigator.airframe.tube))
    route = navigator.paced([*way, over_pad, raised(over_pad, low)])
    return route.to(raised(over_pad, 0.0), route.ends + LAND_TIME - (LAND_HEIGHT - low) / TOUCHDOWN, "land")


def _gliding(points: list[Vec], drop: float, length: float) -> list[Vec]:
    """The level path, sinking evenly over its last metres."""
    length = left = max(0.01, min(length, sum(across(a, b) for a, b in pairwise(points))))
    *level, point = points
    glide = []
    while level:
        glide.append(raised(point, point[2] - drop * left / length))
        if (leg := across(point, level[-1])) >= left:
            return [*level, between(point, level[-1], left / leg), *reversed(glide)]
        left, point = left - leg, level.pop()
    return [point, *reversed(glide)]
