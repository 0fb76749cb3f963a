import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import Idle
from tests.agent.drivers.bench import (
    ARM,
    CHANGE_SPEED,
    FAILED,
    IN_AIR,
    NAV_TAKEOFF,
    SET_MODE,
    THERE,
    UP,
    CopterBench,
    only,
    setpoints,
)

GUIDED, LOITER = 4, 5


@pytest.fixture
def rig():
    return CopterBench


@pytest.fixture
def armed(bench):
    bench.obeys = True
    assert [m.command for m in bench.commands(UP, 0.5)] == [SET_MODE, ARM]
    bench.obeys = False
    return bench


def test_launch_goes_on_at_each_ack_without_waiting_for_a_heartbeat(bench):
    bench.beating = False
    mode = bench.expect(UP, SET_MODE)
    bench.ack(SET_MODE)
    arm = bench.expect(UP, ARM)
    bench.ack(ARM)
    assert not bench.state.airborne
    take_off = bench.expect(UP, NAV_TAKEOFF)
    assert bench.state.airborne
    bench.ack(NAV_TAKEOFF)
    speed = bench.expect(UP, CHANGE_SPEED)
    assert (mode.param1, mode.param2, arm.param1, arm.param2) == (1, GUIDED, 1, 0)
    assert (take_off.param7, speed.param1, speed.param2) == (5.0, 1, 12.0)


def test_a_climb_that_levels_off_low_still_ends(armed):
    armed.expect(UP, NAV_TAKEOFF)
    armed.landed, armed.altitude = IN_AIR, 403.0
    armed.run(UP, 20)
    assert armed.state.steerable


def test_a_refused_second_copy_of_the_take_off_leaves_it_airborne(armed):
    assert [m.command for m in armed.commands(UP, 0.75)] == [NAV_TAKEOFF] * 2
    armed.ack(NAV_TAKEOFF, FAILED)
    assert (armed.state.airborne, armed.state.problem) == (True, None)


def test_a_refused_take_off_disarms(armed):
    armed.expect(UP, NAV_TAKEOFF)
    armed.ack(NAV_TAKEOFF, FAILED)
    assert (armed.state.airborne, armed.state.problem, armed.driver.memory.zero) == (False, "take-off refused", None)
    assert armed.expect(UP, ARM).param1 == 0


def test_idle_disarms_on_the_ground_without_force(armed):
    disarm = armed.expect(Idle(), ARM)
    assert (disarm.param1, disarm.param2) == (0, 0)


def test_the_speed_limit_is_set_again_after_a_hand_back(flying):
    flying.mode = LOITER
    flying.run(THERE)
    flying.mode = GUIDED
    flying.run(THERE)
    flying.driver.hand_back(flying.now)
    out = flying.run(THERE)
    assert len(setpoints(out)) == 1
    assert [(m.command, m.param2) for m in only("COMMAND_LONG", out)] == [(CHANGE_SPEED, 12.0)]


def test_a_refusal_to_arm_clears_by_itself(bench):
    bench.mode = GUIDED
    bench.run(UP)
    bench.expect(UP, ARM)
    bench.ack(ARM, FAILED)
    bench.say(mavlink.MAVLink_statustext_message(2, b"Arm: Leaning"))
    assert bench.state.problem == "arming refused: Arm: Leaning"
    assert bench.commands(UP, 5) == []
    bench.expect(UP, ARM)
    assert bench.state.problem is None
