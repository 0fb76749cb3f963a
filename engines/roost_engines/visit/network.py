"""The problem in numbers.

Nodes are the vehicles' starts, then the sites, then the vehicles' ends. An end lies at its start if routes return.
Otherwise it costs nothing to reach, so no method needs to tell the two kinds of route apart.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost_engines.visit.problem import Answer, Problem

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Routes = list[list[int]]  # for each vehicle, the nodes of its sites in order


class Network(NamedTuple):
    legs: Floats  # symmetric
    vehicles: int
    sites: int
    room: int
    returns: bool

    @property
    def site_nodes(self) -> Ints:
        return np.arange(self.vehicles, self.vehicles + self.sites)

    def end(self, vehicle: int) -> int:
        return self.vehicles + self.sites + vehicle

    def longest(self, routes: Routes) -> float:
        return max(
            float(self.legs[[vehicle, *route], [*route, self.end(vehicle)]].sum())
            for vehicle, route in enumerate(routes)
        )

    def nearest_shares(self) -> Routes:
        """Valid routes at once: each site goes to the nearest start that still has room."""
        routes: Routes = [[] for _ in range(self.vehicles)]
        for site in self.site_nodes.tolist():
            free = [vehicle for vehicle, route in enumerate(routes) if len(route) < self.room]
            routes[free[self.legs[site, free].argmin()]].append(site)
        return routes


def network_of(problem: Problem) -> Network:
    vehicles, sites = len(problem.vehicles), len(problem.sites)
    places = vehicles + sites
    legs = np.zeros((places + vehicles, places + vehicles))
    if problem.leg_costs is None:
        x, y = np.array(problem.points, dtype=float).T
        for row in range(places):  # by rows, to need no second table
            legs[row, :places] = np.sqrt((x - x[row]) ** 2 + (y - y[row]) ** 2)
    else:
        matrix = np.array(problem.leg_costs, dtype=float)
        np.minimum(matrix, matrix.T, out=legs[:places, :places])
        np.fill_diagonal(legs, 0.0)
    if problem.returns:
        legs[:places, places:] = legs[:places, :vehicles]
        legs[places:] = legs[:vehicles]
    return Network(legs, vehicles, sites, problem.room, problem.returns)


def answer_of(problem: Problem, routes: Routes) -> Answer:
    places = problem.places
    return Answer({places[start].id: [places[site].id for site in route] for start, route in enumerate(routes)})
