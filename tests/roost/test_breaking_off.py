"""The one case in which an agent takes control unasked."""

import math

import pytest

from tests.missions import at, yard
from tests.roost.test_findings import fault, way_home_begins
from tests.stage import on_stage


def blinded(firmware, *more):
    faults = [fault("gps_lost", 80, 12, vehicle="uav1"), *more]
    data = yard(posts=1, count=1, duration=200, fleet={"firmware": firmware}, faults=faults)
    data["tasks"][0]["altitude"] = 60
    with on_stage(data) as stage:
        return stage.finish(within=400)


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
def test_a_blind_landing_is_broken_off_only_for_a_crewed_aircraft(firmware):
    traffic = fault("traffic", 85, 90, vehicle="uav1", speed=50, altitude=25, warning=45, **{"from": 0})
    assert [breach.rule for breach in blinded(firmware).excused] == ["pad"]
    report = blinded(firmware, traffic)
    assert (report.breaches, report.excused) == ((), ())


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
def test_a_pilot_who_takes_over_a_blind_landing_is_not_overruled_for_traffic(firmware):
    traffic = fault("traffic", 100, 90, vehicle="uav1", speed=50, altitude=25, warning=45, **{"from": 0})
    report = blinded(firmware, fault("pilot", 97, 60, vehicle="uav1"), traffic)
    assert report.breaches == ()
    assert [breach.rule for breach in report.excused] == ["separation"]


def test_a_landing_that_is_nearly_over_does_not_climb_into_traffic_that_it_cannot_escape():
    traffic = fault("traffic", 108, 60, vehicle="uav1", speed=50, altitude=20, warning=14, **{"from": 0})
    faults = [fault("gps_lost", 80, 30, vehicle="uav1"), traffic]
    with on_stage(yard(posts=1, count=1, duration=200, faults=faults)) as stage:
        stage.run(110)
        aircraft, world, gaps = stage.truth["uav1"], stage.simulation.world, []
        assert aircraft.flying
        while stage.now < 130:
            stage.step()
            gaps += [math.dist(each.position(stage.now), aircraft.position) for each in world.passers]
        assert 15 < min(gaps) < 25
        assert not aircraft.flying


def test_a_landing_is_not_broken_off_without_the_charge_to_get_home():
    fleet, post = {"endurance": 720, "reserve": 0.1, "firmware": "px4"}, {"posts": [at(900, 0)], "altitude": 100}
    data = yard(count=1, task=post, duration=900, wind_limit=6, fleet=fleet)
    t = round(way_home_begins(data)) - 3
    faults = [
        fault("wind", t - 30, 900, speed=5, **{"from": 270}),
        fault("gps_lost", t, 110, vehicle="uav1"),
        fault("traffic", t + 105, 60, vehicle="uav1", speed=50, altitude=40, warning=25, **{"from": 0}),
    ]
    with on_stage(data | {"faults": faults}) as stage:
        stage.run(t + 115)
        aircraft = stage.truth["uav1"]
        assert aircraft.flying
        stage.until(lambda: not aircraft.flying, 400)
        assert aircraft.charge > 0.1
