"""The visit engine's problem, in seconds over the risk-weighted graph of Kim, Gu and Postlethwaite."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from msgspec import Struct

from roost_coordinator.kernel.engine_requests import Json
from roost_engines.visit.graph import Graph
from roost_engines.visit.risk import Floats, Hazard, Points, Risk
from roost_protocol.flight.config import ACCELERATION
from roost_protocol.flight.paths import roadmap
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Zones

_NEVER = 1e7
_FEW_CORNERS = 200


class StartingPoint(Struct, frozen=True):
    """Where an aircraft sets out from."""

    at: XY
    wait: float  # s until it is there, at working height
    beyond: frozenset[int] = frozenset()  # sites that it cannot get to and back from


def pose(
    zones: Zones,
    margin: float,
    starting_points: Mapping[str, StartingPoint],
    sites: Mapping[int, XY],
    cruise: float,
    stay: float,
    max_sites: int | None,
) -> Json:
    """Routes are open, since the aim is to finish the last site soon."""
    ways, count = roadmap(zones, margin), len(starting_points)
    starts = [ways.nearest_free(start.at) or start.at for start in starting_points.values()]
    seconds = _graph(zones, margin).between(np.array([complex(*at) for at in (*starts, *sites.values())])) / cruise
    seconds += stay + cruise / ACCELERATION
    for row, start in enumerate(starting_points.values()):
        extra = np.array([_NEVER if site in start.beyond else start.wait for site in sites])
        seconds[row, count:] += extra
        seconds[count:, row] += extra
    np.fill_diagonal(seconds, 0.0)
    return {
        "kind": "visit",
        "vehicles": [{"id": name} for name in starting_points],
        "sites": [{"id": str(site)} for site in sites],
        "return": False,
        "max_sites": max_sites and max(max_sites, math.ceil(len(sites) / count)),
        "matrix": np.minimum(np.minimum(seconds, seconds.T), _NEVER).tolist(),
    }


@lru_cache(maxsize=4)
def _graph(zones: Zones, margin: float) -> Graph:
    """The engine's risk and graph, with the corners at which aircraft turn and without the lines that zones close."""
    ways, risk = roadmap(zones, margin), Risk([Hazard(each.at, each.radius, each.risk) for each in zones.hazards])

    def line_costs(point: complex, others: Points) -> Floats:
        return np.where(ways.clear(np.array([point]), others), risk.safe_lengths(point, others), np.inf)

    return Graph(ways.corners, line_costs, sparse=len(ways.corners) > _FEW_CORNERS)
