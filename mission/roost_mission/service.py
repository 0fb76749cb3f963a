"""What counts as serving a task. The planner aims at these limits and the referee holds it to them."""

from roost_mission.changes import as_of
from roost_mission.model import Mission, Tanker, Task
from roost_protocol.flight.config import CLIMB, DESCENT, Extent
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.vectors import XY, across, raised

WATCH = Extent(20.0, 15.0)  # an aircraft this near to a post, at the task's altitude, holds it; or escorts a customer
VISIT = Extent(5.0, WATCH.vertical)  # and this near to a site, for the dwell on end, visits it
DOCK_REACH = 20.0  # a docked vehicle is no farther from its tanker
TANKER_TUBE = Extent(12.0, 1.9)  # a tanker within this of where it is taken to be is on its track


_LEAST_TIME_TO_GET_THERE = 180.0
_DETOUR = 1.5
_LAUNCH_QUEUE = 60.0


def first_due(mission: Mission, task: Task, place: XY) -> float:
    """When a place could have been reached after a task's start, so that it is owed an aircraft from then."""
    mission = as_of(mission, task.start)
    stations = {station.id: station.at for station in mission.stations}
    able = [vehicle for vehicle in mission.vehicles if vehicle.meets(task.needs)] or mission.vehicles
    starts = {(stations[vehicle.station], vehicle.airframe.cruise(mission.wind_limit)) for vehicle in able}
    ground = ground_of(mission.terrain)
    flight = min(
        max(across(at, place) / cruise, sum(max(rise / CLIMB, -rise / DESCENT) for rise in ground.rises(at, place)))
        for at, cruise in starts
    )
    return task.start + max(_LEAST_TIME_TO_GET_THERE, _LAUNCH_QUEUE + task.altitude / CLIMB + _DETOUR * flight)


def dock_depth(mission: Mission) -> float:
    """A vehicle takes fuel this far straight below its tanker, which is outside the separation."""
    apart, tubes = mission.airspace.separation, [vehicle.airframe.tube for vehicle in mission.vehicles]
    beside = apart.horizontal + TANKER_TUBE.horizontal + 1.5 * max(tube.horizontal for tube in tubes)
    slope = max((_steepest_under(mission, tanker, beside) for tanker in mission.tankers), default=0.0)
    return apart.vertical + max(tube.vertical for tube in tubes) + 2.0 + beside * slope


def _steepest_under(mission: Mission, tanker: Tanker, reach: float) -> float:
    legs = tuple(Leg(raised(point, 0.0), n) for n, point in enumerate(tanker.track, 1))
    return max(ground_of(mission.terrain).slopes(Route(legs[-1].to, 0.0, legs), reach))
