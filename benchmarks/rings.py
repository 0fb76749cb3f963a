"""A ring of posts round one station, and the arithmetic of holding it, done without the coordinator's help."""

import math
from dataclasses import dataclass

from roost.feasibility.assessment import problems
from roost_mission.model import Mission
from roost_protocol.flight.config import CLIMB, DESCENT, LAND_HEIGHT, TOUCHDOWN
from tests.missions import built, ring, yard

HOURS = 3
POST_SPACING = 100.0
LEAST_RADIUS = 150.0


def ring_mission(posts: int, vehicles: int) -> Mission:
    """Each vehicle has a pad with a charger."""
    radius = max(LEAST_RADIUS, posts * POST_SPACING / math.tau)
    return built(
        yard(
            count=vehicles,
            duration=HOURS * 3600,
            station={"full_charge": "25 min", "setup": "30 s"},
            fleet={"speed": 12, "endurance": "25 min", "reserve": "20%"},
            task={"posts": ring(posts, radius), "altitude": 40},
        )
    )


@dataclass(frozen=True)
class Cycle:
    """Seconds, for an aircraft that leaves the station's centre full and lands there at exactly its reserve.

    It climbs, crosses and descends in turn, at the speeds that routes may use. Nothing is counted for arming,
    acceleration, energy margins, hand-overs or other traffic.
    """

    out: float
    on_post: float
    back: float
    charge: float

    @classmethod
    def of(cls, mission: Mission) -> "Cycle":
        (station,), (task,), airframe = mission.stations, mission.tasks, mission.vehicles[0].airframe
        across = math.dist(station.at, task.posts[0]) / airframe.cruise(mission.wind_limit)
        out = task.altitude / CLIMB + across
        back = across + (task.altitude - LAND_HEIGHT) / DESCENT + LAND_HEIGHT / TOUCHDOWN
        usable = 1 - airframe.reserve
        return cls(out, usable * airframe.endurance - out - back, back, station.setup + usable * station.full_charge)


def bound(posts: int) -> float:
    cycle = Cycle.of(ring_mission(posts, 1))
    return posts * (cycle.out + cycle.on_post + cycle.back + cycle.charge) / cycle.on_post


def needed(posts: int) -> int:
    """The smallest fleet that `roost check` passes. None below the bound is tried."""
    fleet = math.ceil(bound(posts))
    while problems(ring_mission(posts, fleet)):
        fleet += 1
    return fleet
