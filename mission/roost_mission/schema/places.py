"""Readers for points and shapes, which come out in metres from the origin."""

import math
from itertools import chain
from typing import Annotated, TypeVar

from msgspec.structs import replace
from pydantic import Field

from roost_mission.geometry import FARTHEST, enclosing_circle, great_circle, simple_ring, too_far, without_repeats
from roost_mission.mistakes import quoted
from roost_mission.schema.entry import (
    Entry,
    Reader,
    ReportedElsewhereError,
    Scope,
    expected,
    list_of,
    optional,
    read_by,
)
from roost_mission.schema.map_files import Area, MapFile, names_file
from roost_mission.schema.values import Fraction, amount, text, whole
from roost_mission.shapes import Feature
from roost_mission.units import ANGLE, LENGTH
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Hazard, Ring, circle

T = TypeVar("T")

MOST_POINTS = 10_000
MOST_ZONES = 1000
EVERYWHERE = -FARTHEST, -FARTHEST, FARTHEST, FARTHEST


class LatLon(Entry):
    lat: Annotated[float, read_by(amount(ANGLE, -90, 90))] = Field(description="Latitude on WGS 84; south is negative")
    lon: Annotated[float, read_by(amount(ANGLE, -180, 180))] = Field(
        description="Longitude on WGS 84; west is negative"
    )


class EastNorth(Entry):
    east: Annotated[float, read_by(amount(LENGTH, -FARTHEST, FARTHEST))] = Field(
        description="How far east of the origin"
    )
    north: Annotated[float, read_by(amount(LENGTH, -FARTHEST, FARTHEST))] = Field(
        description="How far north of the origin"
    )


def point(value: object, scope: Scope) -> XY:
    if not isinstance(value, dict):
        raise expected("a point: {lat, lon} or {east, north}", value)
    if "file" in value:
        first, *others = spots_in_file(value, scope)
        if others:
            raise ValueError(f"the file gives {len(others) + 1:,} points where one is wanted; pick one with `name`")
        return first
    if not any(key.lower().startswith(("la", "lo", "ln")) for key in value):
        offset = EastNorth.read(value, scope)
        if (distance := math.hypot(offset.east, offset.north)) > FARTHEST:
            raise ValueError(too_far(distance))
        return offset.east, offset.north
    if value.keys() & EastNorth.model_fields:
        raise ValueError("expected either {lat, lon} or {east, north}, found a mix of the two")
    place = LatLon.read(value, scope)
    if scope.frame is None:
        raise ReportedElsewhereError
    if (distance := great_circle(scope.frame, place.lat, place.lon)) > FARTHEST:
        raise ValueError(f"{too_far(distance)}; are lat and lon swapped, here or in `origin`?")
    return scope.frame.to_local(place.lat, place.lon)


Point = Annotated[XY, read_by(point)]
points = list_of(point, "points", 1, MOST_POINTS)
_radius = amount(LENGTH, 0.1, FARTHEST)


class Circle(Entry):
    at: Point
    radius: Annotated[float, read_by(_radius)] = Field(description="From the centre to the edge")


def spots_in_file(value: object, scope: Scope, most: int = MOST_POINTS) -> tuple[XY, ...]:
    with MapFile.read(value, scope).opened(scope) as chart:
        return chart.spots(most)


def _typed_shape(value: object, scope: Scope) -> tuple[XY, ...] | Circle:
    if isinstance(value, list):
        return points(value, scope)
    if not isinstance(value, dict):
        raise expected("a shape: a list of points, a circle {at, radius}, or a map {file}", value)
    if value.keys() & {"lat", "east"} and "radius" not in value:
        raise ValueError("expected a shape, found one point; a shape's points go in a list of their own")
    return Circle.read(value, scope)


def _typed_area(value: object, scope: Scope) -> Ring | Circle:
    shape = _typed_shape(value, scope)
    return shape if isinstance(shape, Circle) else simple_ring(shape)


def _typed_ring(value: object, scope: Scope, *, enclosing: bool) -> Ring:
    shape = _typed_area(value, scope)
    return circle(shape.at, shape.radius, enclosing=enclosing) if isinstance(shape, Circle) else shape


def _typed_corners(value: object, scope: Scope) -> tuple[XY, ...]:
    shape = _typed_shape(value, scope)
    return circle(shape.at, shape.radius, enclosing=False) if isinstance(shape, Circle) else shape


def outline(value: object, scope: Scope) -> Ring | Circle:
    return area(value, scope).outline if names_file(value) else _typed_area(value, scope)


def area(value: object, scope: Scope) -> Area:
    if not names_file(value):
        return Area(_typed_ring(value, scope, enclosing=True))
    with MapFile.read(value, scope).opened(scope) as chart:
        return chart.area()


def area_to_search(value: object, scope: Scope) -> Area:
    if not names_file(value):
        return area(value, scope)
    with MapFile.read(value, scope).opened(scope) as chart:
        return chart.area_in_parts()


def part(value: object, scope: Scope) -> Ring:
    return _sendable(area(value, scope).outline)


def fence(value: object, scope: Scope) -> Area:
    if not names_file(value):
        return Area(_typed_ring(value, scope, enclosing=False))
    with MapFile.read(value, scope).opened(scope) as chart:
        return chart.fence()


