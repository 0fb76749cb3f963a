"""The layer on board: other agents, and crewed aircraft that send ADS-B."""

import pytest
from msgspec.structs import replace

import roost
from roost_mission.faults import LinkDown, Pilot, Traffic
from tests.missions import EXAMPLES, at, yard
from tests.stage import on_stage
from tests.watched import watched

NO_LINK = {"type": "link_down", "at": 70}


def crewed(begins=75, **changes):
    return {"type": "traffic", "at": begins, "vehicle": "uav1", "from": 0, "speed": 50, "altitude": 40} | changes


def far_post(**rest):
    return yard(count=1, task={"posts": [at(330, 0)], "altitude": 30}, duration=280, **rest)


def stopped_in_its_way(peers):
    """A pilot parks uav2 on the way home of uav1, and no order can be sent."""
    data = yard(count=2, task={"posts": [at(200, 0), at(200, 60)]}, duration=120, **peers)
    with on_stage(data) as stage:
        stage.run(80)
        homeward = stage.core.fleet["uav1"].flight
        stage.simulation.inject(LinkDown(at=stage.now))
        stage.simulation.inject(Pilot("uav2", at=stage.now, lasts=110))
        stage.run(2)
        parked = homeward.route.position(homeward.shift.ends + 15)
        stage.truth["uav2"].put(*parked, joined=False)
        stage.simulation._autopilots["uav2"]._flight.controller.stop()
        stage.until(lambda: not stage.truth["uav1"].flying, 160)
        return stage.simulation.report()


def test_with_no_radio_between_them_one_flies_into_another_that_a_pilot_put_on_its_route():
    assert stopped_in_its_way({}).closest_approach < 4


@pytest.mark.parametrize("loss", [0, 0.4])
def test_agents_that_hear_each_other_stop_and_go_round(loss):
    report = stopped_in_its_way({"peers": {"loss": loss}})
    assert (report.breaches, report.excused) == ((), ())
    assert report.closest_approach > 7


def test_agents_out_of_reach_do_not_hear_each_other():
    assert stopped_in_its_way({"peers": {"reach": 1}}).closest_approach < 4


def test_with_no_fault_the_radio_changes_nothing():
    def flown(**peers):
        with on_stage(yard(posts=2, count=4, fleet={"endurance": 300}, duration=330, **peers)) as stage:
            return stage.finish()

    assert flown(peers={}) == flown()


def test_the_coordinator_moves_the_fleet_out_of_a_crewed_aircraft_s_way_and_raises_an_alarm():
    with watched(far_post(faults=[crewed(loss=0.5)])) as stage:
        stage.run(110)
        assert "The aircraft CREWED1 passes near" in stage.active
        assert "traffic" in {alarm.kind for alarm in stage.control.status().alarms}
        closed = stage.pictures.layout(None)
        assert (len(closed.keep_outs), closed.version) == (1, stage.picture.layout)
        stage.run(100)
        assert "passes near" not in stage.active
        assert (stage.pictures.layout(None).keep_outs, stage.picture.layout > closed.version) == ((), True)
        report = stage.finish()
        assert "by itself" not in stage.notices
    assert (report.breaches, report.excused) == ((), ())


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
@pytest.mark.parametrize("bearing", [0, 90])
def test_with_no_ground_station_an_aircraft_leaves_a_crewed_aircraft_s_way(firmware, bearing):
    data = far_post(faults=[NO_LINK, crewed(**{"from": bearing}, loss=0.5)], fleet={"firmware": firmware})
    with on_stage(data) as stage:
        stage.run(80)
        stage.until(lambda: not stage.aloft, 300)
        report = stage.simulation.report()
    assert (report.breaches, report.excused) == ((), ())


def test_one_that_passes_high_above_moves_nobody():
    def flown(*faults):
        with on_stage(far_post(faults=faults)) as stage:
            return replace(stage.finish(), faults=()), stage.notices

    assert flown(crewed(altitude=400)) == flown()


def test_the_referee_tells_a_near_miss_and_excuses_it_only_if_there_was_no_time():
    with on_stage(far_post(faults=[crewed(warning=8)])) as stage:
        stage.run(100)
        [excused] = stage.simulation.report().excused
    assert (excused.rule, excused.vehicles) == ("separation", ("uav1", "CREWED1"))
    with on_stage(far_post(faults=[crewed()])) as stage:
        stage.run(70)
        stage.simulation.port("uav1").relays_traffic = False
        stage.run(110)
        assert [each.rule for each in stage.simulation.report().breaches] == ["separation"]


def test_those_that_a_crewed_aircraft_sends_home_with_no_link_keep_to_layers_of_their_own():
    data = yard(count=2, task={"posts": [at(150, 30), at(-150, -30)]}, faults=[NO_LINK, crewed(warning=45)])
    with on_stage(data) as stage:
        stage.run(80)
        heights = dict.fromkeys(stage.aloft, 0.0)
        while stage.aloft:
            stage.run(1)
            heights = {name: max(height, stage.truth[name].position[2]) for name, height in heights.items()}
        assert abs(heights["uav1"] - heights["uav2"]) > 5
        assert stage.simulation.report().breaches == ()


def test_one_that_steps_out_of_a_crewed_aircrafts_strip_stays_inside_the_fence():
    mission = roost.load(next(path for path in EXAMPLES if path.stem == "perimeter"))
    passing = Traffic(at=90, vehicle="uav1", bearing=189, speed=35.05, altitude=90, warning=45, loss=0.5)
    assert roost.rehearse(replace(mission, duration=150.0, faults=(passing,)), seed=8).breaches == ()


def test_each_flight_of_a_tanker_queue_has_a_refuge_of_its_own_and_all_leave_it_apart():
    mission = roost.load(next(path for path in EXAMPLES if path.stem == "tanker"))
    passing = Traffic(at=157.5, vehicle="uav2", bearing=123, speed=61, altitude=43, warning=58)
    faults = LinkDown(at=155.5, lasts=250), passing
    report = roost.rehearse(replace(mission, faults=faults), seed=1)
    assert (report.breaches, report.excused) == ((), ())
