"""Once the zones are uploaded, they act, and so does the owner's ceiling."""

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import Backstop, Idle, Needs
from roost_protocol.flight.zones import Zones
from tests.agent.drivers.bench import (
    AIRFRAME,
    CORNERS,
    FENCE,
    FENCE_ENABLE,
    FENCE_ON,
    NO_ZONES,
    POND,
    ZONES,
    CopterBench,
    Px4Bench,
    assert_grounded,
    kinds,
    only,
)

ONLY_THE_POND = Backstop(None, (POND,), needs=Needs(AIRFRAME, zones=Zones((CORNERS,))))


def switchings(messages):
    return [(m.param1, m.param2) for m in only("COMMAND_LONG", messages) if m.command == FENCE_ENABLE]


def test_arducopter_gets_polygons_and_no_circle_or_ceiling_that_was_off():
    bench = CopterBench.ready()
    bench.driver.back_up(ZONES)
    changes = only("PARAM_SET", bench.run(Idle(), 6))
    assert [(m.param_id, m.param_value) for m in changes] == [("FENCE_TYPE", 4), ("FENCE_ENABLE", 1)]
    bench.driver.back_up(NO_ZONES)
    bench.run(Idle(), 2)
    assert (bench.fence, bench.parameters["FENCE_ENABLE"], bench.state.findings) == ([], 0, ())


@pytest.mark.parametrize(("zones", "types"), [(ZONES, 5), (ONLY_THE_POND, 7)])
def test_the_owners_ceiling_stays_and_the_polygons_are_switched_on_by_command(zones, types):
    bench = CopterBench()
    bench.parameters |= {"FENCE_ENABLE": 1, "FENCE_TYPE": 3, "FENCE_ALT_MAX": 125}
    bench.driver.back_up(zones)
    assert switchings(bench.run(Idle(), 8)) == [(1, types)]
    assert (bench.parameters["FENCE_TYPE"], bench.state.findings) == (types, ())


def test_an_owners_ceiling_below_the_missions_is_named():
    bench = CopterBench.briefed(ZONES, {"FENCE_ENABLE": 1, "FENCE_TYPE": 1, "FENCE_ALT_MAX": 100})
    assert_grounded(bench, "FENCE_ALT_MAX is 100; it must be at least 120")


def test_a_fence_that_somebody_switched_off_is_switched_on_again():
    bench = CopterBench.briefed(ZONES)
    bench.fence_on = 0
    assert switchings(bench.run(Idle(), 2)) == [(1, 4)]


def test_a_fence_parameter_that_cannot_be_set_is_named():
    assert_grounded(CopterBench.briefed(ZONES, writable=False), "FENCE_TYPE is 7; it must be 4")


def test_px4_gets_no_fence_while_it_stands_outside():
    bench = Px4Bench.briefed(ZONES, place=(480_000_000, 80_000_000))
    assert_grounded(bench, "stands outside the fence or in a keep-out")
    assert bench.fence is None
    bench.place = 470_000_000, 80_000_000
    bench.run(Idle(), 6)
    assert (len(bench.fence), bench.state.findings) == (7, ())


def test_a_fence_that_px4_drops_is_a_finding_and_is_cleared_before_it_goes_up_again():
    bench = Px4Bench.briefed(ZONES)
    bench.say(mavlink.MAVLink_statustext_message(2, b"Geofence invalid, doesn't contain Home position"))
    assert "Geofence invalid" in bench.state.problem
    assert [m.count for m in only("MISSION_COUNT", bench.run(Idle(), 8))] == [0, 7]
    assert bench.state.findings == ()


def test_px4s_home_is_freed_after_a_flight():
    bench = Px4Bench.flying()
    freed = bench.homes_here
    bench.touch_down()
    assert bench.homes_here == freed + 1


@pytest.mark.parametrize(("home", "follows"), [((470_000_000, 80_000_000), True), ((475_000_000, 80_000_000), False)])
def test_arducopters_locked_home_follows_an_aircraft_that_is_carried_off_unless_a_pilot_set_it(home, follows):
    bench = CopterBench.flying()
    bench.driver.back_up(NO_ZONES)
    bench.home = home
    bench.touch_down()
    bench.place = 470_010_000, 80_000_000
    bench.run(Idle(), 2)
    assert (bench.homes[-1][:2] == bench.place) == follows


def test_arducopters_planner_is_off_only_while_it_returns_from_a_breach():
    bench = CopterBench.briefed(ZONES, {"OA_TYPE": 3})
    bench.launch()
    bench.mode, bench.health = bench.PILOT, bench.health & ~FENCE_ON
    assert kinds(bench.run(Idle(), 3)) == {"HEARTBEAT"}
    bench.mode = bench.RETURN
    assert [m.param_value for m in only("PARAM_SET", bench.run(Idle(), 5))] == [0]
    bench.health |= FENCE_ON
    assert [m.param_value for m in only("PARAM_SET", bench.run(Idle(), 5))] == [3]


@pytest.mark.parametrize(("dent", "grounded"), [(0.0, False), (5.0, True)])
def test_arducopter_must_plan_its_return_only_where_a_straight_one_may_be_barred(dent, grounded):
    fence = (0.0, 0.0), (50.0, dent), (100.0, 0.0), (100.0, 100.0), (0.0, 100.0)
    bench = CopterBench.briefed(Backstop(FENCE, needs=Needs(AIRFRAME, zones=Zones(fence=fence))), {"OA_TYPE": 0})
    assert [finding[:7] for finding in bench.state.findings] == ["OA_TYPE"] * grounded
