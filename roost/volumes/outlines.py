"""Outlines on the site, in metres from its origin. Each encloses the exact one."""

import math

import shapely

from roost_coordinator.kernel.backstop import loosened
from roost_mission.model import Mission

_CHORDS = 24  # in a quarter of a circle
_ROUNDING = 0.02  # m, more than a corner moves when it is written in degrees


def widened(shape: shapely.Geometry, by: float) -> shapely.Geometry:
    """The chords that stand for an arc lie inside it, so the radius is made larger by as much."""
    return shape.buffer(by / math.cos(math.pi / 2 / _CHORDS) + _ROUNDING, quad_segs=_CHORDS)


def flight_outline(mission: Mission) -> tuple[shapely.Geometry, list[str]]:
    """The fence and wherever an autopilot's own return may leave it, with the reason for each addition."""
    zones, vehicles = mission.airspace.zones, mission.all_vehicles
    fence = shapely.Polygon(zones.fence)
    parts, reasons = [fence.buffer(_ROUNDING, join_style="mitre")], []
    if any(each.firmware == "px4" for each in vehicles) and not parts[0].covers(fence.convex_hull):
        parts.append(widened(fence.convex_hull, 0.0))
        reasons.append("PX4's own return is straight, so the fence's bays are filled in: this is its convex hull.")
    errors = [each.airframe.accuracy.horizontal for each in vehicles if each.firmware == "ardupilot"]
    if errors and zones.bars_straight_ways:
        parts.append(widened(shapely.Polygon(loosened(zones).fence), max(errors)))
        reasons.append(
            "ArduCopter's own return goes round the zones inside the looser copy of the fence that it is given, "
            f"so that copy is included, widened by its position error of {max(errors):g} m."
        )
    return shapely.union_all(parts), reasons
