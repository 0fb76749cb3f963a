import pytest

from roost_agent.drivers.base import Idle, Land, Setpoint
from tests.agent.drivers.bench import (
    ACTIVE,
    ARM,
    CRITICAL,
    NAV_LAND,
    NAV_TAKEOFF,
    SET_MODE,
    THERE,
    UP,
    Px4Bench,
    kinds,
    only,
    setpoints,
)

HOLD, OFFBOARD = Px4Bench.HOLD, Px4Bench.STEERED


@pytest.fixture
def rig():
    return Px4Bench


def test_arms_in_hold_takes_off_and_streams_before_offboard(bench):
    out = bench.launch()
    commands = only("COMMAND_LONG", out)
    assert [m.command for m in commands] == [SET_MODE, ARM, NAV_TAKEOFF, SET_MODE]
    assert (bench.mode_of(commands[0]), bench.mode_of(commands[-1])) == (HOLD, OFFBOARD)
    last = next(n for n, message in enumerate(out) if message is commands[-1])
    assert [(m.lat_int, m.alt) for m in setpoints(out[:last])][-5:] == [(470_000_000, 405.0)] * 5


@pytest.mark.parametrize(
    ("altitude", "status", "taken_over"), [(404.2, ACTIVE, False), (401.5, ACTIVE, True), (404.2, CRITICAL, True)]
)
def test_only_the_hold_that_ends_a_take_off_is_expected(bench, altitude, status, taken_over):
    bench.lift()
    bench.altitude = altitude
    bench.run(UP)
    bench.mode, bench.status = HOLD, status
    bench.run(UP, 1)
    assert (bench.state.taken_over, bench.state.steerable) == (taken_over, not taken_over)


def test_a_heartbeat_that_trails_an_ack_is_no_take_over(flying):
    flying.expect(Land(), NAV_LAND)
    flying.ack(NAV_LAND)
    flying.say(flying.heartbeat())
    flying.mode = flying.LAND
    assert flying.commands(Land(), 2) == []
    assert not flying.state.taken_over


@pytest.mark.parametrize(("mode_after", "taken_over"), [(OFFBOARD, False), (HOLD, True)])
def test_the_hold_that_ended_a_take_off_may_first_be_heard_after_offboard_is_granted(bench, mode_after, taken_over):
    bench.lift()
    bench.run(UP, 1)
    bench.obeys, bench.altitude = False, bench.altitude + 4.8
    assert bench.mode_of(bench.expect(UP, SET_MODE)) == OFFBOARD
    bench.ack(SET_MODE)
    bench.mode = HOLD
    bench.say(bench.heartbeat())
    bench.mode = mode_after
    bench.run(THERE, 1)
    assert bench.state.taken_over == taken_over


def test_the_stream_goes_on_until_the_landing_has_begun(flying):
    assert len(setpoints(flying.run(Land(), 2))) == 8
    flying.mode = flying.LAND
    assert setpoints(flying.run(Land(), 2)) == []


def test_it_leaves_offboard_on_the_ground_but_not_a_pilots_mode(bench):
    assert bench.commands(Idle(), 2) == []
    bench.mode = OFFBOARD
    assert bench.mode_of(bench.expect(Idle(), SET_MODE)) == HOLD


def test_a_restart_streams_its_way_out_of_the_failsafe_hold(rig):
    bench = rig.met_in_the_air(HOLD, status=CRITICAL)
    assert kinds(bench.run(Idle(), 10)) == {"HEARTBEAT"}
    assert bench.state.steerable
    assert kinds(bench.run(THERE, 1.5)) == {"HEARTBEAT", "SET_POSITION_TARGET_GLOBAL_INT"}
    bench.mode, bench.status = OFFBOARD, ACTIVE
    bench.run(THERE, 5)
    assert bench.state.steerable


def test_a_failsafe_hold_that_outlasts_the_stream_is_let_be(rig):
    bench = rig.met_in_the_air(HOLD, status=CRITICAL)
    assert bench.commands(THERE, 4) == []
    assert bench.state.taken_over


def test_a_pilots_hold_is_not_taken_after_a_restart(rig):
    bench = rig.met_in_the_air(HOLD, status=ACTIVE)
    assert kinds(bench.run(THERE, 2)) == {"HEARTBEAT"}
    assert bench.state.taken_over


@pytest.mark.parametrize(("stall", "taken_over"), [(2.0, False), (0.0, True)])
def test_a_failsafe_hold_is_its_own_only_after_a_stall(flying, stall, taken_over):
    flying.now += stall
    flying.mode, flying.status = HOLD, CRITICAL
    flying.run(THERE, 1)
    assert flying.state.taken_over == taken_over


def test_a_failsafe_hold_after_a_break_in_the_port_is_its_own(flying):
    flying.beating = flying.streaming = False
    flying.run(THERE, 1.25)
    flying.beating = flying.streaming = True
    flying.mode, flying.status = HOLD, CRITICAL
    flying.run(THERE, 1)
    assert flying.state.steerable


def test_between_polls_the_setpoint_moves_on_as_the_route_does(flying):
    flying.run(Setpoint(47.0, 8.0, 30.0, (0.0, 10.0, 1.0), acceleration=(0.0, 2.0, 0.0)))
    (sent,) = flying.driver.stream(flying.now + 0.2)
    assert (sent.lat_int - 470_000_000) * 0.011117 == pytest.approx(2.04, abs=0.02)
    assert (sent.alt, sent.vx, sent.afx, sent.type_mask) == (pytest.approx(430.2), pytest.approx(10.4), 2.0, 3072)


def test_nothing_is_streamed_long_after_a_poll_or_after_a_take_over(flying):
    flying.run(THERE)
    assert flying.driver.stream(flying.now + 0.6) == []
    flying.mode = flying.PILOT
    flying.run(THERE)
    assert flying.driver.stream(flying.now + 0.05) == []
