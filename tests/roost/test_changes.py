"""A mission that is changed while it flies. Each change outlives a restart."""

import pytest

import roost
from roost.records.logbook import logbook
from roost.records.read import read
from roost.replay.pictures import Replay
from roost_coordinator.ground.api.replies import preflight_of
from roost_coordinator.ground.console.alerts import AlertBook, Trouble
from roost_coordinator.ground.operating.operations import RefusedError
from roost_coordinator.ground.operating.preflight import waits
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.memory import Memory
from roost_mission.model import NewWind, StatedWind
from roost_protocol.errors import InputError
from roost_protocol.flight.vectors import across
from tests.missions import at, built, ring, yard
from tests.watched import watched

WOOD = {"kind": "search", "id": "wood", "area": {"at": at(0, 130), "radius": 40}, "swath": 40, "altitude": 50}
CRASH = {"at": 90, "type": "coordinator_crash", "for": 3}
NEWCOMER = {"id": "spare", "station": "base", "speed": 12, "endurance": 480, "reserve": 0.2}


def restarted(stage):
    stage.restart_coordinator()
    stage.watch_anew()
    stage.run(2)


def task(stage, name):
    return next(each for each in stage.picture.tasks if each.id == name)


def test_a_keep_out_over_the_base_is_named_drawn_anew_and_lifted():
    with watched(yard(posts=1, count=1)) as stage:
        stage.send("keep_out", zone={"at": at(0, 0), "radius": 40})
        stage.send("keep_out", id="keep-out-1", zone={"at": at(0, 0), "radius": 30})
        restarted(stage)
        stage.run(30)
        assert ([zone.id for zone in stage.pictures.layout(None).limits], stage.aloft) == (["keep-out-1"], [])
        stage.send("lift", id="keep-out-1")
        restarted(stage)
        stage.until(lambda: task(stage, "ring").done, 70)
        assert (stage.pictures.layout(None).keep_outs, stage.simulation.report().breaches) == ((), ())
        with pytest.raises(InputError, match="no zone named `keep-out-1` is in force"):
            stage.send("lift", id="keep-out-1")


def test_a_post_that_was_closed_from_the_first_is_held_once_that_is_lifted():
    ring = yard(posts=1)["tasks"][0]
    events = [
        {"at": 0, "type": "keep_out", "id": "crane", "zone": {"at": at(140, 0), "radius": 50}},
        {"at": 2, "type": "add_task", "task": ring},
        {"at": 10, "type": "lift", "id": "crane"},
    ]
    with watched(yard(count=1, tasks=[], events=events)) as stage:
        stage.run(3)
        stage.until(lambda: task(stage, "ring").done, 80)
        assert stage.simulation.report().breaches == ()


def test_an_aircraft_that_is_added_comes_under_a_hold_and_then_flies():
    with watched(yard(posts=2, count=1)) as stage:
        stage.run(5)
        with pytest.raises(InputError, match="1 pads for 2 aircraft"):
            stage.send("add_vehicle", vehicle=NEWCOMER)
        stage.send("hold")
        stage.send("add_vehicle", vehicle=NEWCOMER, pad=at(0, -25))
        restarted(stage)
        stage.run(20)
        assert (stage.core.fleet["spare"].restraint, stage.aloft) == ("hold", [])
        assert not any(check.ready for check in preflight_of(stage.control.status()).vehicles)
        stage.send("resume")
        stage.until(lambda: len(task(stage, "ring").done) == 2, 90)
        assert [each.id for each in stage.pictures.layout(None).vehicles] == stage.aloft[::-1] == ["uav1", "spare"]


def test_a_site_that_grows_and_moves_is_checked_flown_reported_and_replayed(tmp_path):
    van = {"id": "van", "at": at(60, 120), "pads": 1, "full_charge": 90}
    events = [
        {"at": 10, "type": "add_station", "station": van},
        {"at": 20, "type": "add_vehicle", "vehicle": NEWCOMER | {"station": "van"}},
        {"at": 22, "type": "out_of_service", "vehicle": "spare"},
        {"at": 70, "type": "move_station", "station": "base", "to": at(40, -90)},
        {"at": 75, "type": "move_station", "station": "van", "to": at(120, 120)},
        {"at": 80, "type": "in_service", "vehicle": "spare"},
    ]
    mission = built(yard(posts=1, count=1, duration=420, events=events, faults=[CRASH]))
    assert roost.check(mission).feasible
    report = roost.rehearse(mission, out=tmp_path)
    assert (report.verdict, report.served, report.excused, report.vehicles["spare"].flights) == ("pass", True, (), 1)
    record = read(tmp_path)
    for track in record.vehicles.values():
        assert min(across(track.position[-1], pad) for pad in ((40, -90), (120, 120))) < 4
    assert [len(Replay(record).picture(t).vehicles) for t in (15, 30)] == [1, 2]
    assert "The station van was moved" in (tmp_path / "report.html").read_text()
    assert "spare van" in [entry.subject for entry in logbook(tmp_path).entries]


