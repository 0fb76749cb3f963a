"""What counts as serving a task. The planner aims at these limits and the referee holds it to them."""

from roost_mission.model import Mission, Perimeter
from roost_protocol.config import CLIMB, Extent
from roost_protocol.vectors import XY, across

WATCH = Extent(20.0, 15.0)  # an aircraft this near to a post, at the task's altitude, holds it

_LEAST_TIME_TO_MAN = 180.0
_DETOUR = 1.5
_LAUNCH_QUEUE = 60.0


def post_due(mission: Mission, task: Perimeter, post: XY) -> float:
    """When a post could have been reached, so that its gap counts from then at the latest."""
    stations = {station.id: station.at for station in mission.stations}
    starts = {(stations[vehicle.station], vehicle.airframe.cruise(mission.wind_limit)) for vehicle in mission.vehicles}
    flight = min(across(at, post) / cruise for at, cruise in starts)
    return task.start + max(_LEAST_TIME_TO_MAN, _LAUNCH_QUEUE + task.altitude / CLIMB + _DETOUR * flight)
