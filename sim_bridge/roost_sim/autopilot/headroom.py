"""What an operator tells an autopilot, which knows nothing of the site."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from roost_mission.model import Mission
from roost_protocol.flight.vectors import XY
from roost_sim.world.ground import true_ground

_FENCE_ROOM = 10.0  # m above the ceiling, so that the agent acts first
_ROUNDING = 1e-6  # m²


class Headroom(NamedTuple):
    return_height: float  # above home, as is the next
    fence_height: float
    has_obstacles: bool  # to a straight return


def headroom_for(mission: Mission) -> Headroom:
    relief = 0.0
    if ground := true_ground(mission.terrain):
        relief = ground.highest - min(ground.level(*pad) for station in mission.stations for pad in station.pads)
    airspace = mission.airspace
    has_obstacles = bool(airspace.zones.keep_outs) or _turns_right(airspace.zones.fence or ())
    return Headroom(ceil(relief + airspace.floor), ceil(relief + airspace.ceiling + _FENCE_ROOM), has_obstacles)


def _turns_right(ring: Sequence[XY]) -> bool:
    corners = [complex(*corner) for corner in ring]
    edges = [corner - corners[n - 1] for n, corner in enumerate(corners)]
    return any((edge * edges[n - 1].conjugate()).imag < -_ROUNDING for n, edge in enumerate(edges))