def test_work_that_waits_says_why_and_flies_once_it_has_the_priority():
    with watched(yard(posts=1, count=2, duration=900, station={"full_charge": 200})) as stage:
        stage.run(50)
        stage.send("add_task", task=WOOD)
        stage.run(20)
        assert not task(stage, "wood").served
        assert "Every aircraft is kept for ring for 14 min more" in task(stage, "wood").waits
        stage.send("task_priority", task="wood", priority=5)
        restarted(stage)
        stage.until(lambda: stage.picture.vehicles[1].task == "wood", 30)
        assert task(stage, "wood").served


@pytest.mark.parametrize("count", [3, 4])
def test_guards_stay_on_after_a_hold(count):
    with watched(yard(posts=2, count=count, duration=2000)) as stage:
        stage.run(70)
        stage.send("hold")
        stage.run(60)
        stage.send("resume")
        stage.run(130)
        assert stage.simulation.report().tasks["ring"].gap == 0


def test_a_refused_task_uses_no_name(tmp_path):
    walk = {"kind": "escort", "id": "walk", "track": [at(60, 0), at(120, 0)], "start": 60, "altitude": 30}
    with watched(yard(count=1, tasks=[], duration=130), tmp_path) as stage:
        stage.run(5)
        with pytest.raises(RefusedError, match="too fast"):
            stage.send("add_task", task=walk | {"speed": 30})
        assert stage.pictures.layout(None).used_names == ()
        stage.send("add_task", task=walk | {"speed": 1.5})
        restarted(stage)
        assert stage.finish().tasks["walk"].gap == 0
    assert [each.speed for each in read(tmp_path).mission.all_tasks] == [1.5]


def test_finds_are_corrected_and_withdrawn_and_a_cancelled_search_keeps_its_ground(tmp_path):
    with watched(yard(count=1, tasks=[WOOD]), tmp_path) as stage:
        stage.until(lambda: stage.now % 1 == 0 and stage.pictures.coverage(None).searches[0].share > 0.2, 90)
        stage.send("cancel_task", task="wood")
        for north in (11_000, 120):
            stage.send("find", task="wood", point=at(0, north), note="seen at 30 s")
        stage.send("withdraw_find", task="wood", find=1)
        stage.send("correct_find", task="wood", find=2, point=at(5, 125))
        with pytest.raises(InputError, match="has no find 1"):
            stage.send("correct_find", task="wood", find=1, point=at(0, 0))
        stage.run(6)
        [before] = stage.pictures.coverage(None).searches
        restarted(stage)
        assert stage.pictures.coverage(None).searches == (before,)
        assert [(mark.number, mark.note) for mark in stage.pictures.layout(None).marks] == [(2, "seen at 30 s")]
        assert len(stage.finish().tasks["wood"].finds) == 1
    record = read(tmp_path)
    assert [mark.points for _, mark in record.finds] == [((5, 125),)]
    assert Replay(record).coverage(record.ended).searches[0].share > 0.2
    assert "“seen at 30 s”" in (tmp_path / "report.html").read_text()


def test_a_silent_aircraft_shows_its_command_as_waiting_and_stays_on_the_map_over_a_restart(tmp_path):
    gusts = {"at": 55, "type": "wind", "speed": 2, "gusts": 3, "from": 0}
    with watched(yard(posts=1, count=1, events=[gusts]), tmp_path) as stage:
        stage.run(60)
        stage.inject({"type": "link_down", "vehicle": "uav1", "for": 30})
        stage.run(1)
        last_heard = stage.picture.vehicles[0].at
        stage.send("land", vehicle="uav1")
        stage.run(10)
        assert "has not got the command to land yet. It is not heard" in stage.active
        assert ("comes down" in stage.active, stage.picture.vehicles[0].vanished) == (False, False)
        assert "it may come here" in stage.control.crew().landing[0].reason
        restarted(stage)
        assert stage.picture.vehicles[0].at == pytest.approx(last_heard, abs=1e-4)
        assert (stage.picture.vehicles[0].pending, stage.notices.count("gusts are over")) == (True, 1)
        stage.until(lambda: "It comes down where it is" in stage.active, 30)
        stage.until(lambda: stage.now % 1 == 0 and stage.picture.vehicles[0].off_its_pad, 90)
    silent = Replay(read(tmp_path)).picture(85)
    assert [alarm.kind for alarm in silent.alarms if alarm.vehicle] == ["lost_link"]


