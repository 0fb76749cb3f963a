"""A program that is killed starts again from what it had stored, and the work goes on."""

import math

import pytest
from msgspec.structs import replace

from roost_agent.memory import AgentMemory
from tests.missions import at, ring, yard
from tests.stage import on_stage
from tests.truth import job

FIELD = {"kind": "search", "id": "field", "altitude": 40, "swath": 30}
FIELD["area"] = [at(60, 0), at(460, 0), at(460, 260), at(60, 260)]
MASTS = {"kind": "visit", "id": "masts", "altitude": 30, "dwell": 10, "sites": ring(12, 200)}
WALK = {"kind": "escort", "id": "walk", "altitude": 30, "speed": 1, "start": 100, "track": [at(80, 0), at(80, 450)]}


def flown(report):
    return sum(vehicle.flight_time for vehicle in report.vehicles.values())


@pytest.mark.parametrize("when", [4.5, 30, 150, 215, 330])
def test_posts_are_held_through_a_restart_of_the_coordinator(when, tmp_path):
    with on_stage(yard(duration=max(420, when + 200)), tmp_path) as stage:
        stage.run(when)
        stage.restart_coordinator()
        report = stage.finish()
        assert stage.core.epoch == 2
    assert (report.breaches, report.tasks["ring"].gap) == ((), 0)


@pytest.mark.parametrize("task", [FIELD, MASTS, WALK], ids=lambda task: task["kind"])
def test_work_that_was_done_is_not_done_again(task, tmp_path):
    with on_stage(job(task, count=2)) as stage:
        undisturbed = stage.finish()
    with on_stage(job(task, count=2), tmp_path) as stage:
        stage.run(0.35 * undisturbed.ended + 30)
        stage.restart_coordinator()
        report = stage.finish()
    assert (report.breaches, report.served) == ((), True)
    assert flown(report) < flown(undisturbed) + 90


def test_routes_stay_reserved(tmp_path):
    with on_stage(yard(), tmp_path) as stage:
        stage.run(30)
        route = stage.core.fleet["uav1"].flight.route
        stage.restart_coordinator()
        assert stage.core.site.ledger.conflict("uav5", route.since(stage.now)) is not None


def test_commands_outlive_a_restart(tmp_path):
    with on_stage(yard(posts=1, count=4), tmp_path) as stage:
        stage.run(60)
        stage.send("add_task", task=WALK | {"start": 400})
        stage.send("keep_out", zone={"at": at(70, 0), "radius": 5})
        stage.send("recall")
        stage.restart_coordinator()
        stage.until(lambda: not stage.aloft, 90)
        assert len(stage.core.site.zones.keep_outs) == 1
        stage.restart_coordinator()
        stage.run(60)
        assert not stage.aloft
        stage.send("resume")
        stage.until(lambda: any(each.duty == "walk" for each in stage.control.status().vehicles), 200)


def test_the_tanker_queue_forms_again(tmp_path):
    tanker = {"id": "t", "track": ring(4, 200), "altitude": 80, "speed": 2, "service": 20}
    events = [{"at": 40, "type": "refuel", "vehicle": f"uav{n}"} for n in (1, 2)]
    data = job(FIELD, count=2, fleet={"tanker": "t", "endurance": 900}, tankers=[tanker], events=events)
    with on_stage(data, tmp_path) as stage:
        stage.until(lambda: stage.truth["uav1"].state == "docked" or stage.truth["uav2"].state == "docked", 200)
        stage.restart_coordinator()
        report = stage.finish()
    assert (report.breaches, report.served) == ((), True)
    assert set(report.tankers["t"].order) == {"uav1", "uav2"}


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
@pytest.mark.parametrize("when", [18, 30, 80])
def test_an_agent_restarted_in_the_air_picks_up_its_route(firmware, when):
    with on_stage(yard(posts=1, count=2, fleet={"firmware": firmware}, duration=300)) as stage:
        stage.run(when)
        assert stage.aloft == ["uav1"]
        stage.restart_agent("uav1")
        stage.until(lambda: math.dist(stage.truth["uav1"].position, (140, 0, 30)) < 5, 60)
        report = stage.finish()
    assert (report.breaches, report.vehicles["uav1"].flights) == ((), 1)


def test_an_agent_restarted_on_the_ground_drops_its_order():
    with on_stage(yard(posts=1, count=1, task={"start": 70})) as stage:
        stage.until(lambda: stage.core.fleet["uav1"].flight, 30)
        stage.programs.kill_coordinator()
        stage.restart_agent("uav1", after=1)
        assert stage.programs.agents["uav1"].core.memory
        stage.run(2)
        assert stage.programs.agents["uav1"].core.memory is None


@pytest.mark.parametrize("forgotten", ["everything", "the time"])
def test_an_agent_that_cannot_pick_up_its_route_still_gets_home(forgotten):
    with on_stage(yard(posts=1, count=1, duration=300)) as stage:
        stage.run(70)
        stage.programs.kill_coordinator()
        disk = stage.programs._disks["uav1"]
        timeless = replace(disk.load(), flight=replace(disk.load().flight, offset=None))
        disk.save(timeless if forgotten == "the time" else AgentMemory())
        stage.restart_agent("uav1")
        stage.until(lambda: not stage.aloft, 160)
        assert stage.simulation.report().breaches == ()


def test_a_coordinator_with_another_time_does_not_move_an_aircraft_off_its_route():
    def flight(step):
        with on_stage(yard(posts=1, count=1, duration=200)) as stage:
            stage.run(30)
            if step:
                stage.programs.kill_coordinator()
                stage.programs.start_coordinator(step)
                stage.programs.tick_coordinator = lambda now: stage.programs.coordinator.tick(now + step)
            stage.run(8)
            midway = stage.truth["uav1"].position
            stage.until(lambda: not stage.aloft, 400)
            assert stage.simulation.report().breaches == ()
            return midway, stage.now

    (here, lands), (there, lands_too) = flight(0), flight(-1e9)
    assert math.dist(here, there) < 1
    assert lands == pytest.approx(lands_too, abs=2)


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
def test_a_restart_does_not_take_the_aircraft_from_its_pilot(firmware):
    with on_stage(yard(posts=1, count=2, fleet={"firmware": firmware})) as stage:
        stage.run(70)
        stage.simulation.take_over("uav1")
        stage.run(5)
        stage.restart_agent("uav1")
        stage.run(30)
        assert stage.control.status().vehicles[0].state == "pilot"
        assert stage.simulation.report().breaches == ()


def test_notices_outlive_a_restart(tmp_path):
    with on_stage(yard(faults=[{"at": 60, "type": "wind", "speed": 4, "from": 0, "for": 10}]), tmp_path) as stage:
        stage.estimate_wind()
        stage.run(80)
        stage.restart_coordinator()
        assert "finds a wind" in stage.notices
