"""One fleet with several tasks, and what `check` says of each kind."""

import pytest

import roost
from tests.missions import at, built, ring
from tests.truth import Run, job

AREA = [at(50, -80), at(250, -80), at(250, 80), at(50, 80)]
POST = {"kind": "perimeter", "id": "ring", "altitude": 30, "posts": [at(-120, 0)]}
WALK = {"kind": "escort", "id": "walk", "altitude": 30, "track": [at(0, 80), at(0, 200)], "speed": 1.5, "start": 90}
MASTS = {"kind": "visit", "id": "masts", "altitude": 30, "sites": ring(3, 150), "dwell": 5}
WOOD = {"kind": "search", "id": "wood", "altitude": 40, "area": AREA, "swath": 30}


@pytest.mark.parametrize(("first", "second"), [("east", "west"), ("west", "east")])
def test_the_more_important_task_is_flown_first(first, second):
    sites = {"east": [at(150, 0), at(150, 60)], "west": [at(-150, 0), at(-150, 60)]}
    run = Run(job(*(MASTS | {"id": n, "sites": sites[n], "priority": int(n == first)} for n in sites), count=1))
    assert run.report.tasks[first].finished + 30 < run.report.tasks[second].finished


def test_a_customer_takes_the_only_aircraft_from_a_search_which_is_finished_afterwards():
    call = {"at": 50, "type": "add_task", "task": WALK | {"priority": 1, "start": 110}}
    run = Run(job(WOOD, count=1, events=[call]))
    assert (run.report.refused, run.report.tasks["walk"].gap, run.report.served) == ((), 0, True)
    assert any(row.t > 190 and row.at[0] > 100 for row in run.aloft())


def test_a_less_important_customer_cannot_take_a_guard():
    run = Run(job(POST | {"priority": 1}, count=1, duration=200, events=[{"at": 50, "type": "add_task", "task": WALK}]))
    assert (run.report.tasks["ring"].gap, len(run.report.refused)) == (0, 1)


def test_a_more_important_customer_takes_a_guard():
    call = {"at": 50, "type": "add_task", "task": WALK | {"priority": 1, "start": 110}}
    run = Run(job(POST, count=1, duration=200, events=[call]))
    assert (run.report.refused, run.report.tasks["walk"].gap) == ((), 0)
    assert run.report.tasks["ring"].gap > 60


def test_reliefs_come_before_other_work_of_the_same_priority():
    run = Run(job(WOOD | {"swath": 20}, MASTS, POST, count=3, duration=900))
    assert run.report.tasks["ring"].reliefs >= 2
    assert (run.report.tasks["ring"].gap, run.report.served) == (0, True)


FAR = [at(9000, 0), at(9100, 0), at(9100, 100)]
INTRUDER = {"at": 90, "type": "intruder", "task": "ring", "track": [at(-140, 60), at(-140, 450)], "speed": 1.5}
TANKER = {"id": "t", "track": AREA, "altitude": 70, "speed": 2, "service": 20}
REFUEL = {"fleet": {"tanker": "t"}, "events": [{"at": 60, "type": "refuel", "vehicle": "uav1"}]}
CLOSED = {"keep_out": [{"at": at(150, 0), "radius": 30}]}


@pytest.mark.parametrize(
    ("data", "needed"),
    [
        pytest.param(job(WALK, count=2), 1, id="escort"),
        pytest.param(job(MASTS, count=2), 1, id="visit"),
        pytest.param(job(WOOD, count=2), 1, id="search"),
        pytest.param(job(WOOD, count=2, tankers=[TANKER], **REFUEL), 1, id="tanker"),
        pytest.param(job(POST, count=4, duration=330, events=[INTRUDER]), 3, id="intruder"),
    ],
)
def test_check_passes_what_can_be_served(data, needed):
    found = roost.check(built(data))
    assert (found.feasible, found.needed, found.problems) == (True, needed, ())


@pytest.mark.parametrize(
    ("data", "task"),
    [
        pytest.param(
            job(WALK, WALK | {"id": "walk2", "track": [at(0, -80), at(0, -200)]}, count=1), "walk", id="escort"
        ),
        pytest.param(job(MASTS, count=1, duration=90), "masts", id="visit"),
        pytest.param(job(WOOD, count=1, duration=200), "wood", id="search"),
        pytest.param(job(POST, count=1, duration=330, events=[INTRUDER]), "ring", id="intruder"),
    ],
)
def test_check_asks_for_a_fleet_that_then_serves(data, task):
    found = roost.check(built(data))
    assert (found.feasible, found.problems[0].startswith(task)) == (False, True)
    assert found.needed > 1
    grown = data | {"fleet": [data["fleet"][0] | {"count": found.needed}]}
    assert Run(grown | {"stations": [data["stations"][0] | {"pads": found.needed}]}).report.served


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        pytest.param(job(WALK | {"speed": 20}, count=1), "walk: the customer is too fast", id="escort, fast"),
        pytest.param(job(WALK | {"track": FAR}, count=1), "out of range", id="escort, far"),
        pytest.param(job(MASTS, count=1, airspace=CLOSED), "masts: site 1 cannot be visited", id="visit"),
        pytest.param(job(WOOD | {"swath": 4}, count=1), "wood: the swath is too narrow", id="search"),
        pytest.param(
            job(MASTS, count=1, tankers=[TANKER | {"speed": 11}], **REFUEL), "cannot keep beside t", id="tanker"
        ),
    ],
)
def test_check_says_what_no_fleet_would_overcome(data, cause):
    found = roost.check(built(data))
    assert (found.feasible, found.needed) == (False, None)
    assert cause in found.problems[0]
