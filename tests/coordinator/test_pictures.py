import re

import msgspec
import numpy as np
import pytest
import shapely

from roost_coordinator.ground.console.alerts import AlertBook, Trouble
from roost_coordinator.ground.console.layout import layout_of, searched
from roost_coordinator.ground.console.live import LivePictures
from roost_coordinator.ground.console.picture import Span
from roost_coordinator.ground.console.spans import spans
from roost_coordinator.ground.console.status import needs_of
from roost_coordinator.ground.operating.operations import RefusedError
from roost_coordinator.ground.storage.samples import Sample
from roost_coordinator.kernel.notices import Topic
from roost_mission.judging.judge import Cover, Standing
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.zones import Zones
from roost_tasks.search.coverage import patches, share_of
from roost_tasks.search.grid import Grid
from roost_tasks.search.spec import Search
from tests.missions import at, built, ring, yard
from tests.watched import watched


@pytest.fixture
def guarded():
    with watched(yard(posts=1, count=3)) as stage:
        stage.run(60)
        yield stage


def test_a_relief_is_planned_flown_and_remembered_over_a_restart(guarded):
    def reliefs(pictures):
        rows = pictures.timeline(None).by_vehicle.items()
        return {(name, span.relieves, span.planned) for name, row in rows for span in row if span.relieves}

    [guard], before = guarded.aloft, guarded.picture
    assert (before.tasks[0].summary, before.tasks[0].done, before.alerts) == ("1 of 1 posts held", (0,), ())
    shown = next(vehicle for vehicle in before.vehicles if vehicle.id == guard)
    assert (shown.activity, shown.task, shown.silent) == ("working", "ring", False)
    assert shown.time_left == pytest.approx((guarded.truth[guard].charge - 0.2) * 480, abs=20)
    guarded.until(lambda: guarded.now % 5 == 0 and reliefs(guarded.pictures), 400)
    [(relief, relieved, planned)] = reliefs(guarded.pictures)
    assert (relieved, planned) == (guard, True)
    assert guarded.picture.routes != before.routes
    assert guarded.pictures.routes(None).by_vehicle[relief][-1][3] == 0
    guarded.run(2)
    coming = [span.activity for span in guarded.pictures.timeline(None).by_vehicle[relief] if span.planned]
    assert coming[-4:] == ["outbound", "working", "returning", "charging"]
    guarded.run(110)
    guarded.restart_coordinator()
    anew = LivePictures(guarded.control, "flight")
    assert (relief, guard, False) in reliefs(anew) & reliefs(guarded.pictures)
    assert 30 < len(anew.trails(None).by_vehicle[relief]) <= 90
    guarded.inject({"type": "link_down", "vehicle": relief})
    guarded.restart_coordinator()
    guarded.run(20)
    assert f"{relief} has not been heard since the coordinator restarted. It should finish its route" in guarded.active


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"type": "link_down"}, ["has been silent", "land by itself in", "Post 1 of ring is empty"]),
        ({"type": "pilot"}, ["flown by a pilot", "sends it nothing"]),
        ({"type": "gps_lost"}, ["has no GPS"]),
        ({"type": "vehicle_lost"}, ["does not hear its autopilot"]),
        ({"type": "drain", "factor": 12}, ["has turned home by itself"]),
        ({"type": "disk_full", "vehicle": None}, ["journal cannot be written", "Nothing launches"]),
        ({"type": "wind", "speed": 6, "from": 0, "vehicle": None}, ["over the limit of 2 m/s"]),
    ],
)
def test_a_fault_is_told_with_what_is_done_about_it(fault, words):
    with watched(yard(posts=1, count=2)) as stage:
        stage.estimate_wind()
        stage.run(190 if fault["type"] == "link_down" else 60)
        stage.inject({key: value for key, value in ({"vehicle": stage.aloft[0]} | fault).items() if value is not None})
        stage.until(lambda: all(each in stage.active for each in words), 60)
        assert all(alert.action and alert.t >= 60 for alert in stage.picture.alerts if alert.active)
        stage.run(6)
        notices = [alert.text for alert in stage.picture.alerts if alert.level == "info"]
        assert notices == []


def test_a_notice_is_shown_only_if_no_alert_tells_it():
    book = AlertBook()
    book.note(10, Topic.UNCOVERED.notice("gate", lapse="post 3 is empty at 9 s"))
    book.note(10, Topic.UNCOVERED.notice("fence", lapse="post 4 is empty at 9 s"))
    [need] = needs_of("fence", Standing(covers=(Cover("post", "4", "4", is_held=False, is_gap=True),)))
    for now in (10, 13, 16):
        book.review([need.trouble._replace(patience=3)], now)
    shown = [(alert.text, alert.active) for alert in book.alerts()]
    assert shown == [("Post 4 of fence is empty", True), ("gate: post 3 is empty at 0:09", False)]


