"""The SORA formulas for rotorcraft, as the Luftfahrt-Bundesamt gives them, and the figures that go into them."""

import math
from typing import NamedTuple

from roost_mission.contingency import BufferRule
from roost_mission.model import Mission, NewWindLimit
from roost_protocol.flight.config import BRAKING, LONGEST_COAST

GRAVITY = 9.81
POSITION_HOLDING, MAP_ERROR = 3.0, 1.0  # m
LEAST_POSITION_ERROR, LEAST_HEIGHT_ERROR = 3.0, 4.0  # m, by satellite
CLIMB_SHARE = 0.7  # of the speed, in a climb at 45°
AUTOPILOTS_SPEED = 1.25  # times the fleet's, as `roost params` sets it


class Margins(NamedTuple):
    speed: float  # over the ground
    reaction_time: float
    pitch: float  # degrees
    position_error: float
    height_error: float
    size: float | None  # None: no aircraft states one
    rule: BufferRule

    @property
    def reaction_distance(self) -> float:
        return self.speed * self.reaction_time

    @property
    def stopping_distance(self) -> float:
        return self.speed**2 / (2 * GRAVITY * math.tan(math.radians(self.pitch)))

    @property
    def sideways(self) -> float:
        """From the flight volume to the edge of the contingency volume."""
        return self.position_error + POSITION_HOLDING + MAP_ERROR + self.reaction_distance + self.stopping_distance

    @property
    def reaction_height(self) -> float:
        return CLIMB_SHARE * self.reaction_distance

    @property
    def stopping_height(self) -> float:
        return self.speed**2 / (2 * GRAVITY)

    @property
    def upwards(self) -> float:
        return self.height_error + self.reaction_height + self.stopping_height

    def buffer(self, fall: float) -> float:
        """Beyond the contingency volume, whose top is `fall` above the ground."""
        reach = self.speed * math.sqrt(2 * fall / GRAVITY) if self.rule == "ballistic" else fall
        return reach + (self.size or 0.0) / 2


def margins_of(mission: Mission) -> Margins:
    """Each figure is the worst of any aircraft's."""
    stated, vehicles = mission.volumes, mission.all_vehicles
    airspeed = fastest(mission)
    return Margins(
        speed=max(
            airspeed, stated.ground_speed or max(airspeed + strongest_wind(mission), AUTOPILOTS_SPEED * airspeed)
        ),
        reaction_time=stated.reaction_time or LONGEST_COAST,
        pitch=stated.pitch or math.degrees(math.atan(BRAKING / GRAVITY)),
        position_error=max(LEAST_POSITION_ERROR, *(each.airframe.accuracy.horizontal for each in vehicles)),
        height_error=max(LEAST_HEIGHT_ERROR, *(each.airframe.accuracy.vertical for each in vehicles)),
        size=max((each.size for each in vehicles if each.size), default=None),
        rule=stated.buffer,
    )


def fastest(mission: Mission) -> float:
    return max(each.airframe.speed for each in mission.all_vehicles)


def strongest_wind(mission: Mission) -> float:
    return max([mission.wind_limit, *(event.speed for event in mission.events if isinstance(event, NewWindLimit))])
