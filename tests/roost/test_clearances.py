"""Nothing lifts while somebody may have their hands on it."""

import pytest

from roost_coordinator.ground.operating.operations import RefusedError
from roost_mission.faults import FalseFull
from tests.missions import at, yard
from tests.stage import on_stage

BY_HAND = {"service": "manual", "setup": 30, "full_charge": 0}


@pytest.fixture
def stage(tmp_path):
    """uav1 is cleared, and kept down by a hold. The simulated crew says no more."""
    data = yard(count=1, station=BY_HAND, fleet={"endurance": 200}, task={"posts": [at(60, 0)], "altitude": 20})
    with on_stage(data, tmp_path) as stage:
        stage.programs._crew_spoke = float("inf")
        stage.send("hold")
        stage.run(15)
        stage.send("ready", vehicle="uav1")
        stage.run(2)
        yield stage


def launches(stage):
    stage.send("resume")
    stage.run(40)
    return bool(stage.aloft)


def lists_of(stage):
    crew = stage.control.crew()
    names = "landing", "waiting", "launching", "parked"
    return [name for name in names for each in getattr(crew, name) if each.vehicle == "uav1"]


def test_one_that_is_cleared_launches(stage):
    assert launches(stage)


@pytest.mark.parametrize("events", [["not_ready"], ["out_of_service", "in_service"]], ids=str)
def test_a_ready_is_taken_back_for_good(stage, events):
    for kind in events:
        stage.send(kind, vehicle="uav1")
    stage.restart_coordinator()
    assert not launches(stage)
    assert lists_of(stage) == ["waiting"]
    stage.send("ready", vehicle="uav1")
    stage.until(lambda: stage.aloft, 40)


@pytest.mark.parametrize("is_seen", [True, False])
def test_another_pack_voids_a_ready(stage, is_seen):
    stage.run(20)
    stage.programs.kill_agent("uav1")
    if not is_seen:
        stage.programs.kill_coordinator()
    stage.run(20)
    stage.programs._booted["uav1"] = stage.now
    stage.programs.start_agent("uav1")
    stage.run(10)
    stage.restart_coordinator()
    stage.run(3)
    assert not launches(stage)


def test_a_refused_pack_voids_a_ready_and_is_listed_with_its_reason(stage):
    assert launches(stage)
    stage.simulation.inject(FalseFull("uav1", 0.4, at=stage.now))
    stage.until(lambda: stage.core.fleet["uav1"].needs_another_pack and stage.core.fleet["uav1"].report.false_pack, 400)
    with pytest.raises(RefusedError, match="put another in first"):
        stage.send("ready", vehicle="uav1")
    assert lists_of(stage) == ["waiting"]


def test_a_ready_that_was_asked_before_a_flight_does_not_clear_the_next_landing(stage):
    stage.send("not_ready", vehicle="uav1")
    stage.run(1)
    [asked] = stage.control.crew().waiting
    stage.send("ready", vehicle="uav1", turn=asked.turn)
    assert launches(stage)
    stage.until(lambda: stage.control.crew().waiting, 200)
    with pytest.raises(RefusedError, match="has flown"):
        stage.send("ready", vehicle="uav1", turn=asked.turn)


def test_an_aircraft_is_always_in_exactly_one_list(stage):
    assert (lists_of(stage), stage.control.crew().parked[0].reason[:7]) == (["parked"], "On hold")
    assert launches(stage)
    stage.programs.kill_agent("uav1")
    stage.restart_coordinator()
    stage.run(5)
    assert lists_of(stage) == ["landing"]
    stage.programs.start_agent("uav1")
    stage.send("land")
    while stage.aloft:
        assert lists_of(stage) == ["landing"]
        stage.run(1)
    stage.send("clear_sky")
    stage.run(5)
    assert len(lists_of(stage)) == 1
    assert stage.control.crew().sky.startswith("The sky is closed")


def test_under_a_closed_sky_one_aircraft_cannot_be_resumed(stage):
    stage.send("resume")
    stage.send("clear_sky")
    with pytest.raises(RefusedError, match="only a `resume` for all"):
        stage.send("resume", vehicle="uav1")
    stage.run(40)
    assert not stage.aloft
