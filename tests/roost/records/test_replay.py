import dataclasses
import json
import math
import re
import signal
import subprocess
import sys
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import pytest
from msgspec.structs import replace

from roost.records.read import read
from roost.records.record import Record, Track
from roost.replay.pictures import Replay
from roost_coordinator.ground.console.picture import Span
from roost_coordinator.kernel.notices import Topic
from roost_mission.model import Hold, Resume
from roost_protocol.flight.frame import Frame
from roost_sim.summary import Breach
from tests.missions import at, built, yard
from tests.roost.records.runs import CLIMBER, GUARD, MARKUP, MISSION

FRAME = Frame(*MISSION.origin)


@pytest.fixture(scope="module")
def replay(record):
    return Replay(record)


def active(picture):
    return [alert.text for alert in picture.alerts if alert.active]


def drawn(ways, spans=(), notices=(), **changes):
    """A replay of aircraft that fly at 30 m through the given (t, east, north)."""
    mission, t = built(yard(count=len(ways), duration=100, **changes)), np.arange(101.0)
    names, tracks = [vehicle.id for vehicle in mission.vehicles], []
    for times, *axes in (np.array(way).T for way in ways):
        position = np.column_stack([*(np.interp(t, times, axis) for axis in axes), np.full(101, 30.0)])
        tracks.append(Track(t, position, np.ones(101), np.ones(101, bool)))
    spans = dict(zip(names, spans or [(Span(0, 100, "working"),)] * len(names), strict=True))
    subjects = {tanker.id: tracks[0] for tanker in mission.tankers}
    vehicles, routes = dict(zip(names, tracks, strict=True)), {name: [] for name in names}
    kinds = dict.fromkeys(subjects, "tanker")
    if mission.events:
        subjects["intruder1"], kinds["intruder1"] = tracks[0], "intruder"
    return Replay(Record(mission, None, 100.0, None, vehicles, subjects, spans, routes, list(notices), kinds))


def test_a_moment_shows_the_aircraft_its_trail_and_its_route(replay, record):
    guard, truth = replay.picture(38.5).vehicles[0], record.vehicles[GUARD].position
    assert FRAME.to_local(*guard.at) == pytest.approx(truth[38:40, :2].mean(axis=0), abs=0.02)
    assert (guard.activity, guard.task, guard.silent) == ("outbound", MARKUP, False)
    assert guard.course == pytest.approx(90, abs=25)
    assert guard.time_left == pytest.approx((guard.charge - 0.2) * 300, abs=2)
    trail, route = replay.trails(38.5).by_vehicle[GUARD], replay.routes(38.5).by_vehicle[GUARD]
    assert (trail[-1][0], route[0][0], route[-1][3]) == (38, 38.5, 0)
    assert math.dist(FRAME.to_local(*route[0][1:3]), truth[38, :2]) < 10


def test_zones_and_tasks_are_those_of_the_moment(replay, record):
    moments = 200, 55, 10
    layouts = [replay.layout(t) for t in moments]
    assert [len(layout.keep_outs) for layout in layouts] == [0, 1, 0]
    assert [replay.picture(t).layout for t in moments] == [layout.version for layout in layouts] == [2, 1, 0]
    assert (layouts[0].mode, layouts[0].ends) == ("replay", record.ended)
    assert [task.summary for task in replay.picture(55).tasks] == ["1 of 1 posts held", "starts in 185 s"]
    walking = replay.picture(255)
    assert (walking.tasks[1].summary, walking.subjects[0].id) == ("escorted, 50% of the way", CLIMBER)


def test_times_beyond_either_end_give_that_end(replay, record):
    assert replay.picture(None) == replay.picture(-5) == replay.picture(0)
    last = replay.picture(1e12)
    assert (last.t, last.phase, active(last), replay.routes(1e12).by_vehicle) == (record.ended, "done", [], {})
    assert {vehicle.activity for vehicle in last.vehicles} <= {"ready", "charging"}


def test_faults_and_silences_are_active_while_they_last(replay):
    assert active(replay.picture(59)) == active(replay.picture(95)) == []
    fault, silence = active(replay.picture(75))
    assert ("radio link" in fault, silence.startswith(f"{GUARD} has been silent")) == (True, True)
    assert all(alert.action for alert in replay.picture(75).alerts if alert.active)
    assert re.fullmatch(r"It is heard again in \d s.", replay.picture(75).alerts[1].action)
    assert [alert.t for alert in replay.picture(95).alerts if alert.t >= 50] == [60, 50]


def test_breaches_and_commands_are_shown_from_their_time(record):
    report = replace(record.report, breaches=(Breach(20.0, "fence", (GUARD,), "is outside"),))
    mission = replace(MISSION, events=(Hold(at=20.0), Resume(at=30.0, vehicle=GUARD)))
    replay = Replay(dataclasses.replace(record, report=report, mission=mission))
    assert [replay.picture(t).vehicles[0].restraint for t in (19, 20, 30)] == [None, "hold", None]
    assert replay.picture(19).alerts == ()
    assert [(alert.level, alert.vehicle) for alert in replay.picture(21).alerts] == [("alarm", GUARD), ("info", None)]