def test_an_intruder_is_an_alert_while_on_site_and_says_who_follows():
    crossing = {"at": 60, "type": "intruder", "task": "ring", "speed": 2, "track": [at(140, 60), at(140, 180)]}
    with watched(yard(posts=1, count=2, events=[crossing])) as stage:
        stage.run(62)
        assert re.match(r"intruder1 has crossed ring. uav\d is on its way", stage.active)
        stage.until(lambda: re.search(r"intruder1 has crossed ring. uav\d follows", stage.active), 50)
        stage.send("cancel_task", task="ring")
        stage.run(1)
        assert "No aircraft follows" in stage.active
        stage.until(lambda: not stage.active, 60)


@pytest.mark.slow
def test_a_visit_that_missed_a_round_is_served_again_by_the_next():
    task = {"kind": "visit", "id": "masts", "sites": [at(40, 0)], "altitude": 20, "every": 90}
    events = [{"at": 0, "type": "hold"}, {"at": 92, "type": "resume"}]
    with watched(yard(count=1, tasks=[task], events=events)) as stage:
        served = []
        for seconds in (85, 10, 70, 20):
            stage.run(seconds)
            served.append(stage.picture.tasks[0].served)
        assert (served, list(stage.core.agenda.services.shortfalls)) == ([True, False, True, True], ["masts"])


@pytest.mark.slow
def test_work_that_is_left_at_the_end_is_not_served():
    tasks = [
        {"kind": "visit", "id": "masts", "sites": [at(40, 0)], "altitude": 20},
        {"kind": "search", "id": "wood", "area": {"at": at(0, 180), "radius": 70}, "swath": 40, "altitude": 50},
    ]
    with watched(yard(count=1, tasks=tasks, duration=10)) as stage:
        stage.run(8)
        assert [task.served for task in stage.picture.tasks] == [True, True]
        stage.run(4)
        assert [task.served for task in stage.picture.tasks] == [False, False]


def test_a_report_from_before_the_start_is_no_silence():
    samples = [Sample(t, "uav1", "ground", 0, 0, 0, 1, "ready", None, None) for t in (-1e6, 6)]
    assert spans(samples) == {"uav1": (Span(0, 6, "ready"),)}


def test_one_that_joins_a_guard_to_the_end_relieves_nobody():
    with watched(yard(posts=1, count=2, duration=200)) as stage:
        stage.run(60)
        [guard] = stage.aloft
        stage.inject({"type": "pilot", "vehicle": guard, "for": 20})
        stage.run(90)
        rows = stage.pictures.timeline(None).by_vehicle
        stays = any(span.planned and span.activity == "working" for span in rows[guard])
        assert not (stays and any(span.relieves for row in rows.values() for span in row if span.planned))


def test_a_false_pack_and_a_silent_agent_are_told():
    faults = [{"at": 0, "type": "false_full", "vehicle": "uav1", "charge": 0.4}]
    with watched(yard(posts=1, count=3, faults=[*faults, {"at": 0, "type": "link_down", "vehicle": "uav3"}])) as stage:
        stage.run(90)
        assert "uav3 cannot launch: its agent has been silent" in stage.active
        stage.send("recall", vehicle="uav1")
        stage.until(lambda: stage.now % 5 == 0 and "uav1 has a pack that reads full" in stage.active, 400)
        assert "uav1 is recalled" in stage.active


def test_a_crashed_coordinator_looks_stale_and_refuses_commands(guarded):
    guarded.inject({"type": "coordinator_crash", "for": 20})
    guarded.run(12)
    picture = guarded.picture
    assert picture.stale
    assert all(vehicle.silent and vehicle.heard > 10 for vehicle in picture.vehicles)
    assert {vehicle.state for vehicle in guarded.control.status().vehicles} == {"silent"}
    assert "The coordinator is down" in guarded.active
    with pytest.raises(RefusedError, match="coordinator is down"):
        guarded.send("recall")
    guarded.run(25)
    assert (guarded.picture.stale, guarded.active) == (False, "")
    assert any("coordinator is down" in alert.text for alert in guarded.picture.alerts)
    past = [span.activity for span in guarded.pictures.timeline(None).by_vehicle[guarded.aloft[0]] if not span.planned]
    assert past[-3:] == ["working", "unknown", "working"]


