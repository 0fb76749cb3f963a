"""Missions with rare reports, and on links that carry little."""

from itertools import pairwise

import pytest

from roost import rehearse
from roost_protocol.links.wire import frame_size
from tests.missions import at, built, yard
from tests.stage import on_stage


def limit(rate, begins=0, **rest):
    return {"at": begins, "type": "link_limit", "rate": rate, **rest}


def tapped(stage, name):
    reports, link = [], stage.programs.agents[name]._link
    send = link.send
    link.send = lambda report: (reports.append(report), send(report))
    return reports


@pytest.mark.parametrize("every", [0.25, 0.5, 2])
def test_reports_keep_the_missions_pace_and_stay_small(every):
    with on_stage(yard(posts=1, count=1, report_every=every)) as stage:
        stage.run(50)
        reports = tapped(stage, "uav1")
        for _ in range(80):
            stage.step()
            assert stage.core.fleet["uav1"].astray is None
    assert {later.clock - earlier.clock for earlier, later in pairwise(reports)} == {every}
    assert max(frame_size("uav1", report) for report in reports) < 220


def test_news_does_not_wait_for_the_next_report():
    with on_stage(yard(posts=1, count=1, report_every=2)) as stage:
        stage.run(50)
        reports = tapped(stage, "uav1")
        stage.until(lambda: reports, 2)
        stage.simulation.take_over("uav1")
        stage.until(lambda: stage.core.fleet["uav1"].report.state == "pilot", 1)
        assert reports[-1].clock - reports[0].clock <= 1


def test_a_dead_agent_is_missed_soon_after_its_report_is_due():
    with on_stage(yard(posts=1, count=1, report_every=2)) as stage:
        stage.run(50)
        stage.programs.kill_agent("uav1")
        stage.run(4.5)
        assert stage.core.fleet["uav1"].astray.cause[0] == "unsteered"


def test_a_post_is_relieved_over_a_thin_link():
    mission = yard(posts=1, count=2, fleet={"endurance": 300}, duration=240, report_every=2, faults=[limit(1000)])
    report = rehearse(built(mission))
    assert (report.verdict, report.served, report.tasks["ring"].reliefs > 0) == ("pass", True, True)


@pytest.mark.parametrize("rate", [20, 150])
def test_a_link_that_becomes_too_thin_leaves_everyone_safe(rate):
    mission = yard(count=3, fleet={"endurance": 300}, duration=240, faults=[limit(rate, 30)])
    report = rehearse(built(mission))
    assert (report.verdict, report.excused, report.served) == ("pass", (), False)
    assert {figures.state for figures in report.vehicles.values()} == {"ground"}


def test_a_backlog_of_trail_gets_through_a_thin_link():
    task = {"kind": "visit", "id": "masts", "altitude": 30, "dwell": 20, "sites": [at(80, 0), at(80, 60)]}
    faults = [{"at": 15, "type": "link_down", "for": 100}, limit(300, 115)]
    with on_stage(yard(count=1, tasks=[task], report_every=2, faults=faults)) as stage:
        stage.run(115)
        stage.until(lambda: stage.core.agenda.finished, 90)
        assert stage.finish().vehicles["uav1"].flights == 1
