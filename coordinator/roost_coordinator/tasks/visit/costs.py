"""The visit engine's problem, in seconds over the risk-weighted graph of Kim, Gu and Postlethwaite."""

import math
from collections.abc import Mapping

import numpy as np
from msgspec import Struct

from roost_coordinator.enquiries import Json
from roost_protocol.boundary import Floats, Points
from roost_protocol.config import ACCELERATION
from roost_protocol.paths import Roadmap, roadmap
from roost_protocol.vectors import XY
from roost_protocol.zones import Zones

_NEVER = 1e7


class Outset(Struct, frozen=True):
    """Where an aircraft sets out from."""

    at: XY
    wait: float  # s until it is there, at working height
    beyond: frozenset[int] = frozenset()  # sites that it cannot get to and back from


def pose(
    zones: Zones,
    margin: float,
    outsets: Mapping[str, Outset],
    sites: Mapping[int, XY],
    cruise: float,
    stay: float,
    max_sites: int | None,
) -> Json:
    """Routes are open, since the aim is to finish the last site soon."""
    ways, count = roadmap(zones, margin), len(outsets)
    starts = [ways.nearest_free(outset.at) or outset.at for outset in outsets.values()]
    seconds = _cheapest(ways, np.array([complex(*at) for at in (*starts, *sites.values())])) / cruise
    seconds += stay + cruise / ACCELERATION
    for row, outset in enumerate(outsets.values()):
        extra = np.array([_NEVER if site in outset.beyond else outset.wait for site in sites])
        seconds[row, count:] += extra
        seconds[count:, row] += extra
    np.fill_diagonal(seconds, 0.0)
    return {
        "kind": "visit",
        "vehicles": [{"id": name} for name in outsets],
        "sites": [{"id": str(site)} for site in sites],
        "return": False,
        "max_sites": max_sites and max(max_sites, math.ceil(len(sites) / count)),
        "matrix": np.minimum(np.minimum(seconds, seconds.T), _NEVER).tolist(),
    }


def _cheapest(ways: Roadmap, places: Points) -> Floats:
    """Between each two places, turning only at the roadmap's corners."""
    nodes = np.concatenate([places, ways.corners])
    costs = np.array([ways.costs(node, nodes) for node in nodes])
    for corner in range(len(places), len(nodes)):
        np.minimum(costs, costs[:, corner, None] + costs[corner], out=costs)
    return costs[: len(places), : len(places)]
