"""A position counts only while the estimator stands by it, and while it is fresh."""

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import Idle
from tests.agent.drivers.bench import INTERVAL, THERE, CopterBench, assert_grounded, only

ADRIFT = 0b1010_0111


def test_a_position_that_the_estimator_has_given_up_is_no_fix(flying):
    flying.estimate = ADRIFT
    flying.run(THERE)
    assert (flying.state.fix, flying.state.problem) == (None, "no position fix")


def test_nothing_launches_before_there_is_an_estimate(rig):
    assert_grounded(rig.ready(estimate=ADRIFT), "no position fix")


@pytest.mark.parametrize(
    ("variances", "is_lost"), [((0.9, 0.9, 0, 0), True), ((1.7, 0, 0, 0), True), ((0, 0, 0, 3), False)]
)
def test_arducopter_has_no_fix_at_the_variances_that_set_off_its_failsafe(variances, is_lost):
    bench = CopterBench.flying()
    bench.say(mavlink.MAVLink_ekf_status_report_message(bench.estimate, *variances, 0))
    assert (bench.state.fix is None) == is_lost


def fall_behind(bench, seconds):
    for _ in range(seconds * 8):
        bench.booted += 0.125
        bench.run(Idle())


def test_telemetry_that_has_waited_in_a_queue_is_not_fresh(bench):
    fall_behind(bench, 3)
    assert bench.state.fix is None
    assert_grounded(bench, "telemetry arrives late")


@pytest.mark.parametrize("seconds", [1, 12])
def test_a_clock_that_only_drifts_is_put_right_by_a_round_trip(bench, seconds):
    """Also once it is so far behind that the heartbeats seem stale."""
    fall_behind(bench, seconds)
    query = next(each for _ in range(8) for each in only("TIMESYNC", bench.run(Idle())))
    bench.say(mavlink.MAVLink_timesync_message(1, query.ts1))
    for _ in range(8):
        bench.run(Idle())
    assert bench.state.findings == ()


def test_a_stream_that_is_not_wanted_is_stemmed_once(bench):
    asked = []
    for _ in range(8):
        bench.say(mavlink.MAVLink_highres_imu_message(*[0] * 15))
        asked += [(m.param1, m.param2) for m in only("COMMAND_LONG", bench.run(Idle())) if m.command == INTERVAL]
    assert asked == [(105, -1)]