class ZoneFile(MapFile):
    radius: Annotated[float | None, read_by(optional(_radius))] = Field(
        default=None, description="Of the zone round each point"
    )
    left_out: Annotated[tuple[str, ...], read_by(list_of(text, "names", 0, MOST_ZONES))] = Field(
        default=(), alias="except", description="The names of zones in which you may fly"
    )

    def zones(self, scope: Scope, reach: tuple[float, float, float, float]) -> list[tuple[Feature, Ring]]:
        """Those within these bounds. A file of points alone lists the corners of one."""
        from roost_mission.shapes.keep_outs import Survey

        with self.opened(scope) as chart:
            assert scope.frame is not None
            features = chart.selection.zones(self.left_out)
            survey = Survey(scope.frame, reach)
            has_radii = self.radius or any(each.radius is not None for each in features)
            if chart.has_only_points and not has_radii and len(features) > 2:
                (ring,) = chart.outlines(+1, 1)
                return [(replace(features[0], name=self.name or self.file), ring)]
            return survey.keep_outs(features, self.radius)


def keep_out(value: object, scope: Scope) -> Ring:
    if not names_file(value):
        return _typed_ring(value, scope, enclosing=True)
    found = ZoneFile.read(value, scope).zones(scope, EVERYWHERE)
    if len(found) != 1:
        names = ", ".join(quoted(each.name) for each, _ in found[:12])
        raise ValueError(f"the file gives {len(found)} zones where one is wanted; pick one with `name`: {names}")
    return _sendable(found[0][1])


def _sendable(ring: Ring) -> Ring:
    if len(ring) > MOST_POINTS:
        raise ValueError(f"expected at most {MOST_POINTS:,} corners, found {len(ring):,}; simplify the outline")
    return ring


def _rings(*, enclosing: bool) -> Reader[tuple[Ring, ...]]:
    def read(value: object, scope: Scope) -> tuple[Ring, ...]:
        if not names_file(value):
            return (_typed_ring(value, scope, enclosing=enclosing),)
        with MapFile.read(value, scope).opened(scope) as chart:
            return chart.outlines(+1 if enclosing else -1, MOST_ZONES)

    return read


def _zones(reader: Reader[tuple[T, ...]], what: str) -> Reader[tuple[T, ...]]:
    """A list in which a file stands for all that it holds. A file alone needs no list round it."""
    listed = list_of(reader, what, 0, MOST_ZONES)

    def read(value: object, scope: Scope) -> tuple[T, ...]:
        found = reader(value, scope) if names_file(value) else tuple(chain.from_iterable(listed(value, scope)))
        if len(found) > MOST_ZONES:
            raise ValueError(f"expected at most {MOST_ZONES:,} {what}, found {len(found):,}")
        return found

    return read


def is_limited(keep_out: object) -> bool:
    """Such a one has heights or an end, and is read as an event."""
    return isinstance(keep_out, dict) and "zone" in keep_out


def _whole_keep_outs(value: object, scope: Scope) -> tuple[Ring, ...]:
    """Those of files, and the limited ones, are read once it is known how far the fleet can go."""
    if is_limited(value) or names_file(value):
        return ()
    if isinstance(value, dict) and (limits := sorted(value.keys() & {"above", "below", "for"})):
        raise ValueError(f"with `{limits[0]}`, expected {{zone: SHAPE, {limits[0]}: ...}}")
    return _rings(enclosing=True)(value, scope)


keep_outs = _zones(_whole_keep_outs, "shapes")
holes = _zones(_rings(enclosing=False), "shapes")


def inner_ring(value: object, scope: Scope) -> Ring:
    """Of a typed shape. A circle's corners lie on it."""
    return _typed_ring(value, scope, enclosing=False)


def sites(value: object, scope: Scope) -> tuple[XY, ...]:
    return spots_in_file(value, scope) if names_file(value) else _typed_corners(value, scope)


def waypoints(value: object, scope: Scope) -> tuple[XY, ...]:
    """A circle is gone round once, back to where it began."""
    if names_file(value):
        with MapFile.read(value, scope).opened(scope) as chart:
            return without_repeats(chart.line(), closed=False)
    line = _typed_corners(value, scope)
    return without_repeats(line if isinstance(value, list) else (*line, line[0]), closed=False)


def track(value: object, scope: Scope) -> tuple[XY, ...]:
    return _with_length(waypoints(value, scope))


def loop(value: object, scope: Scope) -> tuple[XY, ...]:
    return _with_length(without_repeats(waypoints(value, scope), closed=True))


def _with_length(line: tuple[XY, ...]) -> tuple[XY, ...]:
    if len(line) < 2:
        raise ValueError("expected at least 2 different points along a track, found 1")
    return line


class SpacedCircle(Circle):
    count: Annotated[int, read_by(whole(1, 1000))]


class HazardCircle(Circle):
    risk: Fraction = Field(default=1.0, description="How much crossing it costs")


class HazardFile(MapFile):
    """With a `radius`, a circle round each point; without, the smallest circle round each area."""

    radius: Annotated[float | None, read_by(optional(_radius))] = Field(
        default=None, description="From the centre to the edge"
    )
    risk: Fraction = Field(default=1.0, description="How much crossing it costs")


def _hazards(value: object, scope: Scope) -> tuple[Hazard, ...]:
    if not isinstance(value, dict):
        raise expected("a circle {at, radius}, with an optional `risk`", value)
    if not names_file(value):
        return (Hazard(**dict(HazardCircle.read(value, scope))),)
    entry = HazardFile.read(value, scope)
    with entry.opened(scope) as chart:
        if entry.radius is not None:
            return tuple(Hazard(at, entry.radius, entry.risk) for at in chart.spots(MOST_ZONES))
        if chart.has_only_points:
            raise ValueError("holds only points; add the `radius` of the hazard round each")
        return tuple(Hazard(*enclosing_circle(ring), entry.risk) for ring in chart.outlines(+1, MOST_ZONES))


hazards = _zones(_hazards, "circles")


def hazard(value: object, scope: Scope) -> Hazard:
    first, *others = _hazards(value, scope)
    if others:
        raise ValueError(f"the file holds {len(others) + 1} hazards where one is wanted; pick one with `name`")
    return first
