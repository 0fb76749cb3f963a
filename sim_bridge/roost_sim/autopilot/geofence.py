"""An uploaded fence. An aircraft must be inside every stay-in shape, and outside every keep-out."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import dist, hypot, inf
from typing import NamedTuple, Self

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY

_VERTICES = (mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION)
_CIRCLES = (mavlink.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, mavlink.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION)
FENCE_COMMANDS = (*_VERTICES, *_CIRCLES, mavlink.MAV_CMD_NAV_FENCE_RETURN_POINT)


class _Circle(NamedTuple):
    centre: XY
    radius: float

    def depth(self, x: float, y: float) -> float:
        return self.radius - dist(self.centre, (x, y))


class _Polygon(NamedTuple):
    corners: Sequence[XY]

    def depth(self, x: float, y: float) -> float:
        """The distance to its edge, negative outside."""
        inside, nearest = False, inf
        ax, ay = self.corners[-1]
        for bx, by in self.corners:
            dx, dy = bx - ax, by - ay
            if (ay > y) != (by > y) and x < ax + (y - ay) * dx / dy:
                inside = not inside
            along = max(0.0, min(1.0, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy or 1.0)))
            nearest = min(nearest, hypot(ax + along * dx - x, ay + along * dy - y))
            ax, ay = bx, by
        return nearest if inside else -nearest

    def is_crossed(self, a: XY, b: XY) -> bool:
        edges = pairwise((*self.corners, self.corners[0]))
        return any(_side(a, b, c) != _side(a, b, d) and _side(c, d, a) != _side(c, d, b) for c, d in edges)

    def beside_corners(self, margin: float) -> Iterator[XY]:
        """Both ways along the line that halves each corner."""
        for n, (x, y) in enumerate(self.corners):
            (ax, ay), (bx, by) = self.corners[n - 2], self.corners[n - 1]
            before, after = hypot(ax - bx, ay - by) or 1.0, hypot(x - bx, y - by) or 1.0
            east, north = (ax - bx) / before + (x - bx) / after, (ay - by) / before + (y - by) / after
            if length := hypot(east, north):
                yield from ((bx + east * far / length, by + north * far / length) for far in (margin, -margin))


def _side(a: XY, b: XY, point: XY) -> bool:
    return (b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0])


class Geofence:
    def __init__(self) -> None:
        self.shapes: list[tuple[_Circle | _Polygon, bool]] = []  # with whether to stay in it
        self._clear = 0.0, 0.0, 0.0  # a disc known to be allowed, which spares most tests

    @classmethod
    def of(cls, items: Sequence[mavlink.MAVLink_message], frame: Frame) -> Self | None:
        """None unless the items make whole shapes."""
        fence, n = cls(), 0
        places = [frame.to_local(item.x / 1e7, item.y / 1e7) for item in items]
        while n < len(items):
            command, size = items[n].command, items[n].param1
            if command in _VERTICES:
                if not 3 <= size <= len(items) - n:
                    return None
                end = n + int(size)
                if any((item.command, item.param1) != (command, size) for item in items[n:end]):
                    return None
                fence.shapes.append((_Polygon(places[n:end]), command == _VERTICES[0]))
                n = end
                continue
            if command in _CIRCLES:
                if not size > 0:
                    return None
                fence.shapes.append((_Circle(places[n], size), command == _CIRCLES[0]))
            n += 1
        return fence

    def is_crossed(self, a: XY, b: XY) -> bool:
        return any(shape.is_crossed(a, b) for shape, _ in self.shapes if isinstance(shape, _Polygon))

    def turning_points(self, margin: float) -> list[XY]:
        polygons = (shape for shape, _ in self.shapes if isinstance(shape, _Polygon))
        return [point for shape in polygons for point in shape.beside_corners(margin) if not self.trespass(*point)]

    def drop_shapes_against(self, x: float, y: float) -> bool:
        """Returns whether there were any that forbid this point."""
        before, self._clear = len(self.shapes), (0.0, 0.0, 0.0)
        self.shapes = [(shape, stay_in) for shape, stay_in in self.shapes if (shape.depth(x, y) > 0) == stay_in]
        return len(self.shapes) < before

    def trespass(self, x: float, y: float) -> float:
        """How far a point is on the wrong side; 0 where it is allowed."""
        clear_x, clear_y, radius = self._clear
        if hypot(x - clear_x, y - clear_y) < radius:
            return 0.0
        room = min((shape.depth(x, y) * (1 if stay_in else -1) for shape, stay_in in self.shapes), default=inf)
        self._clear = x, y, room
        return max(0.0, -room)