def test_a_replay_shows_a_silent_aircraft_where_it_was_last_heard(tmp_path):
    down = {"at": 35, "type": "link_down", "for": 25}
    roost.rehearse(built(yard(posts=1, count=1, duration=60, faults=[down])), out=tmp_path)
    heard, silent = (Replay(read(tmp_path)).picture(t) for t in (35, 55))
    assert silent.vehicles[0].at == pytest.approx(heard.vehicles[0].at, abs=2e-4)
    assert ([alarm.kind for alarm in silent.alarms], heard.alarms) == (["lost_link"], ())


def test_the_gap_that_comes_next_is_named_first():
    def foreseen(post, opens):
        return Trouble("gaps are foreseen", post, "warning", f"Post {post}", "", due=opens)

    book = AlertBook()
    book.review([foreseen("1", 500)], 10)
    book.review([foreseen("1", 500), foreseen("2", 200)], 20)
    assert [alert.text for alert in book.alerts()] == ["Post 2", "Post 1"]


@pytest.mark.parametrize("service", ["automatic", "manual"])
def test_one_that_is_carried_to_a_moved_station_waits_for_a_ready_even_over_a_restart(service):
    with watched(yard(posts=1, count=1, station={"service": service}, task={"start": 45})) as stage:
        stage.programs._send = lambda kind, vehicle: None  # the simulated crew would say it at once
        stage.run(3)
        stage.send("ready", vehicle="uav1")
        stage.send("move_station", station="base", to=at(0, -60))
        with pytest.raises(RefusedError, match="carry it to its new pad first"):
            stage.send("ready", vehicle="uav1")
        stage.run(8)
        restarted(stage)
        stage.run(60)
        assert (stage.core.fleet["uav1"].pad.at, stage.aloft) == ((0, -60), [])
        assert [each.vehicle for each in stage.control.crew().waiting] == ["uav1"]
        stage.send("ready", vehicle="uav1")
        stage.until(lambda: stage.aloft, 30)


def test_a_newcomer_is_refused_a_held_pad_and_shares_the_cold_and_the_tanker():
    tanker = {"id": "t", "track": ring(4, 150), "altitude": 100, "speed": 2, "service": 30}
    with watched(yard(posts=1, count=1, station={"pads": 2}, tankers=[tanker])) as stage:
        stage.run(25)
        stage.send("endurance", factor=0.9)
        with pytest.raises(RefusedError, match="held for uav1"):
            stage.send("add_vehicle", vehicle=NEWCOMER, pad=at(0, 0))
        stage.send("add_vehicle", vehicle=NEWCOMER | {"tanker": "t", "charge": 0.8})
        stage.run(8)
        stage.send("refuel", vehicle="spare")
        stage.until(lambda: stage.core.agenda.queue("t") == ["spare"], 20)
        assert stage.core.fleet["spare"].spec.airframe.endurance == pytest.approx(432)


def test_a_keep_out_can_be_lifted_while_the_fleet_flies_home():
    with watched(yard(posts=1, count=1, duration=60)) as stage:
        stage.run(55)
        stage.send("keep_out", id="van", zone={"at": at(0, 0), "radius": 30})
        stage.run(8)
        stage.send("lift", id="van")
        report = stage.finish()
        assert (report.breaches, report.excused) == ((), ())


def test_preflight_knows_a_wind_that_is_sent_before_the_start():
    gusts = NewWind(StatedWind(5, 0, 9), at=0.0)
    sent, recalled = (CoordinatorCore(built(yard()), Memory(now=-9.0, commands=each)) for each in ((), (gusts,)))
    sent.command(gusts)
    for core in (sent, recalled):
        assert list(waits(core.fleet["uav1"], core, -5.0)) == ["the wind is over the limit of 2 m/s"]


def test_check_sizes_a_fleet_that_an_event_adds_to():
    events = [{"at": 20, "type": "add_vehicle", "vehicle": NEWCOMER}]
    found = roost.check(built(yard(posts=3, count=1, station={"pads": 2}, duration=200, events=events)))
    assert (found.feasible, found.needed) == (False, 3)
