import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import Backstop, Idle
from tests.agent.drivers.bench import (
    FAILED,
    FENCE,
    POND,
    THERE,
    ZONES,
    CopterBench,
    Px4Bench,
    assert_grounded,
    kinds,
)


def test_a_healthy_autopilot_is_soon_ready_and_then_left_in_peace(rig):
    bench = rig()
    bench.driver.back_up(Backstop())
    bench.run(Idle(), 1.5)
    assert bench.state.findings == ()
    bench.run(Idle(), 4)
    assert kinds(bench.run(Idle(), 10)) == {"HEARTBEAT"}


@pytest.mark.parametrize(
    ("name", "value", "finding"),
    [
        ("beating", False, "no heartbeat from the autopilot"),
        ("streaming", False, "no position fix"),
        ("place", (0, 0), "no position fix"),
        ("fix_type", 2, "only a 2D fix; it needs a 3D fix"),
        ("satellites", 5, "5 satellites; it needs 6"),
        ("hdop", 310, "HDOP is 3.1; it must be 2.5 or less"),
        ("percent", -1, "no battery reading"),
        ("landed", None, "does not say whether it has landed"),
        ("health", 0, "pre-arm checks fail: PreArm: Compass not calibrated"),
        ("version_1", True, "speaks only MAVLink 1"),
    ],
)
def test_a_fault_is_named_and_stops_a_launch(bench, name, value, finding):
    bench.say(mavlink.MAVLink_statustext_message(2, b"PreArm: Compass not calibrated"))
    setattr(bench, name, value)
    bench.run(Idle(), 4)
    assert_grounded(bench, finding)


@pytest.mark.parametrize(
    ("rig", "settings", "finding"),
    [
        (CopterBench, {"version": (4, 0, 7)}, "is ArduCopter 4.0.7; roost needs ArduCopter 4.1 or newer"),
        (Px4Bench, {"version": (1, 13, 3)}, "is PX4 1.13.3; roost needs PX4 1.14 or newer"),
        (CopterBench, {"vehicle_type": 1}, "MAV_TYPE_FIXED_WING; roost flies only multirotors"),
        (CopterBench, {"AUTOPILOT": 0}, "MAV_AUTOPILOT_GENERIC; roost needs ArduCopter or PX4"),
        (Px4Bench, {"parameters": {}}, "has not yet given COM_OBL_RC_ACT"),
    ],
)
def test_an_unfit_autopilot_is_named_and_given_no_fence(rig, settings, finding):
    bench = rig(**settings)
    bench.driver.back_up(ZONES)
    assert_grounded(bench, finding)
    assert bench.fence is None or "parameters" in settings


@pytest.mark.parametrize(
    ("rig", "name", "wrong", "right", "finding"),
    [
        (CopterBench, "FS_GCS_ENABLE", 0, 1, "FS_GCS_ENABLE is 0; it must be 1 (RTL)"),
        (CopterBench, "FS_GCS_TIMEOUT", 5, 45, "FS_GCS_TIMEOUT is 5; it must be from 30 to 60"),
        (Px4Bench, "NAV_DLL_ACT", 0, 2, "NAV_DLL_ACT is 0; it must be 2 (Return)"),
        (Px4Bench, "COM_DL_LOSS_T", 300, 45, "COM_DL_LOSS_T is 300; it must be from 30 to 60"),
        (Px4Bench, "COM_DLL_EXCEPT", 6, 2, "COM_DLL_EXCEPT is 6; it must be without bit 2"),
        (Px4Bench, "MPC_LAND_SPEED", 0.3, 0.7, "MPC_LAND_SPEED is 0.3; it must be at least 0.5"),
    ],
)
def test_a_wrong_parameter_is_named_until_it_is_put_right(rig, name, wrong, right, finding):
    bench = rig()
    bench.parameters[name] = wrong
    assert_grounded(bench, finding)
    bench.parameters[name] = right
    bench.run(Idle(), 1)
    assert bench.state.findings == ()


def test_parameters_are_read_again_after_a_flight(flying):
    name = flying.PARAMETERS[0][0]
    flying.parameters[name] = 0
    flying.touch_down()
    assert_grounded(flying, f"{name} is 0")


