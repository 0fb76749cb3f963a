"""Flight, take-overs and restarts, on both firmwares."""

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import DriverMemory, Idle, Land
from tests.agent.drivers.bench import (
    ARM,
    MID_FLIGHT,
    NAV_LAND,
    ON_GROUND,
    SET_MODE,
    THERE,
    UP,
    kinds,
    only,
    setpoints,
)


def test_decodes_telemetry(bench):
    state = bench.state
    assert (state.fix, state.height, state.velocity, state.charge) == ((47.0, 8.0), 0.0, (2.0, 1.0, 0.5), 0.8)
    assert (state.heard, state.armed, state.airborne, state.problem) == (True, False, False, None)
    assert state.firmware == {3: "ardupilot", 12: "px4"}[bench.AUTOPILOT]


def test_encodes_setpoints(flying):
    (sent,) = setpoints(flying.run(THERE))
    assert (sent.coordinate_frame, sent.type_mask, sent.target_system) == (5, 3520, 7)
    assert (sent.lat_int, sent.lon_int, sent.alt) == (471_000_000, 82_000_000, 430.0)
    assert (sent.vx, sent.vy, sent.vz) == (2.0, 1.0, -0.5)


def test_ignores_messages_that_could_not_be_decoded(flying):
    flying.say(mavlink.MAVLink_unknown(99_999, b""))
    assert flying.state.steerable


def test_repeats_a_command_until_its_own_ack_comes(bench):
    assert [m.confirmation for m in bench.commands(UP, 1.5)] == [0, 1, 2]
    bench.ack(ARM)
    bench.ack(SET_MODE, to=(255, 190))
    bench.ack(SET_MODE, mavlink.MAV_RESULT_IN_PROGRESS)
    assert bench.expect(UP, SET_MODE).confirmation == 3


def test_a_flight_lasts_until_it_is_down_and_disarmed(flying):
    flying.expect(Land(), NAV_LAND)
    flying.mode, flying.landed = flying.LAND, ON_GROUND
    assert flying.commands(Land(), 2) == []
    assert (flying.state.airborne, flying.state.taken_over, flying.driver.memory) == (True, False, MID_FLIGHT)
    flying.touch_down()
    assert (flying.state.airborne, flying.driver.memory) == (False, DriverMemory())


def test_idle_in_the_air_sends_no_commands(flying):
    assert kinds(flying.run(Idle(), 5)) == {"HEARTBEAT"}


@pytest.mark.parametrize("mode", ["PILOT", "RETURN", "LAND"])
@pytest.mark.parametrize("want", [THERE, Land(), UP, Idle()])
def test_only_heartbeats_follow_a_take_over(flying, mode, want):
    flying.mode, flying.streaming = getattr(flying, mode), False
    assert [message.get_type() for message in flying.run(want, 5)] == ["HEARTBEAT"] * 5
    assert (flying.state.taken_over, flying.state.steerable) == (True, False)
    assert flying.driver.memory == DriverMemory(400.0, taken_over=True)


def test_an_unanswered_landing_is_not_resent_against_the_pilot(flying):
    flying.expect(Land(), NAV_LAND)
    flying.mode = flying.PILOT
    assert flying.commands(Land(), 3) == []


def test_no_command_goes_out_while_a_take_over_would_be_unseen(flying):
    flying.beating = False
    assert len(setpoints(flying.run(THERE, 4))) == 16
    assert flying.commands(Land(), 2) == []


def test_a_ground_stations_fly_to_here_is_no_hand_back(flying):
    flying.mode = flying.PILOT
    flying.run(THERE)
    flying.mode = flying.STEERED
    assert kinds(flying.run(THERE, 10)) == {"HEARTBEAT"}
    flying.driver.hand_back(flying.now)
    assert len(setpoints(flying.run(THERE))) == 1
    assert (flying.state.taken_over, flying.state.steerable) == (False, True)


def test_the_operator_hands_back(flying):
    flying.mode, flying.obeys = flying.PILOT, True
    flying.run(Idle(), 2)
    flying.driver.hand_back(flying.now)
    assert [m.command for m in flying.commands(Idle(), 1.25)] == [SET_MODE]
    assert (flying.mode, flying.state.steerable, flying.driver.memory) == (flying.STEERED, True, MID_FLIGHT)


