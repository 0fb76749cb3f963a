"""One aircraft stops, or is late, and nobody flies into it."""

import pytest

from roost_mission.faults import AgentCrash, LinkDown, Pilot
from tests.missions import at, yard
from tests.stage import on_stage

ONE_POST = yard(count=2, task={"posts": [at(90, 0)]}, fleet={"endurance": 240}, duration=260)


def handing_over(stage):
    """Once the relief has its order: when the guard is to leave."""
    stage.until(lambda: stage.core.fleet["uav2"].flight, 200)
    return stage.core.fleet["uav1"].shift.ends


@pytest.mark.parametrize("victim", ["uav1", "uav2"])
@pytest.mark.parametrize("when", [-14, -2, 6, 14])
def test_either_may_stop_anywhere_in_a_hand_over_while_no_order_can_be_sent(victim, when):
    with on_stage(ONE_POST) as stage:
        stops = max(stage.now, handing_over(stage) + when)
        stage.until(lambda: stage.now >= stops and len(stage.aloft) == 2, 100)
        stage.simulation.inject(LinkDown(at=stage.now, lasts=70))
        stop = Pilot(victim, at=stage.now, lasts=60) if when % 4 else AgentCrash(victim, at=stage.now, lasts=30)
        stage.simulation.inject(stop)
        stage.run(75)
        assert stage.simulation.report().closest_approach > 4


def test_a_relief_moves_onto_the_spot_only_after_a_report_says_that_it_is_empty():
    def off_the_spot(link_down):
        with on_stage(yard(count=3, task={"posts": [at(90, 0)]}, fleet={"endurance": 360})) as stage:
            leaves = handing_over(stage)
            stage.run(leaves - stage.now - 2)
            if link_down:
                stage.simulation.inject(LinkDown("uav1", at=stage.now, lasts=70))
            stage.run(55)
            east, north, up = stage.truth["uav2"].position
            return max(abs(east - 90), abs(north), abs(up - 30))

    assert off_the_spot(link_down=False) < 4 < off_the_spot(link_down=True)


def test_a_late_aircraft_is_turned_from_where_it_really_is():
    with on_stage(yard(count=1, task={"posts": [at(500, 0)]})) as stage:
        stage.run(35)
        stage.restart_agent("uav1", after=14)
        aircraft = stage.core.fleet["uav1"]
        stage.until(lambda: aircraft.report.late > 16 and not aircraft.report.pause, 20)
        turned_at = stage.truth["uav1"].position[0]
        stage.send("recall")
        farthest = turned_at
        while stage.aloft:
            stage.run(1)
            farthest = max(farthest, stage.truth["uav1"].position[0])
        assert farthest - turned_at < 70
        assert stage.simulation.report().breaches == ()


def closed_pads(lasts, **rest):
    closure = {"type": "keep_out", "at": 60, "zone": {"at": at(0, 0), "radius": 50}, "for": lasts}
    return yard(count=1, task={"posts": [at(150, 0)]}, duration=100, events=[closure], **rest)


def test_pads_inside_a_passing_keep_out_are_waited_for():
    with on_stage(closed_pads(150, landing_sites=[{"id": "field", "at": at(150, 40)}])) as stage:
        report = stage.finish()
        assert abs(stage.truth["uav1"].position[0]) < 5
    assert (report.breaches, report.excused, report.ended > 210) == ((), (), True)


def test_a_landing_site_is_used_when_the_pads_stay_closed_for_longer_than_the_charge():
    with on_stage(closed_pads(2000, landing_sites=[{"id": "field", "at": at(150, 40)}])) as stage:
        stage.run(61)
        stage.until(lambda: not stage.aloft, 400)
        report = stage.simulation.report()
        assert stage.truth["uav1"].position[:2] == pytest.approx((150, 40), abs=4)
    assert (report.breaches, [each.rule for each in report.excused]) == ((), ["pad"])


def test_land_takes_a_site():
    land = {"type": "land", "at": 60, "vehicle": "uav1", "site": "field"}
    data = yard(posts=1, count=1, landing_sites=[{"id": "field", "at": at(100, 80)}], events=[land])
    with on_stage(data) as stage:
        stage.run(61)
        stage.until(lambda: not stage.aloft, 100)
        report = stage.simulation.report()
        assert stage.truth["uav1"].position[:2] == pytest.approx((100, 80), abs=4)
    assert (report.breaches, report.excused) == ((), ())
