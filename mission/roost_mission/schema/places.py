"""Readers for points and shapes, which come out in metres from the origin."""

import math
from typing import Annotated

from roost_mission.geometry import simple_ring, without_repeats
from roost_mission.mistakes import quoted
from roost_mission.schema.entry import Entry, ReportedElsewhereError, Scope, expected, list_of, not_yet, read_by
from roost_mission.schema.values import Fraction, amount
from roost_mission.units import ANGLE, LENGTH
from roost_protocol.frame import Frame
from roost_protocol.vectors import XY
from roost_protocol.zones import Hazard, Ring, circle

FARTHEST = 50_000.0
MOST_POINTS = 10_000

_EARTH_RADIUS = 6_371_000.0


class LatLon(Entry):
    lat: Annotated[float, read_by(amount(ANGLE, -90, 90))]
    lon: Annotated[float, read_by(amount(ANGLE, -180, 180))]


class EastNorth(Entry):
    east: Annotated[float, read_by(amount(LENGTH, -FARTHEST, FARTHEST))]
    north: Annotated[float, read_by(amount(LENGTH, -FARTHEST, FARTHEST))]


def point(value: object, scope: Scope) -> XY:
    if not isinstance(value, dict):
        raise expected("a point: {lat, lon} or {east, north}", value)
    if not any(key.lower().startswith(("la", "lo", "ln")) for key in value):
        offset = EastNorth.read(value, scope)
        if (distance := math.hypot(offset.east, offset.north)) > FARTHEST:
            raise ValueError(_too_far(distance))
        return offset.east, offset.north
    if value.keys() & EastNorth.model_fields:
        raise ValueError("expected either {lat, lon} or {east, north}, found a mix of the two")
    place = LatLon.read(value, scope)
    if scope.frame is None:
        raise ReportedElsewhereError
    # The flat frame folds the far side of the Earth back onto the origin, so it cannot measure this.
    if (distance := _great_circle(scope.frame, place)) > FARTHEST:
        raise ValueError(f"{_too_far(distance)}; are lat and lon swapped, here or in `origin`?")
    return scope.frame.to_local(place.lat, place.lon)


def _too_far(distance: float) -> str:
    return f"{distance / 1000:,.1f} km from the origin; expected at most {FARTHEST / 1000:g} km"


def _great_circle(origin: Frame, place: LatLon) -> float:
    a, b, turn = math.radians(origin.lat), math.radians(place.lat), math.radians(place.lon - origin.lon)
    haversine = math.sin((b - a) / 2) ** 2 + math.cos(a) * math.cos(b) * math.sin(turn / 2) ** 2
    return 2 * _EARTH_RADIUS * math.asin(min(1.0, math.sqrt(haversine)))


Point = Annotated[XY, read_by(point)]
points = list_of(point, "points", 1, MOST_POINTS)


class Circle(Entry):
    at: Point
    radius: Annotated[float, read_by(amount(LENGTH, 0.1, FARTHEST))]


def refuse_map_file(value: object) -> None:
    if isinstance(value, dict) and "file" in value:
        raise ValueError(not_yet(f"a shape from a file ({quoted(str(value['file']))})") + "; list its points")


def _shape(value: object, scope: Scope) -> tuple[XY, ...] | Circle:
    refuse_map_file(value)
    if isinstance(value, list):
        return points(value, scope)
    if not isinstance(value, dict):
        raise expected("a shape: a list of points, or a circle {at, radius}", value)
    if value.keys() & {"lat", "east"} and "radius" not in value:
        raise ValueError("expected a shape, found one point; a shape's points go in a list of their own")
    return Circle.read(value, scope)


def area(value: object, scope: Scope) -> Ring | Circle:
    shape = _shape(value, scope)
    return shape if isinstance(shape, Circle) else simple_ring(shape)


def outer_ring(value: object, scope: Scope) -> Ring:
    shape = area(value, scope)
    return circle(shape.at, shape.radius, enclosing=True) if isinstance(shape, Circle) else shape


def inner_ring(value: object, scope: Scope) -> Ring:
    shape = area(value, scope)
    return circle(shape.at, shape.radius, enclosing=False) if isinstance(shape, Circle) else shape


def corners(value: object, scope: Scope) -> tuple[XY, ...]:
    shape = _shape(value, scope)
    return circle(shape.at, shape.radius, enclosing=False) if isinstance(shape, Circle) else shape


def waypoints(value: object, scope: Scope) -> tuple[XY, ...]:
    """A circle is gone round once, back to where it began."""
    line = corners(value, scope)
    return without_repeats(line if isinstance(value, list) else (*line, line[0]), closed=False)


def track(value: object, scope: Scope) -> tuple[XY, ...]:
    return _with_length(waypoints(value, scope))


def loop(value: object, scope: Scope) -> tuple[XY, ...]:
    return _with_length(without_repeats(corners(value, scope), closed=True))


def _with_length(line: tuple[XY, ...]) -> tuple[XY, ...]:
    if len(line) < 2:
        raise ValueError("expected at least 2 different points along a track, found 1")
    return line


class HazardCircle(Circle):
    risk: Fraction = 1.0


def hazard(value: object, scope: Scope) -> Hazard:
    refuse_map_file(value)
    if not isinstance(value, dict):
        raise expected("a circle {at, radius}, with an optional `risk`", value)
    return Hazard(**dict(HazardCircle.read(value, scope)))