def test_a_hand_back_ends_when_the_pilot_switches_again(flying):
    flying.mode = flying.PILOT
    flying.run(Idle())
    flying.driver.hand_back(flying.now)
    assert flying.commands(Idle(), 2)
    flying.mode = flying.RETURN
    assert kinds(flying.run(Idle(), 2)) == {"HEARTBEAT"}


def test_a_hand_back_on_the_ground_ends_the_flight(flying):
    flying.mode, flying.landed = flying.PILOT, ON_GROUND
    flying.run(THERE)
    flying.mode = flying.STEERED
    flying.run(THERE)
    flying.driver.hand_back(flying.now)
    flying.expect(THERE, NAV_LAND)
    assert (flying.state.taken_over, flying.state.steerable) == (False, False)


def test_a_take_over_ends_when_down_and_disarmed(flying):
    flying.mode = flying.RETURN
    flying.run(THERE)
    flying.touch_down()
    assert (flying.state.taken_over, flying.state.airborne) == (False, False)


def test_a_pilot_who_arms_is_not_disarmed(bench):
    bench.armed = True
    assert kinds(bench.run(Idle(), 2)) == {"HEARTBEAT"}
    assert bench.state.taken_over


def test_a_pilots_flight_counts_as_airborne_if_nothing_says_otherwise(rig):
    bench = rig.ready(landed=None)
    bench.armed = True
    bench.run(Idle())
    assert (bench.state.taken_over, bench.state.airborne) == (True, True)


def test_a_restart_takes_control_from_the_hover(rig):
    bench = rig.met_in_the_air(rig.STEERED)
    assert kinds(bench.run(Idle(), 0.5)) == {"HEARTBEAT"}
    assert (bench.state.steerable, bench.state.height, bench.state.findings) == (True, 20.0, ())
    assert setpoints(bench.run(THERE))[0].alt == 430.0


def test_a_restart_in_the_steered_mode_still_leaves_it_to_the_pilot(rig):
    bench = rig.met_in_the_air(rig.STEERED, DriverMemory(400.0, taken_over=True))
    assert kinds(bench.run(THERE, 3)) == {"HEARTBEAT"}


def test_a_restart_goes_on_landing(rig):
    bench = rig.met_in_the_air(rig.LAND)
    assert kinds(bench.run(THERE, 2)) == {"HEARTBEAT"}
    assert (bench.state.airborne, bench.state.steerable, bench.state.taken_over) == (True, False, False)


@pytest.mark.parametrize(
    ("mode", "memory", "height"),
    [
        ("PILOT", MID_FLIGHT, 20.0),
        ("RETURN", MID_FLIGHT, 20.0),
        ("PILOT", DriverMemory(400.0, taken_over=True), 20.0),
        ("STEERED", DriverMemory(), 30.0),
    ],
)
def test_a_restart_leaves_any_other_flight_alone(rig, mode, memory, height):
    bench = rig.met_in_the_air(getattr(rig, mode), memory)
    assert kinds(bench.run(THERE, 5)) == {"HEARTBEAT"}
    assert (bench.state.taken_over, bench.state.airborne, bench.state.height) == (True, True, height)


def test_a_restart_on_the_ground_forgets_the_flight(rig):
    bench = rig(DriverMemory(400.0, taken_over=True))
    assert bench.driver.memory.taken_over
    bench.run(Idle())
    assert (bench.driver.memory, bench.state.airborne) == (DriverMemory(), False)


def test_a_restart_before_lift_off_does_not_fly(rig):
    bench = rig.met_in_the_air(rig.STEERED, landed=ON_GROUND)
    assert [m.command for m in only("COMMAND_LONG", bench.run(THERE))] == [NAV_LAND]


def test_a_restart_is_not_steerable_until_the_charge_is_known(rig):
    bench = rig.met_in_the_air(rig.STEERED, streaming=False)
    bench.run(Idle())
    assert (bench.state.airborne, bench.state.steerable, bench.state.taken_over) == (True, False, False)
    bench.streaming = True
    bench.run(Idle())
    assert bench.state.steerable
