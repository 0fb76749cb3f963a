"""An uploaded fence. An aircraft must be inside every stay-in shape, and outside every keep-out."""

from collections.abc import Sequence
from math import dist, hypot, inf
from typing import NamedTuple, Self

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.frame import Frame
from roost_protocol.vectors import XY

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

    def trespass(self, x: float, y: float) -> float:
        """How far a point is on the wrong side; 0 where it is allowed."""
        clear_x, clear_y, radius = self._clear
        if hypot(x - clear_x, y - clear_y) < radius:
            return 0.0
        room = min((shape.depth(x, y) * (1 if stay_in else -1) for shape, stay_in in self.shapes), default=inf)
        self._clear = x, y, room
        return max(0.0, -room)
