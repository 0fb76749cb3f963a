"""Intruders on a perimeter, judged from truth."""

import pytest

from tests.missions import at, ring, yard
from tests.truth import Run, xy

POSTS = ring(3, 140)
TRACK = [at(70, 121), at(160, 200), at(160, 260)]  # from between the first two posts


def crossing(drains=(), **rest):
    faults = [{"at": 0, "type": "drain", "vehicle": name, "factor": 1.3} for name in drains]
    intruder = {"at": 90, "type": "intruder", "task": "ring", "track": TRACK, "speed": 1.5}
    return yard(posts=3, count=6, fleet={"endurance": 1800}, duration=230, events=[intruder], faults=faults) | rest


def guards(run, t):
    return [run.over(xy(post), t, 30) for post in POSTS]


def followers(run, begins, ends):
    (intruder,) = set(run.rows) - set(run.fleet)
    return {tuple(run.over(run.rows[intruder][t].at, t, 30)) for t in range(begins, ends)}


@pytest.fixture(scope="module")
def first_guards():
    return [name for (name,) in guards(Run(crossing(duration=91)), 89)]


@pytest.mark.parametrize("fuller", [0, 1])
def test_the_fuller_neighbour_follows_and_its_post_is_filled_again(fuller, first_guards):
    follower, other, far = first_guards[fuller], first_guards[1 - fuller], first_guards[2]
    data = crossing(drains=[other])
    data["faults"].append({"at": 0, "type": "drain", "vehicle": follower, "factor": 1.1})
    run = Run(data)
    assert guards(run, 89) == [[name] for name in first_guards]
    assert run.rows[far][90].charge > run.rows[follower][90].charge > run.rows[other][90].charge
    assert followers(run, 120, 205) == {(follower,)}
    for t in range(90, 230):
        posts = guards(run, t)
        assert posts[1 - fuller]
        assert posts[2]
        assert t < 140 or (posts[fuller] and follower not in posts[fuller])
    assert (run.report.tasks["ring"].unfollowed, run.report.served) == (0, True)


def test_a_lost_follower_is_replaced(first_guards):
    data = crossing(drains=[first_guards[1]])
    data["faults"].append({"at": 120, "type": "vehicle_lost", "vehicle": first_guards[0]})
    run = Run(data)
    assert followers(run, 115, 120) == {(first_guards[0],)}
    assert all(followers(run, 195, 205))
