from itertools import permutations

import pytest

import roost
from roost_engines import perimeter


def problem(posts, **changes):
    given = {"spares": 0, "turnaround": 200, "full": 100, "drain": 0.05, "reserve": 20}
    return {"kind": "perimeter", "posts": posts} | given | changes


@pytest.mark.parametrize(
    ("posts", "order", "tracking"), [(7, [0, 2, 4, 6, 1, 3, 5], 60), (8, [0, 2, 6, 4, 1, 7, 3, 5], 50)]
)
def test_the_papers_orders(posts, order, tracking):
    solution = roost.solve(problem(posts))
    assert (solution["order"], solution["interval"], solution["status"]) == (order, 200, "optimal")
    assert solution["tracking_charge"] == pytest.approx(tracking)


@pytest.mark.parametrize("posts", range(1, 9))
def test_no_order_is_better(posts):
    ring = perimeter.Problem(posts, 0, 200, 100, 0.05, 20)
    costs = [perimeter.score(ring, perimeter.Answer([0, *rest], 200))["cost"] for rest in permutations(range(1, posts))]
    assert roost.solve(problem(posts))["cost"] == min(costs)


def test_holding_every_post_takes_one_more_spare():
    assert roost.solve(problem(7, gapless=True))["status"] == "infeasible"
    assert roost.solve(problem(7, gapless=True, spares=1))["interval"] == 200


def test_a_turnaround_longer_than_the_charge_allows_is_infeasible():
    assert roost.solve(problem(8))["status"] == "optimal"
    assert roost.solve(problem(8, turnaround=200.1))["status"] == "infeasible"
