"""An agent does less while its aircraft stands or hovers, and loses no time by that."""

import pytest

from roost_protocol.clock import TICK
from tests.missions import yard
from tests.stage import on_stage

SETPOINT = "SET_POSITION_TARGET_GLOBAL_INT"


def guard(stage):
    stage.run(70)
    (name,) = stage.aloft
    return name


def setpoints(stage, name, seconds):
    inbox, count = stage.simulation.port(name).inbox, 0
    for _ in range(round(seconds / TICK)):
        stage.step()
        count += sum(message.get_type() == SETPOINT for message in inbox)
    return count


def reports(stage, name, seconds):
    times = set()
    for _ in range(round(seconds / TICK)):
        stage.step()
        times.add(stage.core.fleet[name].received)
    return len(times) - 1


@pytest.mark.parametrize(("firmware", "hovering"), [("ardupilot", 20), ("px4", 40)])
def test_only_arducopter_gets_fewer_setpoints_in_a_hover_and_none_does_under_way(firmware, hovering):
    with on_stage(yard(posts=1, count=2, fleet={"firmware": firmware})) as stage:
        name = guard(stage)
        assert setpoints(stage, name, 10) == hovering
        stage.send("recall")
        stage.until(lambda: max(map(abs, stage.truth[name].velocity)) > 1, within=15)
        assert setpoints(stage, name, 5) == 20


def test_one_that_stands_with_no_order_reports_half_as_often_as_one_that_flies():
    with on_stage(yard(posts=1, count=2)) as stage:
        name = guard(stage)
        (spare,) = stage.truth.keys() - {name}
        assert reports(stage, name, 10.25) == 20
        assert reports(stage, spare, 10.25) == 10
        assert stage.core.fleet[spare].report.next_in == 1


def test_one_that_stands_answers_its_order_as_soon_as_any():
    with on_stage(yard(posts=1, count=2, task={"start": 90})) as stage:
        stage.until(lambda: any(each.proposed for each in stage.core.fleet.values()), within=120)
        stage.until(lambda: any(each.flight for each in stage.core.fleet.values()), within=0.75)
        assert not any(each.proposed for each in stage.core.fleet.values())


def test_one_that_stands_takes_no_lost_position_for_a_slow_port(monkeypatch):
    with on_stage(yard(posts=1, count=1, task={"start": 200})) as stage:
        stage.run(30)
        kind = type(stage.simulation.port("uav1"))
        receive, problems = kind.receive, set()

        def without_the_latest_position(port):
            messages = receive(port)
            positions = [each for each in messages if each.get_type() == "GLOBAL_POSITION_INT"]
            return [each for each in messages if len(positions) < 2 or each is not positions[-1]]

        monkeypatch.setattr(kind, "receive", without_the_latest_position)
        for _ in range(20):
            stage.step()
            problems.add(stage.core.fleet["uav1"].report.problem)
        assert problems == {None}
