"""Preflight accepts only failsafes that bring the aircraft home or down, and a pilot who can take over."""

import pytest
from msgspec.structs import replace

from roost_agent.drivers.base import Backstop, Idle, Needs
from tests.agent.drivers.bench import AIRFRAME, PREARM, ZONES, CopterBench, Px4Bench, assert_grounded

BY_GROUND_STATION = Backstop(needs=Needs(replace(AIRFRAME, radio=False)))


@pytest.mark.parametrize(
    ("rig", "name", "wrong"),
    [
        (CopterBench, "FENCE_ACTION", 4),
        (CopterBench, "BATT_FS_CRT_ACT", 0),
        (CopterBench, "BATT_CRT_VOLT", 0),
        (CopterBench, "FS_EKF_ACTION", 2),
        (CopterBench, "RTL_ALT_FINAL", 500),
        (CopterBench, "RTL_ALT", 15000),
        (CopterBench, "RTL_LOIT_TIME", 60000),
        (CopterBench, "GUID_TIMEOUT", 5),
        (CopterBench, "OA_TYPE", 0),
        (CopterBench, "SYSID_ENFORCE", 1),
        (Px4Bench, "GF_ACTION", 2),
        (Px4Bench, "COM_LOW_BAT_ACT", 0),
        (Px4Bench, "BAT_CRIT_THR", 0.25),
        (Px4Bench, "RTL_LAND_DELAY", -1.0),
        (Px4Bench, "RTL_TYPE", 1),
        (Px4Bench, "RTL_RETURN_ALT", 150.0),
        (Px4Bench, "RTL_TIME_MARGIN", 100),
        (Px4Bench, "COM_OF_LOSS_T", 5.0),
        (Px4Bench, "COM_RC_IN_MODE", 4),
        (Px4Bench, "GF_MAX_VER_DIST", 60.0),
        (Px4Bench, "MPC_XY_VEL_MAX", 8.0),
    ],
)
def test_a_setting_that_would_strand_or_surprise_is_named(rig, name, wrong):
    assert_grounded(rig.briefed(ZONES, {name: wrong}), f"{name} is {wrong:g}; it must be")


def test_an_autopilot_without_those_settings_is_ready(rig):
    assert rig.briefed(ZONES).state.findings == ()


def test_a_critical_capacity_does_for_a_critical_voltage():
    assert CopterBench.briefed(ZONES, {"BATT_CRT_VOLT": 0, "BATT_CRT_MAH": 500}).state.findings == ()


def test_px4s_return_margin_does_not_matter_if_it_only_warns():
    assert Px4Bench.briefed(ZONES, {"RTL_TIME_MARGIN": 100, "COM_FLTT_LOW_ACT": 1}).state.findings == ()


def test_rally_points_are_named_until_they_are_removed(rig):
    bench = rig.briefed(rally_points=2)
    assert_grounded(bench, "has 2 rally points")
    bench.rally_points = 0
    bench.run(Idle(), 2)
    assert bench.state.findings == ()


def test_arducopter_needs_a_radio_unless_the_fleet_does_without():
    assert_grounded(CopterBench.briefed(health=PREARM), "no radio control is heard")
    assert CopterBench.briefed(BY_GROUND_STATION, health=PREARM).state.findings == ()


def test_a_setting_that_some_versions_lack_is_still_checked_after_an_outage():
    bench = CopterBench.briefed(ZONES, {"FENCE_ACTION": 4}, drops=lambda sent: sent.get_type() == "PARAM_REQUEST_READ")
    bench.drops = lambda sent: False
    assert_grounded(bench, "FENCE_ACTION is 4")
