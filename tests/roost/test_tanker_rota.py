"""Posts, escorts and patrols that are kept up from a tanker, since the pads are too slow."""

import math

import pytest

from roost.feasibility.assessment import problems
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.dispatch.refuelled import can_be_spared
from roost_coordinator.kernel.duty import Duty, Work
from roost_protocol.flight.route import Route
from tests.missions import at, built, ring, yard
from tests.stage import on_stage
from tests.truth import Run

TANKER = {"id": "t", "track": {"at": at(150, 0), "radius": 90}, "altitude": 65, "speed": 2, "service": 15}
POST = {"kind": "perimeter", "id": "gate", "altitude": 30, "posts": [at(-80, 40)]}
LOOP = [*ring(4, 110), ring(4, 110)[0]]
PATROL = {"kind": "patrol", "id": "fence", "altitude": 30, "line": LOOP, "every": 100}
WALK = {"kind": "escort", "id": "ada", "altitude": 30, "start": 60, "speed": 1, "track": [*LOOP, *LOOP[1:]]}


def watch(task=POST, count=2, fleet=(), station=(), **rest):
    data = yard(
        count=count,
        fleet={"endurance": 600, "tanker": "t"} | dict(fleet),
        station={"full_charge": 10800, "setup": 300} | dict(station),
        tankers=[TANKER],
        tasks=[task],
    )
    return data | {"duration": 1300} | rest


def test_two_aircraft_hold_a_post_with_no_gap_and_land_only_at_the_end():
    run = Run(watch(duration=800))
    assert (run.report.served, run.report.tasks["gate"].gap) == (True, 0)
    assert run.report.tankers["t"].dockings >= 2
    assert [len(run.flights(name)) for name in run.fleet] == [1, 1]


@pytest.mark.parametrize("task", [PATROL, WALK, WALK | {"live": True}], ids=["patrol", "escort", "live escort"])
def test_two_aircraft_are_enough_only_with_the_tanker(task):
    assert problems(built(watch(task))) == []
    assert problems(built(watch(task, fleet={"tanker": None})))


def test_an_endless_watch_takes_one_spare():
    assert problems(built(watch(duration="forever"))) == []
    assert problems(built(watch(count=1, duration="forever")))


def test_a_spare_that_is_too_empty_to_work_goes_from_its_pad_to_the_tanker():
    data = watch()
    data["fleet"] = [data["fleet"][0] | {"id": name, "count": 1, "charge": c} for name, c in (("a", 1), ("b", 0.62))]
    run = Run(data | {"duration": 520, "stations": [data["stations"][0] | {"setup": 0}]})
    docks_at = next(row.t for row in run.rows["b1"] if row.state == "docked")
    assert run.over((-80, 40), 519, 30) == ["b1"]
    assert all(run.over((-80, 40), t, 30) == ["a1"] for t in range(60, docks_at))


def test_nobody_goes_to_the_tanker_when_a_pad_is_quicker():
    run = Run(watch(station={"full_charge": 0, "setup": 10}, duration=700))
    assert (run.report.served, run.report.tankers["t"].dockings) == (True, 0)


def test_a_guard_with_no_relief_stays_if_it_can_see_the_watch_out():
    assert problems(built(watch(count=1, duration=400))) == []


def test_a_fleet_that_is_too_small_takes_short_gaps_and_keeps_flying():
    run = Run(watch(count=1, duration=900))
    assert len(run.flights("uav1")) == 1
    assert run.report.tankers["t"].dockings >= 2
    assert run.over((-80, 40), 899, 30)


def test_a_guard_that_is_sent_on_to_other_work_does_not_wait_for_it_in_a_keep_out():
    posts, closed = [at(-80, 60), at(-80, -60)], (-80, -60)
    zone = {"at": 180, "type": "keep_out", "zone": {"at": at(*closed), "radius": 40}}
    with on_stage(watch(POST | {"posts": posts}, fleet={"endurance": 1500}, events=[zone])) as stage:
        stage.run(210)
        guard = stage.core.fleet["uav2"]
        assert guard.shift.duty.key[:2] == ("gate", "1")
        assert guard.shift.begins > 300
        assert math.dist(guard.report.position[:2], closed) > 40


def test_an_aircraft_can_be_spared_only_if_another_is_filled_in_time_for_the_next_shift():
    core = CoordinatorCore(built(watch()))
    work = Route((-80.0, 40.0, 30.0), 300.0).held(500.0, "work")
    duty = Duty(key=("gate", "1", 2), priority=0, kind=Work.STAND, work=work, minimum=50.0)
    for fills, spared in (({}, False), ({"uav1": 100.0}, False), ({"uav2": 290.0}, False), ({"uav2": 200.0}, True)):
        core.site.tankers["t"].fills = fills
        assert can_be_spared(core.fleet["uav1"], [duty], core.site) == spared