def test_telemetry_stays_where_it_was_last_heard(flight):
    replay = Replay(read(flight))
    earlier, later = (replay.picture(t).vehicles[0] for t in (66, 76))
    assert (later.silent, later.at, later.heard) == (True, earlier.at, pytest.approx(earlier.heard + 10))


def test_an_empty_post_is_an_alarm():
    replay = drawn([[(0, 140, 0), (50, 140, 0), (60, 0, 0)]], posts=1)
    assert (replay.picture(50).tasks[0].done, replay.picture(70).tasks[0].served) == ((0,), False)
    [alert] = replay.picture(70).alerts
    assert (alert.t, alert.text, alert.action) == (52, "Post 1 of ring is empty", "No aircraft comes.")


def test_a_gap_says_how_it_ends_and_its_notice_is_shown_only_afterwards():
    way = [(0, 140, 0), (50, 140, 0), (60, 0, 0), (70, 0, 0), (80, 140, 0)]
    replay = drawn([way], notices=[(54, Topic.UNCOVERED.notice("ring", lapse="post 1 is empty at 52 s"))], posts=1)
    shown = [(alert.text, alert.action) for t in (70, 90) for alert in replay.picture(t).alerts]
    assert shown == [("Post 1 of ring is empty", "An aircraft is there in 9 s."), ("ring: post 1 is empty at 0:52", "")]


def test_an_intruder_is_a_warning_and_an_alarm_too_when_nobody_follows():
    crossing = {"at": 5, "type": "intruder", "task": "ring", "speed": 1, "track": [at(140, 0), at(140, 90)]}
    replay = drawn([[(0, 140, 0)]], posts=1, events=[crossing])
    assert [active(replay.picture(t)) for t in (4, 10, 60, 99)] == [
        [],
        ["intruder1 has crossed ring"],
        ["intruder1 at ring is not followed", "intruder1 has crossed ring"],
        [],
    ]
    assert [replay.picture(t).alerts[0].action for t in (10, 60)] == ["An aircraft follows.", "No aircraft comes."]


def test_a_visit_that_missed_a_round_is_served_again_by_the_next():
    task = {"kind": "visit", "id": "masts", "sites": [at(50, 0)], "altitude": 30, "every": 40}
    replay = drawn([[(0, 0, 0), (50, 0, 0), (60, 50, 0), (70, 0, 0)]], tasks=[task])
    assert [replay.picture(t).tasks[0].served for t in (39, 41, 65, 85)] == [True, False, True, True]


def test_a_site_is_visited_after_its_dwell_and_not_by_passing_over():
    task = {"kind": "visit", "id": "masts", "sites": [at(50, 0), at(100, 0)], "dwell": 10, "altitude": 30}
    replay = drawn([[(0, 0, 0), (10, 100, 0)]], tasks=[task])
    assert [replay.picture(t).tasks[0].done for t in (15, 20)] == [(), (1,)]
    assert not replay.picture(100).tasks[0].served


def test_coverage_grows_and_shrinks_with_the_slider():
    area = [at(100, -20), at(500, -20), at(500, 60), at(100, 60)]
    task = {"kind": "search", "id": "wood", "area": area, "swath": 40, "altitude": 30}
    replay = drawn([[(0, 0, 0), (60, 600, 0)]], tasks=[task])
    late, early, none = (replay.coverage(t).searches[0] for t in (90, 30, 3))
    assert (late.share, early.share, none.share) == pytest.approx((0.5, 0.27, 0), abs=0.02)
    assert (len(late.patches), none.patches) == (1, ())
    assert len({replay.picture(t).coverage for t in (90, 30, 3)}) == 3


def test_the_queue_is_in_the_order_of_refuelling():
    tanker = {"id": "t", "track": [at(0, 0), at(200, 0)], "altitude": 80, "speed": 2, "service": 20}
    spans = [(Span(0, leaves, "working", "t"), Span(leaves, 100, "returning")) for leaves in (80, 40)]
    replay = drawn([[(0, 0, 0)]] * 2, spans, tankers=[tanker])
    assert [replay.picture(t).subjects[0].queue for t in (20, 60, 90)] == [("uav2", "uav1"), ("uav1",), ()]


def test_the_command_serves_until_it_is_interrupted(run):
    command = [sys.executable, "-m", "roost", "replay", str(run)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            url, token = re.search(r"(http://127\.0\.0\.1:\d+)/#token=(\w+)", process.stderr.readline()).groups()
            request = Request(f"{url}/api/picture?t=55", headers={"Authorization": f"Bearer {token}"})
            with build_opener(ProxyHandler({})).open(request, timeout=30) as reply:
                assert json.load(reply)["vehicles"][0]["activity"] == "working"
            process.send_signal(signal.SIGINT)
            assert (process.wait(30), process.stderr.read()) == (0, "")
        finally:
            process.kill()