def test_a_port_that_turns_to_mavlink_2_is_fine(rig):
    bench = rig(version_1=True)
    assert_grounded(bench, "waiting for the autopilot to speak MAVLink 2")
    bench.version_1 = False
    bench.run(Idle())
    assert bench.state.findings == ()


def test_two_autopilots_on_one_port(bench):
    bench.say(bench.heartbeat(), system=8)
    bench.driver.back_up(ZONES)
    assert_grounded(bench, "two autopilots are on this port, with system ids 7 and 8")
    assert bench.fence is None
    bench.run(Idle(), 9)
    assert bench.state.findings == ()


def test_two_autopilots_with_one_system_id(bench):
    for bench.booted in (50.0, 0.0, 50.0):
        bench.run(Idle())
    assert_grounded(bench, "two autopilots are on this port, both with system id 7")


def test_the_autopilot_that_stays_is_flown(rig):
    bench = rig()
    bench.say(mavlink.MAVLink_heartbeat_message(2, 3, 1, 0, 3, 3), system=8)
    bench.run(Idle(), 5)
    bench.launch()


@pytest.mark.parametrize("asks", [mavlink.MAVLink_mission_request_int_message, mavlink.MAVLink_mission_request_message])
def test_uploads_the_zones_before_a_launch(bench, asks):
    bench.request = asks
    bench.driver.back_up(ZONES)
    assert "the fence is not yet uploaded" in bench.state.findings
    bench.run(Idle(), 5)
    assert bench.state.findings == ()
    assert [(m.command, m.param1, m.mission_type) for m in bench.fence] == [(5001, 4, 1)] * 4 + [(5002, 3, 1)] * 3
    assert [(m.x / 1e7, m.y / 1e7) for m in bench.fence] == [*FENCE, *POND]


@pytest.mark.parametrize("lost", ["MISSION_COUNT", "MISSION_ITEM_INT", "PARAM_REQUEST_READ", "COMMAND_LONG"])
def test_preflight_outlasts_loss(rig, lost):
    bench = rig(drops=lambda message: message.get_type() == lost)
    bench.driver.back_up(ZONES)
    bench.run(Idle(), 5)
    assert bench.state.findings
    bench.drops = lambda message: False
    bench.run(Idle(), 6)
    assert (bench.state.findings, len(bench.fence)) == ((), 7)


def test_a_refused_fence_is_named(bench):
    bench.fence_result = mavlink.MAV_MISSION_NO_SPACE
    bench.driver.back_up(ZONES)
    assert_grounded(bench, "refused a fence of 7 vertices: no space")


def test_new_zones_wait_for_the_ground(flying):
    flying.driver.back_up(ZONES)
    flying.run(THERE, 3)
    assert flying.fence is None
    flying.touch_down()
    flying.run(Idle(), 3)
    assert len(flying.fence) == 7


def test_home_follows_the_held_pad_at_the_height_of_the_launch(bench):
    bench.driver.back_up(Backstop(home=(47.0000123, 8.0)))
    bench.launch()
    assert set(bench.homes) == {(470_000_123, 80_000_000, 400.0)}
    bench.driver.back_up(Backstop(home=(47.5, 8.5)))
    bench.run(THERE)
    assert bench.homes[-1] == (475_000_000, 85_000_000, 400.0)


def test_a_refused_home_stops_a_launch(bench):
    bench.home_result = FAILED
    assert_grounded(bench, "refused its home position")


@pytest.mark.parametrize("silence", [0.0, 10.0])
def test_after_a_reboot_all_is_done_again(bench, silence):
    bench.driver.back_up(ZONES)
    bench.run(Idle(), 4)
    bench.now += silence
    bench.booted, bench.fence, bench.rates, bench.streaming = bench.now, None, {}, False
    bench.run(Idle(), 2)
    bench.streaming = True
    bench.run(Idle(), 6)
    assert (len(bench.fence), len(bench.rates)) == (7, 10)
    bench.launch()


def test_a_short_silence_does_not_undo_preflight(bench):
    bench.driver.back_up(ZONES)
    bench.run(Idle(), 6)
    bench.now += 4
    bench.run(Idle())
    assert bench.state.findings == ()
