"""The visit engine's problem, in seconds over the risk-weighted graph of Kim, Gu and Postlethwaite."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from roost_coordinator.kernel.engine_requests import Json
from roost_protocol.flight.boundary import Floats, Points
from roost_protocol.flight.config import ACCELERATION
from roost_protocol.flight.paths import Roadmap, roadmap
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Zones

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NEVER = 1e7
_FEW_CORNERS = 200
_SECTORS, _IN_A_SECTOR = 24, 3
_HAIR = 1e-9  # a sparse matrix takes a cost of zero for no link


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
    seconds = _cheapest(ways, np.array([complex(*at) for at in (*starts, *sites.values())])) / cruise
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


def _cheapest(ways: Roadmap, places: Points) -> Floats:
    """Between each two places, turning only at the roadmap's corners."""
    costs = np.array([ways.costs(place, places) for place in places])
    if not len(ways.corners):
        return costs
    from scipy.sparse import block_array, csr_array  # slow to import
    from scipy.sparse.csgraph import dijkstra

    count = len(places)
    to_corners = np.array([_to_corners(ways, complex(place)) for place in places])
    leaving = csr_array(np.where(to_corners < np.inf, to_corners + _HAIR, 0.0))
    graph = block_array([[csr_array((count, count)), leaving], [None, _links(ways)]], format="csr")
    reached = dijkstra(graph, indices=np.arange(count))[:, count:]
    for column, last_legs in enumerate(to_corners):
        in_sight = last_legs < np.inf
        turning = (reached[:, in_sight] + last_legs[in_sight]).min(axis=1, initial=np.inf)
        costs[:, column] = np.minimum(costs[:, column], turning)
    return costs


@lru_cache(maxsize=1024)
def _to_corners(ways: Roadmap, place: complex) -> Floats:
    return ways.costs(place, ways.corners)


@lru_cache(maxsize=4)
def _links(ways: Roadmap) -> "csr_array":
    """The straight lines between corners. Testing all takes time with their square, so of many only some are tried."""
    from scipy.sparse import csr_array

    corners, count = ways.corners, len(ways.corners)
    rows, columns, costs = [], [], []
    for n, corner in enumerate(corners):
        others = np.arange(n, count) if count <= _FEW_CORNERS else _nearest_all_round(corners - corner)
        lines = ways.costs(corner, corners[others])
        clear = lines < np.inf
        rows.append(np.full(np.count_nonzero(clear), n))
        columns.append(others[clear])
        costs.append(lines[clear] + _HAIR)
    links = csr_array((np.concatenate(costs), (np.concatenate(rows), np.concatenate(columns))), shape=(count, count))
    return links.maximum(links.T)


def _nearest_all_round(offsets: Points) -> NDArray[np.intp]:
    """The nearest few in each direction, which keeps every way within a few per cent: a Yao graph."""
    sectors = np.floor(np.angle(offsets) / math.tau * _SECTORS)
    order = np.argsort(sectors * _NEVER + abs(offsets))
    ranks = np.arange(len(order)) - np.searchsorted(sectors[order], sectors[order])
    return order[ranks < _IN_A_SECTOR]
