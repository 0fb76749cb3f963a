import json

import pytest

from roost.campaign import upsets
from roost.feasibility.assessment import assess, problems
from roost_coordinator.ground.console.live import LivePictures
from roost_coordinator.ground.operating.operations import RefusedError
from roost_mission.load import load, parse_event
from roost_protocol.errors import InputError
from tests.missions import at, built
from tests.stage import on_stage
from tests.tasks.test_patrol import fence
from tests.truth import job

SITES = [at(150, 0) | {"name": "gate"}, at(0, -100) | {"name": "Store"}]
AIRCRAFT = {"station": "base", "endurance": 480, "reserve": 0.2}


def sensors(**keys):
    return {"kind": "response", "id": "sensors", "altitude": 30, "sites": SITES, "within": 60, "dwell": 10, **keys}


def call(t, site):
    return {"at": t, "type": "call_out", "task": "sensors", "site": site}


def answering(stage):
    stage.until(lambda: any(each.task == "sensors" for each in stage.core.fleet.values()), 20)
    return [name for name, each in stage.core.fleet.items() if each.task == "sensors"]


@pytest.mark.parametrize(("needs", "sent"), [([], "quick"), (["Thermal"], "slow")])
def test_of_idle_aircraft_the_quickest_goes_that_carries_what_is_needed(needs, sent):
    data = job(sensors(within=90, needs=needs), count=2, duration=200, events=[call(5, "gate")])
    data["fleet"] = [
        AIRCRAFT | {"id": "slow", "speed": 7, "carries": "thermal"},
        AIRCRAFT | {"id": "quick", "speed": 16},
    ]
    with on_stage(data) as stage:
        assert answering(stage) == [sent]


@pytest.mark.parametrize(("apart", "kept"), [(100, 1), (900, 2)])
def test_one_aircraft_stands_by_for_two_stations_if_it_is_near_enough_to_all_their_sites(apart, kept):
    data = job(sensors(sites=[at(0, -100), at(apart + 50, 0)]), count=1, duration=200)
    data["stations"].append(data["stations"][0] | {"id": "annex", "at": at(apart, 0)})
    data["fleet"].append(data["fleet"][0] | {"id": "other", "station": "annex"})
    with on_stage(data) as stage:
        stage.run(20)
        assert len(stage.core.claims) == kept


def test_a_patrol_that_passes_near_answers_and_another_takes_its_place():
    with on_stage(job(sensors(), fence(every=170), count=2, duration=330)) as stage:
        stage.until(lambda: any(each.position[0] > 100 for each in stage.truth.values()), 150)
        [patrolling] = stage.aloft
        stage.send("call_out", task="sensors", site="gate")
        assert answering(stage) == [patrolling]
        report = stage.finish()
    assert (report.verdict, report.served) == ("pass", True)
    assert report.tasks["sensors"].response < 30


def test_a_call_out_that_cannot_be_met_is_told_at_once_and_flown_after_a_restart_too(tmp_path):
    with on_stage(job(sensors(), count=1, duration=240), tmp_path) as stage:
        pictures = LivePictures(stage.control, "simulation")
        pictures.follow()
        stage.run(5)
        stage.send("call_out", task="sensors", point=at(600, 0))
        stage.run(2)
        assert "is not met within 60 s: uav1 is there after about" in stage.notices
        assert {alarm.kind for alarm in pictures.picture(None).alarms} == {"call_out", "late_response"}
        stage.restart_coordinator()
        report = stage.finish()
    [answer] = report.tasks["sensors"].call_outs
    assert (60 < answer.response < 100, answer.stayed >= 10, report.vehicles["uav1"].flights) == (True, True, 1)


def test_a_sensor_that_calls_again_keeps_its_aircraft_and_gets_no_second():
    with on_stage(job(sensors(dwell=20), count=2, duration=150, events=[call(t, 2) for t in (5, 6, 52)])) as stage:
        report = stage.finish()
    assert (report.served, sum(each.flights for each in report.vehicles.values())) == (True, 1)


def test_off_duty_a_call_out_is_refused_with_the_hour():
    hours = {"time_zone": "Europe/Zurich", "starts": "2027-01-04 21:58"}
    with on_stage(job(sensors(when={"from": "22:00", "until": "6:00"}), count=1, duration=900, **hours)) as stage:
        stage.run(12)
        with pytest.raises(RefusedError, match="sensors is off duty until Mon 22:00"):
            stage.send("call_out", task="sensors", site=1)
        stage.run(120)
        assert not stage.aloft
        stage.send("call_out", task="sensors", site=1)
        assert answering(stage) == ["uav1"]


@pytest.mark.parametrize(("second", "is_met"), [("22:01:35", False), ("22:12", True)])
def test_check_flies_the_call_outs_that_a_mission_with_hours_lists_close_together(second, is_met):
    hours = {"time_zone": "Europe/Zurich", "starts": "2027-01-04 21:58"}
    calls = [call("2027-01-05 22:01:30", 1), call(f"2027-01-05 {second}", 2)]
    task = sensors(when={"from": "22:00", "until": "22:15"}, within=70)
    found = problems(built(job(task, count=2 if is_met else 1, duration="2 d", events=calls, **hours)))
    assert [each for each in found if "Tue 2027-01-05" in each and "not met" in each] == ([] if is_met else found)
    assert bool(found) != is_met


def test_check_proves_the_worst_site_and_sizes_the_fleet_with_it():
    [cause] = problems(built(job(sensors(within=35), duration=600)))
    assert "no aircraft could be at gate within 35 s: it is 53 s from a pad" in cause
    alone = assess(built(job(fence(every=600), count=1, duration=900)))
    both = assess(
        built(job(sensors(sites=[at(-250, 0), at(250, 0)], within=70), fence(every=600), count=1, duration=900))
    )
    assert (alone.needed, both.needed, both.feasible) == (1, 2, False)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"site": 3}, "site: expected a site's number from 1 to 2"),
        ({"site": "gaet"}, "did you mean `gate`"),
        ({}, "found neither"),
        ({"point": at(900, 0)}, "outside the fence"),
    ],
)
def test_a_call_out_to_nowhere_is_refused(fields, cause):
    mission = built(job(sensors(), duration=600, airspace={"fence": {"at": at(0, 0), "radius": 300}}))
    with pytest.raises(InputError, match=cause):
        parse_event({"type": "call_out", "task": "sensors", **fields}, mission, 5.0)


def test_sites_take_their_names_from_a_map_and_a_name_that_is_anothers_number_is_refused(tmp_path):
    (tmp_path / "sensors.csv").write_text("name,lat,lon\nGate,47.101,8.2\n1,47.1,8.201\n")
    data = job(sensors(sites={"file": "sensors.csv"}), duration=600, events=[call(5, "gate")])
    (tmp_path / "mission.json").write_text(json.dumps(data))
    mission = load(tmp_path / "mission.json")
    assert mission.tasks[0].names == ("Gate", "1")
    with pytest.raises(InputError, match="could be site number 1 or 2"):
        parse_event({"type": "call_out", "task": "sensors", "site": 1}, mission, 5.0)
    drawn = [upsets.with_events(mission, upsets.drawn(mission, 600, seed)) for seed in range(5)]
    assert all(sum(event.type == "call_out" for event in each.events) > 1 for each in drawn)
