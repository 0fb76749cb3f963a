"""The heights above home that an operator gives an autopilot, which knows nothing of the site."""

from math import ceil
from typing import NamedTuple

from roost_mission.model import Mission
from roost_sim.world.ground import true_ground

_FENCE_ROOM = 10.0  # m above the ceiling, so that the agent acts first


class Headroom(NamedTuple):
    return_height: float
    fence_height: float


def headroom_for(mission: Mission) -> Headroom:
    relief = 0.0
    if ground := true_ground(mission.terrain):
        relief = ground.highest - min(ground.level(*pad) for station in mission.stations for pad in station.pads)
    return Headroom(ceil(relief + mission.airspace.floor), ceil(relief + mission.airspace.ceiling + _FENCE_ROOM))