@pytest.mark.slow
def test_every_kind_of_task_shows_how_it_stands():
    tasks = [
        {"kind": "escort", "id": "walk", "track": [at(60, 0), at(260, 0)], "speed": 1.5, "start": 60, "altitude": 30},
        {"kind": "visit", "id": "masts", "sites": [at(-80, 0), at(-80, 60)], "altitude": 30},
        {"kind": "search", "id": "wood", "area": {"at": at(0, 180), "radius": 70}, "swath": 40, "altitude": 50},
    ]
    tankers = [{"id": "t", "track": ring(4, 150), "altitude": 100, "speed": 2, "service": 30}]
    events = [
        {"at": 60, "type": "refuel", "vehicle": "uav6"},
        {"at": 70, "type": "add_task", "task": tasks[0] | {"id": "runner", "speed": 30, "start": 100}},
    ]
    with watched(yard(count=6, fleet={"tanker": "t"}, tasks=tasks, tankers=tankers, events=events)) as stage:
        first = stage.picture
        stage.run(120)
        picture, [wood] = stage.picture, stage.pictures.coverage(None).searches
        summaries = {task.id: task.summary for task in picture.tasks if task.served}
        assert int(summaries.pop("wood").removesuffix("% searched")) == pytest.approx(100 * wood.share, abs=7)
        assert summaries == {
            "walk": "escorted, 44% of the way",
            "masts": "2 of 2 sites visited",
            "t": "1 in the queue",
        }
        assert [task.id for task in stage.pictures.layout(None).tasks] == ["walk", "masts", "wood", "t"]
        assert [(each.id, each.queue) for each in picture.subjects] == [("walk", ()), ("t", ("uav6",))]
        assert Frame(47.1, 8.2).to_local(*picture.subjects[0].at) == pytest.approx((150, 0), abs=1)
        assert wood.share > 0.3
        assert picture.coverage > first.coverage
        assert picture.layout > first.layout
        assert any("add_task refused: runner" in alert.text for alert in picture.alerts)
        assert msgspec.json.encode([picture, wood, stage.pictures.routes(None), stage.pictures.timeline(None)])


def test_the_layout_follows_the_events():
    events = [
        {"at": 10, "type": "keep_out", "zone": {"at": at(300, 0), "radius": 20}, "for": 10},
        {"at": 30, "type": "cancel_task", "task": "ring"},
    ]
    layouts = [layout_of(built(yard(events=events)), t, "replay") for t in (0, 10, 20, 30)]
    assert [(len(each.keep_outs), len(each.tasks)) for each in layouts] == [(0, 1), (1, 1), (0, 1), (0, 0)]
    assert len({each.version for each in layouts}) == 4


def test_coverage_is_a_few_corners_where_the_cells_are():
    grid, frame = Grid(Search(id="s", altitude=30, area=((0, 0), (900, 600), (500, 1200)), swath=30), 2), Frame(47, 8)
    seen, owed = grid.blank(), grid.open_cells(Zones())
    assert patches(grid, seen) == []
    grid.paint(seen, np.array([400 + 500j, 600 + 700j]), 40)
    found = searched("s", share_of(seen, owed), patches(grid, seen & owed), frame)
    [[outline]] = found.patches
    drawn, true = (
        shapely.Polygon([frame.to_local(*each) for each in outline]),
        shapely.LineString([(400, 500), (600, 700)]).buffer(40),
    )
    assert len(outline) < 60
    assert drawn.symmetric_difference(true).area < 0.1 * true.area
    assert found.share == pytest.approx(true.area / 390_000, rel=0.02)


def test_spans_show_silence_and_only_true_reliefs():
    def work(vehicle, times, east, activity="working"):
        return [Sample(t, vehicle, "air", east, 0, 30, 0.5, activity, "ring", 1) for t in times]

    samples = work("old", range(100), 0) + work("old", range(100, 110), 0, "returning")
    samples += work("new", range(97, 200), 5) + work("neighbour", [*range(20, 150), *range(180, 200)], 30)
    found = spans(sorted(samples))
    assert found["new"] == (Span(97, 199, "working", "ring", relieves="old"),)
    assert found["neighbour"] == (
        Span(20, 149, "working", "ring"),
        Span(149, 180, "unknown"),
        Span(180, 199, "working", "ring"),
    )
    assert spans(sorted(samples), tankers={"ring"})["new"][0].relieves is None


def test_many_alike_are_one_alert_and_history_is_bounded():
    book = AlertBook()
    silent = [Trouble("aircraft are silent", f"u{n}", "warning", f"u{n} is silent", "Wait.") for n in range(200)]
    book.review([*silent, Trouble("disk", "", "alarm", "Full", "Free it.")], 5)
    for n in range(100):
        book.note(n, Topic.OTHER.notice(text=f"notice {n}"))
    texts = [alert.text for alert in book.alerts()]
    assert texts[:3] == ["Full", "200 aircraft are silent: u0, u1, u2, u3 and 196 more", "notice 99"]
    assert len(texts) == 32
