"""From who serves each job to routes with their station stops."""

import numpy as np

from roost_engines.escort.hops import stations_of
from roost_engines.escort.labels import DIRECT, RADIX, finish, new_fronts, route_length
from roost_engines.escort.model import Problem
from roost_engines.escort.rules import SLACK
from roost_engines.escort.tables import Ints, Tables


def with_stations(problem: Problem, tables: Tables, owners: Ints) -> dict[str, list[str]]:
    """Each route up to its last job."""
    jobs, fronts = problem.jobs_in_order(), new_fronts(tables.jobs + 1)
    hops = tables.legs[tables.first_station :, tables.first_station :].copy()
    routes = {}
    for index, vehicle in enumerate(problem.vehicles):
        served = np.flatnonzero(owners == index).tolist()
        if not served:
            continue
        route_length(tables, index, np.array([[len(served), *served]]), 0, fronts)
        slot = finish(tables, index, served[-1], fronts, len(served))[1]
        backwards = []
        for row in range(len(served), 0, -1):
            backwards.append(jobs[served[row - 1]].id)
            slot, via = int(fronts[row, slot]["slot"]), int(fronts[row, slot]["via"])
            if via != DIRECT:
                first, last, count = via // RADIX**2, via // RADIX % RADIX, via % RADIX
                chain = stations_of(hops, vehicle.speed * (vehicle.endurance + SLACK), first, last, count)
                backwards += [problem.stations[station].id for station in reversed(chain)]
        routes[vehicle.id] = backwards[::-1]
    return routes
