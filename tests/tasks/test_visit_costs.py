import numpy as np
import pytest

from roost_protocol.flight.config import ACCELERATION
from roost_protocol.flight.paths import roadmap
from roost_protocol.flight.zones import Zones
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
