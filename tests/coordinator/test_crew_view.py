import pytest

from roost_protocol.flight.frame import Frame
from tests.missions import at, yard
from tests.watched import watched

BY_HAND = {"service": "manual", "crew": 1, "setup": 30, "full_charge": 0}


def kinds(stage):
    return {alarm.kind for alarm in stage.control.status().alarms}


def test_the_crew_sees_a_launch_a_landing_and_a_swap_whose_silence_is_no_alarm_until_it_is_late():
    late = [{"at": 10, "type": "late_swap", "delay": 150}]
    task = {"posts": [at(60, 0)], "altitude": 20}
    with watched(yard(count=1, station=BY_HAND, fleet={"endurance": 240}, task=task, faults=late)) as stage:
        crew = stage.control.crew
        stage.until(lambda: any(each.seconds for each in crew().launching), 30)
        stage.run(60)
        [landing], lands = crew().landing, stage.now
        assert (landing.vehicle, landing.station, landing.pad, crew().launching) == ("uav1", "base", 1, ())
        [gap] = stage.control.status().gaps
        assert gap.text.startswith("Post 1 of ring will be empty in 1:")
        assert gap.text in stage.active
        assert kinds(stage) == {"gap_foreseen"}

        stage.until(lambda: crew().waiting, 200)
        assert stage.now == pytest.approx(lands + landing.seconds, abs=25)
        stage.run(40)
        assert ([each.late for each in crew().waiting], crew().landing) == ([False], ())
        stage.until(lambda: stage.now % 1 == 0 and "late_swap" in kinds(stage), 150)
        assert crew().waiting[0].late
        stage.until(lambda: not crew().waiting[0].heard, 150)
        assert [(each.silent, each.awaits_ready) for each in stage.picture.vehicles] == [(False, True)]
        stage.until(lambda: stage.aloft, 250)
        assert kinds(stage) == {"gap_foreseen", "empty_post", "late_swap"}
        assert "unknown" not in {span.activity for span in stage.pictures.timeline(None).by_vehicle["uav1"]}


def test_clearing_the_sky_says_how_long_it_takes_and_raises_no_alarm():
    with watched(yard(posts=1, count=2)) as stage:
        stage.run(60)
        stage.send("clear_sky")
        status = stage.control.status()
        assert status.sky_clear_at == stage.picture.sky_clear_at
        stage.until(lambda: not stage.aloft, 100)
        assert stage.now == pytest.approx(status.t + status.sky_clear_in, abs=10)
        assert "Post 1 of ring is empty" in stage.active
        assert not kinds(stage)


@pytest.mark.slow
def test_a_live_customer_is_shown_where_they_say_and_leaves_no_history():
    escort = {"kind": "escort", "id": "walk", "meet": at(60, 0), "altitude": 30}
    with watched(yard(count=2, tasks=[escort])) as stage:
        stage.run(1)
        assert (stage.picture.subjects, stage.picture.tasks[0].summary) == ((), "waits for a position")
        for second in range(45):
            stage.send("position", task="walk", point=at(60, second))
            stage.run(1)
        [customer] = stage.picture.subjects
        assert Frame(47.1, 8.2).to_local(*customer.at) == pytest.approx((60, 44), abs=0.5)
        assert (stage.picture.tasks[0].summary, stage.active) == ("escorted, by live positions", "")
        assert (stage.core.events, "position" in stage.notices) == ([], False)
        stage.run(12)
        assert "No position of the customer of walk has come for" in stage.active
