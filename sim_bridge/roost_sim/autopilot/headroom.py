"""The heights above home that an operator gives an autopilot which knows nothing of the hills round it."""

from math import ceil
from typing import NamedTuple

from roost_mission.model import Mission
from roost_sim.world.ground import true_ground

_FENCE_ROOM = 10.0  # m above the ceiling, so that the agent acts first


class Headroom(NamedTuple):
    return_height: float
    fence_height: float


def headroom_for(mission: Mission) -> Headroom | None:
    """None on flat ground, where the makers' heights do."""
    if (ground := true_ground(mission.terrain)) is None:
        return None
    relief = ground.highest - min(ground.level(*pad) for station in mission.stations for pad in station.pads)
    return Headroom(ceil(relief + mission.airspace.floor), ceil(relief + mission.airspace.ceiling + _FENCE_ROOM))
