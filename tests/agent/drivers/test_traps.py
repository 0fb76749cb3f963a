"""Mistakes that others have made with these firmwares."""

import math

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.battery.gauge import Gauge
from roost_agent.drivers.base import Idle, Land
from tests.agent.drivers.bench import (
    ARM,
    NAV_TAKEOFF,
    SET_MODE,
    THERE,
    UP,
    CopterBench,
    Px4Bench,
    only,
    setpoints,
)


def findings_with(rig, **parameters):
    bench = rig()
    bench.parameters = {name: value for name, value in {**bench.parameters, **parameters}.items() if value is not None}
    bench.run(Idle(), 2)
    return " | ".join(bench.state.findings)


def test_1_no_setpoint_cuts_arducopters_take_off_short():
    bench = CopterBench.ready()
    out = bench.lift()
    bench.altitude = 403.0
    assert setpoints(out + bench.run(THERE, 2)) == []
    assert (bench.state.height, bench.state.steerable) == (3.0, False)
    bench.altitude = 404.6
    assert len(setpoints(bench.run(THERE))) == 1


def test_2_px4_takes_off_to_a_height_above_sea_level():
    (take_off,) = [m for m in only("COMMAND_LONG", Px4Bench.ready().lift()) if m.command == NAV_TAKEOFF]
    assert take_off.param7 == 405.0
    assert all(map(math.isnan, (take_off.param4, take_off.param5, take_off.param6)))


def test_3_a_second_launch_leaves_land_before_it_arms(flying):
    flying.obeys = True
    flying.run(Land(), 1)
    flying.obeys = False
    flying.touch_down()
    assert flying.mode == flying.LAND
    assert [m.command for m in only("COMMAND_LONG", flying.launch())][:3] == [SET_MODE, ARM, NAV_TAKEOFF]


def test_4_the_link_failsafe_must_watch_the_agent():
    assert "SYSID_MYGCS is 255; it must be 253" in findings_with(CopterBench, SYSID_MYGCS=255)
    assert {beat.type for beat in only("HEARTBEAT", Px4Bench().run(Idle(), 2))} == {mavlink.MAV_TYPE_GCS}


def test_5_the_agent_does_not_take_a_ground_stations_id(bench):
    beats = only("HEARTBEAT", bench.run(Idle(), 10))
    assert [(beat.get_srcSystem(), beat.autopilot) for beat in beats] == [(253, 8)] * 10


@pytest.mark.parametrize(("source", "kind", "autopilot"), [((7, 191), 18, 8), ((7, 154), 26, 3), ((255, 190), 6, 8)])
def test_6_another_components_heartbeat_is_not_the_vehicles(rig, source, kind, autopilot):
    other = mavlink.MAVLink_heartbeat_message(kind, autopilot, 0, 0, 4, 3)
    bench = rig()
    bench.say(other, *source)
    assert (bench.driver.poll(bench.now, UP), bench.state.heard) == ([], False)
    bench.run(Idle(), 2)
    bench.say(other, *source)
    bench.launch()
    bench.say(other, *source)
    assert (bench.state.steerable, bench.state.armed) == (True, True)


def test_6_nor_is_another_systems_telemetry(flying):
    flying.say(mavlink.MAVLink_heartbeat_message(2, flying.AUTOPILOT, 129, flying.PILOT, 4, 3), system=8)
    flying.say(mavlink.MAVLink_global_position_int_message(0, 1, 1, 0, 0, 0, 0, 0, 0), system=8)
    assert (flying.state.steerable, flying.state.fix) == (True, (47.0, 8.0))


def test_7_rates_are_asked_for_and_again_when_they_stop(bench):
    wanted = {33: 250_000, 1: 500_000, 24: 1_000_000, 245: 500_000, 0: 500_000, 242: 5_000_000, 246: 50_000}
    wanted |= {65: 500_000}
    wanted |= {3: {193: 500_000, 168: 2_000_000}, 12: {230: 500_000, 231: 2_000_000}}[bench.AUTOPILOT]
    assert bench.rates == wanted
    bench.rates, bench.streaming = {}, False
    bench.run(Idle(), 5)
    assert bench.rates == wanted


def test_8_a_float_stored_in_px4s_integer_is_seen_for_what_it_is():
    assert findings_with(Px4Bench, COM_OBL_RC_ACT=5) == ""
    assert "COM_OBL_RC_ACT is 1084227584; it must be 5" in findings_with(Px4Bench, COM_OBL_RC_ACT=1084227584)


@pytest.mark.parametrize(("millivolts", "doubted"), [(15_200, True), (16_700, False), (65_535, False)])
def test_9_a_half_full_pack_that_reads_full_is_seen_through(rig, millivolts, doubted):
    bench = rig.ready(percent=100, millivolts=millivolts)
    gauge = Gauge()
    gauge.read(0.0, bench.state, None)
    assert (gauge.charge < 0.45, gauge.charge > 0.95) == (doubted, not doubted)


def test_10_each_launch_takes_a_new_zero(flying):
    flying.touch_down(altitude=403.0)
    flying.launch()
    assert flying.state.height == pytest.approx(4.8)
    assert (setpoints(flying.run(THERE))[0].alt, flying.homes[-1][2]) == (433.0, 403.0)


def test_11_px4_must_hold_when_the_stream_is_lost():
    assert "COM_OBL_RC_ACT is 0; it must be 5 (Hold)" in findings_with(Px4Bench, COM_OBL_RC_ACT=0)


def test_12_arducopters_parameters_are_read_by_either_name_and_unit():
    renamed = {"SYSID_MYGCS": None, "WPNAV_SPEED_UP": None, "MAV_GCS_SYSID": 253}
    assert findings_with(CopterBench, **renamed, WP_SPD_UP=2.5, LAND_SPD_MS=0.5) == ""
    assert "WP_SPD_UP is 1; it must be at least 2.2," in findings_with(CopterBench, **renamed, WP_SPD_UP=1)
    assert "WPNAV_SPEED_UP is 100; it must be at least 220," in findings_with(CopterBench, WPNAV_SPEED_UP=100)
