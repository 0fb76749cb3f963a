import math
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roost_protocol.flight.config import CLIMB, DESCENT
from roost_protocol.flight.pacing import VELOCITY_STEP, braking, pace, run_up
from roost_protocol.flight.route import Route

ELL = Route((0, 0, 10), 100).to((20, 0, 10), 110, "work").to((20, 30, 10), 120)
points = st.tuples(st.integers(-200, 200), st.integers(-200, 200), st.integers(20, 60))


def velocities(route):
    return [route.velocity((time + leg.at) / 2) for _, time, leg in route.spans()]


def test_a_route_rests_before_and_after_its_times():
    assert [ELL.position(t) for t in (0, 105, 115, 999)] == [(0, 0, 10), (10, 0, 10), (20, 15, 10), (20, 30, 10)]
    assert [ELL.velocity(t) for t in (0, 105, 115, 120)] == [(0, 0, 0), (2, 0, 0), (0, 3, 0), (0, 0, 0)]
    assert [ELL.use(t) for t in (99, 100, 110, 120)] == [None, "work", "move", None]


@given(st.floats(95, 125), st.floats(95, 125))
def test_a_route_cut_and_joined_again_is_the_same(cut, t):
    joined = ELL.until(cut).then(ELL.since(cut))
    assert joined.position(t) == pytest.approx(ELL.position(t), abs=1e-4)
    assert all(leg.at > time for _, time, leg in joined.spans())


@given(st.lists(points, min_size=2, max_size=8), st.floats(3, 20))
def test_a_paced_path_can_be_flown(path, cruise):
    route = pace(path, cruise)
    flown = velocities(route)
    assert route.destination == pytest.approx(path[-1])
    assert all(math.hypot(east, north) <= cruise + 1e-3 for east, north, _ in flown)
    assert all(-DESCENT - 1e-3 <= up <= CLIMB + 1e-3 for _, _, up in flown)
    assert all(math.dist(a, b) <= VELOCITY_STEP + 1e-3 for a, b in pairwise([(0, 0, 0), *flown, (0, 0, 0)]))


def test_a_long_line_costs_only_its_ramps():
    assert pace([(0, 0, 30), (900, 0, 30)], 9).duration == pytest.approx(100 + 9 / 1.8)


def test_braking_and_the_run_up_mirror_each_other():
    stop, start = braking((0, 0, 30), (9, 0, 0)), run_up((0, 0, 30), (9, 0, 0))
    assert (stop.destination, stop.duration) == (pytest.approx((22.5, 0, 30)), pytest.approx(5))
    assert (start.origin, start.destination) == (pytest.approx((-22.5, 0, 30)), (0, 0, 30))
    assert velocities(start)[::-1] == [pytest.approx(velocity) for velocity in velocities(stop)]
