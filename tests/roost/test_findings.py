"""Cases that campaigns have found, cut down to the faults that matter."""

import pytest

from tests.missions import at, yard
from tests.stage import on_stage

FAR_POST = {"posts": [at(700, 0)], "altitude": 50}


def fault(kind, begins, lasts, **fields):
    return {"type": kind, "at": begins, "for": lasts, **fields}


def way_home_begins(data):
    with on_stage(data) as stage:
        stage.until(lambda: stage.core.fleet["uav1"].shift, 20)
        return stage.core.fleet["uav1"].shift.ends


def test_a_pilot_hands_back_while_the_agent_is_down():
    faults = [fault("pilot", 70, 9, vehicle="uav1"), fault("agent_crash", 76, 6, vehicle="uav1")]
    with on_stage(yard(posts=1, count=1, duration=300, faults=faults)) as stage:
        report = stage.finish(within=400)
    assert (report.breaches, report.excused) == ((), ())


@pytest.mark.parametrize(
    "hardship", [{"type": "agent_crash", "for": 30}, {"type": "drain", "factor": 1.45, "for": 200}], ids=str
)
def test_a_fault_on_the_way_home_leaves_the_reserve(hardship):
    data = yard(count=1, task=FAR_POST, duration=345)
    data["faults"] = [{"at": way_home_begins(data) + 8, "vehicle": "uav1", **hardship}]
    with on_stage(data) as stage:
        report = stage.finish()
        assert "turned home by itself" in stage.notices
    assert (report.breaches, report.excused) == ((), ())


def test_a_fleet_with_none_to_spare_recovers_from_flat_batteries():
    data = yard(posts=4, count=7, station={"full_charge": 180, "setup": 20}, fleet={"endurance": 720}, duration=3000)
    data["tasks"][0] |= {
        "altitude": 40,
        "posts": [at(x, y) for x, y in ((160, 160), (160, -160), (-160, -160), (-160, 160))],
    }
    data["faults"] = [fault("charger_down", 100, 900, station="base")]
    with on_stage(data) as stage:
        stage.run(2400)
        earlier = stage.simulation.progress().gap
        assert earlier > 0
        assert stage.finish().tasks["ring"].gap == earlier


def test_a_relief_keeps_clear_of_a_guard_whose_agent_dies_as_it_should_leave():
    data = yard(posts=1, count=2, duration=700)
    data["faults"] = [fault("agent_crash", way_home_begins(data) - 1, 30, vehicle="uav1")]
    with on_stage(data) as stage:
        report = stage.finish()
    assert [each for each in report.breaches + report.excused if each.rule == "separation"] == []


def test_an_aircraft_that_came_down_in_the_field_is_not_waited_for():
    with on_stage(yard(posts=1, count=3, faults=[fault("gps_lost", 100, 90, vehicle="uav1")])) as stage:
        stage.run(250)
        assert stage.core.fleet["uav1"].in_touch(stage.now)
        assert sorted(aircraft.id for aircraft in stage.core.site.stations.ready) == ["uav2", "uav3"]
