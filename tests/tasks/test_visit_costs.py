import math
from itertools import pairwise

import numpy as np
import pytest

from roost_engines.visit import Problem, Site, Vehicle, risk
from roost_protocol.flight.config import ACCELERATION
from roost_protocol.flight.paths import roadmap
from roost_protocol.flight.zones import Hazard, Zones
from roost_tasks.visit.costs import StartingPoint, pose


def block(east, north):
    return (east, north), (east + 40, north), (east + 40, north + 40), (east, north + 40)


@pytest.mark.parametrize(("count", "error"), [(12, 1e-6), (64, 0.02)])
def test_the_matrix_holds_the_ways_that_would_be_flown(count, error):
    jitter = np.random.default_rng(1).uniform(-10, 10, (count, 2)).tolist()
    zones = Zones(tuple(block(90 * (n % 8) + x, 90 * (n // 8) + y) for n, (x, y) in enumerate(jitter)))
    sites = dict(enumerate([(695.0, 20.0), (335.0, 65.0), (600.0, 695.0), (-30.0, 400.0), (20.0, 20.0)]))
    start = (-30.0, 10.0)
    matrix = pose(zones, 4.0, {"uav": StartingPoint(start, 0.0)}, sites, 1.0, 0.0, None)["matrix"]
    for site in range(4):
        way = np.array(roadmap(zones, 4.0).path(start, sites[site]))
        assert matrix[0][1 + site] - 1 / ACCELERATION == pytest.approx(np.hypot(*np.diff(way, axis=0).T).sum(), error)
    assert matrix[0][5] >= 1e7


def test_a_mission_its_aircraft_and_the_engine_agree_on_what_hazards_cost():
    hazards = (Hazard((200, 10), 60, 0.05), Hazard((240, -20), 70, 0.1), Hazard((300, 200), 50), Hazard((0, 0), 30))
    start, sites = (0.0, 0.0), [(500.0, 0.0), (230.0, 0.0), (520.0, 330.0)]
    zones, margin = Zones(hazards=hazards), -0.5  # so that aircraft turn at the very corners of the squares
    ways = roadmap(zones, margin)
    seconds = pose(zones, margin, {"uav": StartingPoint(start, 0.0)}, dict(enumerate(sites)), 1.0, 0.0, None)["matrix"]
    for n, site in enumerate(sites, 1):
        problem = Problem(
            [Vehicle("uav", start)],
            [Site("site", site)],
            returns=False,
            hazards=[risk.Hazard(each.at, each.radius, each.risk) for each in hazards],
        )
        turns = [complex(*turn) for turn in ways.path(start, site)]
        flown = sum(ways.costs(a, np.array([b]))[0] for a, b in pairwise(turns))
        assert flown > math.dist(start, site) + 100
        assert [seconds[0][n] - 1 / ACCELERATION, problem.leg_costs[0][1] / risk.KAPPA] == pytest.approx([flown, flown])
