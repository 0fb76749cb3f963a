"""The operator's events, judged from the simulated world."""

import math

import pytest

import roost
from roost_coordinator.ground.operating.operations import RefusedError
from roost_protocol.errors import InputError
from tests.missions import at, built, yard
from tests.stage import on_stage

FIRMWARES = pytest.mark.parametrize("firmware", ["ardupilot", "px4"])


def speed(aircraft):
    return math.hypot(*aircraft.velocity)


def test_hold_stops_all_in_place_and_resume_sends_them_on():
    with on_stage(yard(fleet={"endurance": 900}, task={"posts": [at(400, 0), at(-400, 0)]}, duration=260)) as stage:
        stage.run(40)
        flying = stage.aloft
        assert len(flying) == 2
        assert all(speed(stage.truth[name]) > 5 for name in flying)
        stage.send("hold")
        stage.run(15)
        stopped = {name: stage.truth[name].position for name in flying}
        stage.run(120)
        assert stage.aloft == flying
        assert all(math.dist(stage.truth[name].position, stopped[name]) < 4 for name in flying)
        stage.send("resume")
        stage.until(lambda: all(abs(stage.truth[name].position[0]) > 385 for name in flying), 60)
        assert stage.finish().breaches == ()


def test_a_hold_ends_in_time_to_land_above_the_reserve():
    with on_stage(yard(count=3, duration=500)) as stage:
        stage.run(70)
        stage.send("hold")
        stage.until(lambda: not stage.aloft, 400)
        assert stage.now > 330
        report = stage.finish()
    assert report.breaches == ()
    assert sum(vehicle.flights for vehicle in report.vehicles.values()) == 2


def test_recall_brings_all_home_and_nothing_launches_before_resume():
    with on_stage(yard(count=3, duration=400)) as stage:
        stage.run(70)
        stage.send("recall")
        stage.until(lambda: not stage.aloft, 100)
        with pytest.raises(AssertionError):
            stage.until(lambda: stage.aloft, 150)
        stage.send("resume")
        stage.until(lambda: len(stage.aloft) >= 2, 30)
        assert stage.finish().breaches == ()


@pytest.mark.parametrize(("away", "back"), [("recall", "resume"), ("out_of_service", "in_service")])
def test_one_that_is_called_away_is_replaced_and_stays_down(away, back):
    with on_stage(yard(posts=1, count=2, duration=1200)) as stage:
        stage.run(70)
        stage.send(away, vehicle="uav1")
        stage.until(lambda: stage.aloft == ["uav2"], 100)
        with pytest.raises(AssertionError):
            stage.until(lambda: "uav1" in stage.aloft, 500)
        assert stage.control.status().vehicles[0].restraint
        stage.send(back, vehicle="uav1")
        stage.until(lambda: "uav1" in stage.aloft, 400)


def test_land_brings_it_down_where_it_is():
    with on_stage(yard(posts=1, count=2, duration=240)) as stage:
        stage.run(70)
        stage.send("land", vehicle="uav1")
        stage.until(lambda: "uav1" not in stage.aloft, 60)
        assert math.dist(stage.truth["uav1"].position, (140, 0, 0)) < 6
        stage.run(3)
        assert "from its pad" in stage.control.status().vehicles[0].problems[0]
        assert {breach.rule for breach in stage.finish().breaches} == {"pad"}


def test_a_station_out_of_service_launches_nothing_and_takes_no_landing():
    data = yard(posts=1, count=2)
    data["stations"].append(data["stations"][0] | {"id": "far", "at": at(0, 300)})
    with on_stage(data) as stage:
        stage.run(70)
        stage.send("out_of_service", station="base")
        stage.until(lambda: not stage.aloft, 500)
        assert stage.truth["uav1"].position[1] > 250
        assert stage.finish().vehicles["uav2"].flights == 0


@FIRMWARES
@pytest.mark.parametrize("moved", [False, True])
def test_after_handback_it_flies_on_or_from_elsewhere_comes_home(firmware, moved):
    with on_stage(yard(posts=1, count=1, fleet={"firmware": firmware})) as stage:
        stage.run(70)
        with pytest.raises(RefusedError, match="uav1 has not been taken over"):
            stage.send("handback", vehicle="uav1")
        if moved:
            stage.truth["uav1"].position = (140.0, 60.0, 30.0)
            stage.run(0.25)
        stage.simulation.take_over("uav1")
        stage.run(30)
        assert (stage.truth["uav1"].position[1] > 50) == moved
        assert stage.control.status().vehicles[0].state == "pilot"
        assert stage.simulation.report().breaches == ()
        stage.send("handback", vehicle="uav1")
        stage.run(130)
        assert math.dist(stage.truth["uav1"].position, (0, 0, 0) if moved else (140, 0, 30)) < 6


def test_release_frees_the_pad_of_one_that_is_gone():
    lost = {"at": 60, "type": "vehicle_lost", "vehicle": "uav1"}
    with on_stage(yard(posts=1, count=2, duration=180, faults=[lost])) as stage:
        stage.run(50)
        with pytest.raises(RefusedError, match="in touch"):
            stage.send("release", vehicle="uav1")
        stage.run(30)
        pad, ledger = stage.core.fleet["uav1"].pad, stage.core.site.ledger
        assert not ledger.is_open_to("uav2", pad)
        stage.send("release", vehicle="uav1")
        assert ledger.is_open_to("uav2", pad)
        assert stage.finish().breaches == ()


def test_an_escort_that_cannot_be_served_is_refused_to_the_caller():
    walk = {"kind": "escort", "id": "ann", "track": [at(300, 300), at(400, 300)], "speed": 1, "altitude": 30}
    with on_stage(yard(posts=1, count=4)) as stage:
        stage.run(20)
        with pytest.raises(RefusedError, match=r"ann: no aircraft .* the earliest start is \d+ s"):
            stage.send("add_task", task=walk)
        with pytest.raises(InputError, match="uav9"):
            stage.send("recall", vehicle="uav9")
        stage.send("add_task", task=walk | {"id": "bob", "start": 200})
        stage.until(lambda: any(each.duty == "bob" for each in stage.control.status().vehicles), 150)


def test_the_same_events_work_from_a_file_and_check_leaves_them_out():
    mission = built(yard(events=[{"at": 100, "type": "recall"}, {"at": 400, "type": "resume"}]))
    assert roost.check(mission).feasible
    report = roost.rehearse(mission)
    assert report.breaches == ()
    assert 600 < report.tasks["ring"].gap < 760
