"""MAVLink's mission items, which both QGroundControl and Mission Planner store: routes, fences and rally points."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from roost_mission.shapes.feature import Feature, MapError, Position, Role, line, place, point, polygon, position

WAYPOINT = 16

# Waypoints (plain, arc, spline, payload), loiters, and take-offs and landings (plain and VTOL).
_FLOWN_TO = {WAYPOINT, 36, 82, 94, 17, 18, 19, 31, 21, 22, 84, 85}
_VERTICES: dict[float, Role] = {5001: "inclusion", 5002: "exclusion"}
_CIRCLES: dict[float, Role] = {5003: "inclusion", 5004: "exclusion"}
_RALLY = 5100
_LOCAL_FRAMES = {1, 4, 7, 8, 9, 12, 20, 21}
_CIRCLE_ERROR = 0.25  # m
_FEWEST_CORNERS = 24
_LARGEST_RADIUS = 1_000_000.0


class Item(NamedTuple):
    where: str
    command: float
    frame: float
    first_parameter: float
    lat: float
    lon: float

    @property
    def at(self) -> Position:
        with place(self.where):
            if self.frame in _LOCAL_FRAMES:
                raise MapError(
                    f"frame {self.frame:g} is in metres from the vehicle; save it with latitudes and longitudes"
                )
            return position(self.lat, self.lon)

    @property
    def has_position(self) -> bool:
        return bool(self.lat or self.lon) and not math.isnan(self.lat + self.lon)


class Names:
    """`inclusion 1`, `exclusion 1`, `exclusion 2`, since these files name nothing."""

    def __init__(self) -> None:
        self._seen: Counter[str] = Counter()

    def next(self, what: str) -> str:
        self._seen[what] += 1
        return f"{what} {self._seen[what]}"


def features(items: Iterable[Item], names: Names) -> Iterator[Feature]:
    route, rest = [], iter(items)
    for item in rest:
        if item.command in _FLOWN_TO and item.has_position:
            route.append(item.at)
        elif role := _VERTICES.get(item.command):
            corners = _corners(item, rest)
            with place(item.where):
                yield from polygon(names.next(role), [corners], role)
        elif role := _CIRCLES.get(item.command):
            centre = item.at
            with place(item.where):
                yield circle(names.next(role), centre, item.first_parameter, role)
        elif item.command == _RALLY and item.has_position:
            yield point(names.next("rally"), item.at)
    yield from line("mission", route)


def circle(name: str, centre: Position, radius: float, role: Role) -> Feature:
    """Inside the true circle for an inclusion, and outside it for an exclusion."""
    from pyproj import Geod

    if not 0 < radius <= _LARGEST_RADIUS:
        raise MapError(f"expected a radius above 0 and up to {_LARGEST_RADIUS:,.0f} m, found {radius:g}")
    count = max(_FEWEST_CORNERS, math.ceil(math.pi / math.acos(radius / (radius + _CIRCLE_ERROR))))
    reach = radius / math.cos(math.pi / count) if role == "exclusion" else radius
    bearings = [-360 * n / count for n in range(count)]
    lons, lats, _ = Geod(ellps="WGS84").fwd([centre[1]] * count, [centre[0]] * count, bearings, [reach] * count)
    return Feature(name, "polygon", tuple(zip(lats, lons, strict=True)), role=role)


def _corners(first: Item, rest: Iterator[Item]) -> list[Position]:
    """Each corner states how many its polygon has, and nothing else parts one polygon from the next."""
    count = first.first_parameter
    corners = [first, *islice(rest, int(count) - 1)] if 1 <= count < 2**31 else []
    alike = [item for item in corners if (item.command, item.first_parameter) == (first.command, count)]
    if not alike or len(alike) != count:
        raise MapError(f"{first.where}: the fence polygon states {count:g} corners and has {len(alike)}; save it again")
    return [item.at for item in corners]
