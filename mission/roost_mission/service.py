"""What counts as serving a task. The planner aims at these limits and the referee holds it to them."""

from roost_mission.model import Intruder, Mission, Perimeter, Tanker
from roost_protocol.config import CLIMB, DESCENT, Extent
from roost_protocol.route import Leg, Route
from roost_protocol.terrain import ground_of
from roost_protocol.vectors import XY, across, raised

WATCH = Extent(20.0, 15.0)  # an aircraft this near to a post, at the task's altitude, holds it; or escorts a customer
VISIT = Extent(5.0, WATCH.vertical)  # and this near to a site, for the dwell on end, visits it
COVERED = 0.99  # the share of its area at which a search is served
DOCK_REACH = 20.0  # a docked vehicle is no farther from its tanker
TANKER_TUBE = Extent(12.0, 1.9)  # a tanker within this of where it is taken to be is on its track
RUNNING = 4.0  # m/s; the pace allowed for in reaching an intruder whose own is not known

_LEAST_TIME_TO_MAN = 180.0
_DETOUR = 1.5
_LAUNCH_QUEUE = 60.0
_LEAST_TIME_TO_FOLLOW = 45.0
_TIME_TO_SET_OFF = 20.0


def post_due(mission: Mission, task: Perimeter, post: XY) -> float:
    """When a post could have been reached, so that its gap counts from then at the latest."""
    stations = {station.id: station.at for station in mission.stations}
    starts = {(stations[vehicle.station], vehicle.airframe.cruise(mission.wind_limit)) for vehicle in mission.vehicles}
    ground = ground_of(mission.terrain)
    flight = min(
        max(across(at, post) / cruise, sum(max(rise / CLIMB, -rise / DESCENT) for rise in ground.rises(at, post)))
        for at, cruise in starts
    )
    return task.start + max(_LEAST_TIME_TO_MAN, _LAUNCH_QUEUE + task.altitude / CLIMB + _DETOUR * flight)


def intruder_due(mission: Mission, task: Perimeter, intruder: Intruder) -> float:
    """When the farther of the two posts beside an intruder could have caught up, so that its gap counts from then."""
    cruise = min(vehicle.airframe.cruise(mission.wind_limit) for vehicle in mission.vehicles)
    distance = max(across(task.posts[n], intruder.track[0]) for n in neighbours(task, intruder.track[0]))
    chase = distance / max(cruise - intruder.speed, 1.0)
    return intruder.at + max(_LEAST_TIME_TO_FOLLOW, _TIME_TO_SET_OFF + chase)


def neighbours(task: Perimeter, crossing: XY) -> tuple[int, int]:
    """The two successive posts between which a point lies."""
    posts = task.posts

    def detour(n: int) -> float:
        return across(posts[n - 1], crossing) + across(crossing, posts[n]) - across(posts[n - 1], posts[n])

    second = min(range(len(posts)), key=detour)
    return (second - 1) % len(posts), second


def dock_depth(mission: Mission) -> float:
    """A vehicle takes fuel this far straight below its tanker, which is outside the separation."""
    apart, tubes = mission.airspace.separation, [vehicle.airframe.tube for vehicle in mission.vehicles]
    beside = apart.horizontal + TANKER_TUBE.horizontal + 1.5 * max(tube.horizontal for tube in tubes)
    slope = max((_steepest_under(mission, tanker, beside) for tanker in mission.tankers), default=0.0)
    return apart.vertical + max(tube.vertical for tube in tubes) + 2.0 + beside * slope


def _steepest_under(mission: Mission, tanker: Tanker, reach: float) -> float:
    legs = tuple(Leg(raised(point, 0.0), n) for n, point in enumerate(tanker.track, 1))
    return max(ground_of(mission.terrain).slopes(Route(legs[-1].to, 0.0, legs), reach))
