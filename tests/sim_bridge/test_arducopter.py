"""What the built-in ArduCopter accepts, refuses, ignores and times out."""

from collections import Counter
from math import dist, inf, nan

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_mission.faults import ChargerDown
from roost_protocol.flight.config import Extent
from tests.sim_bridge.bench import (
    GUIDED,
    LAND,
    LOITER,
    RTL,
    STABILIZE,
    Bench,
    command_message,
    mission,
    one,
    setpoint_message,
)

PRE_ARM = 1 << 28


def take_off(client, height=10):
    return client.command(22, 0, 0, 0, 0, 0, 0, height)


def test_only_heartbeats_come_unasked():
    bench = Bench(mission(2))
    bench.wait(10)
    heard = bench.clients[1].heard
    assert [message.get_type() for message in heard] == ["HEARTBEAT"] * 11
    beat = heard[-1]
    assert (beat.get_srcSystem(), beat.get_srcComponent()) == (2, 1)
    assert (beat.autopilot, beat.custom_mode, beat.base_mode & 128, beat.system_status) == (3, STABILIZE, 0, 3)


@pytest.mark.parametrize(("microseconds", "count"), [(2e6, 5), (4e5, 25), (250_000, 40), (1000, 40), (0, 0), (-1, 0)])
def test_rates_are_as_asked_but_at_most_one_a_step(microseconds, count):
    bench, client = one()
    client.command(511, 33, 1e6)
    assert client.command(511, 33, microseconds) == 0
    client.heard.clear()
    bench.wait(10)
    assert len(client.all("GLOBAL_POSITION_INT")) == count


def test_a_request_brings_one_message():
    bench, client = one()
    client.ask("BATTERY_STATUS")
    bench.wait(5)
    assert len(client.all("BATTERY_STATUS")) == 1


@pytest.mark.parametrize(
    ("command", "result"),
    [
        ((31010,), 3),
        ((511, 9999, 1e6), 2),
        ((511, 33, nan), 2),
        ((511, nan, 1e6), 2),
        ((512, 9999), 4),
        ((176, 1, 99), 4),
        ((176, 1, nan), 4),
        ((176, 0, GUIDED), 2),
        ((176, inf, GUIDED), 2),
        ((400, 0.5), 3),
        ((179, 0, 0, 0, 0, 91, 0, 0), 4),
    ],
)
def test_unknown_and_malformed_commands_are_refused(command, result):
    bench, client = one()
    bench.wait(3)
    assert client.command(*command) == result


def test_messages_for_another_system_are_ignored():
    bench, client = one()
    client.port.send(command_message(176, 1, GUIDED, system=2))
    client.port.send(command_message(512, 1, system=1))
    bench.wait(2)
    assert [(ack.command, ack.target_system, ack.target_component) for ack in client.all("COMMAND_ACK")] == [
        (512, 255, 191)
    ]
    assert client.last("HEARTBEAT").custom_mode == STABILIZE


def test_older_and_newer_forms_of_command_work_too():
    bench, client = one()
    client.port.send(mavlink.MAVLink_set_mode_message(1, 1, LOITER))
    assert client.ask("HEARTBEAT").custom_mode == LOITER
    client.arm()
    client.port.send(mavlink.MAVLink_command_int_message(1, 1, 6, 22, 0, 0, 0, 0, 0, 0, 0, 0, 7.0))
    bench.wait(13)
    assert client.truth.position[2] == pytest.approx(7, abs=0.01)


def test_it_does_not_arm_before_it_has_a_position_though_its_checks_pass_in_stabilize():
    bench, client = one()
    assert client.ask("SYS_STATUS").onboard_control_sensors_health & PRE_ARM
    assert client.command(176, 1, GUIDED) == 0
    assert client.command(400, 1) == 4
    assert client.last("STATUSTEXT").text == "PreArm: Need Position Estimate"
    assert not client.ask("SYS_STATUS").onboard_control_sensors_health & PRE_ARM
    assert client.ask("GLOBAL_POSITION_INT").lat == 0
    bench.wait(3 - bench.now)
    assert client.ask("SYS_STATUS").onboard_control_sensors_health & PRE_ARM
    assert client.ask("GPS_RAW_INT").fix_type == 3
    assert client.command(400, 1) == 0
    assert client.ask("HEARTBEAT").base_mode & 128


def test_it_does_not_arm_with_an_empty_battery():
    bench, client = one(charge=0.0)
    bench.wait(3)
    assert client.command(400, 1) == 4
    assert "Battery" in client.last("STATUSTEXT").text


def test_it_lands_slowly_disarms_and_does_not_arm_again_in_land():
    bench, client = one()
    client.take_off(30)
    client.command(21)
    bench.until(lambda: client.truth.position[2] < 20)
    assert client.truth.velocity[2] == -1.5
    assert client.ask("EXTENDED_SYS_STATE").landed_state == 4
    bench.until(lambda: client.truth.position[2] < 10)
    assert client.truth.velocity[2] == -0.5
    bench.until(lambda: client.truth.state == "ground")
    assert bench.until(lambda: not client.truth.armed) == pytest.approx(2.5, abs=0.25)
    beat = client.ask("HEARTBEAT")
    assert (beat.custom_mode, beat.base_mode & 128) == (LAND, 0)
    assert client.ask("EXTENDED_SYS_STATE").landed_state == 1
    assert client.command(400, 1) == 4
    assert client.last("STATUSTEXT").text == "Arm: LAND mode not armable"
    client.arm()


def test_it_disarms_after_ten_idle_seconds():
    bench, client = one()
    client.arm()
    assert bench.until(lambda: not client.truth.armed) == 10


def test_it_disarms_in_the_air_only_by_force():
    bench, client = one(wind_limit=0)
    client.take_off()
    assert client.command(400, 0) == 4
    assert client.command(400, 0, 21196) == 0
    bench.wait(8)
    assert bench.broken() == [("terrain", "a")]


def test_take_off_needs_guided_armed_landed_and_a_height():
    bench, client = one()
    bench.wait(3)
    client.command(176, 1, GUIDED)
    assert take_off(client) == 4
    client.command(176, 1, LOITER)
    client.command(400, 1)
    assert take_off(client) == 4
    client.command(176, 1, GUIDED)
    assert [take_off(client, height) for height in (0, -5, nan, 10)] == [4, 4, 4, 0]
    assert bench.until(lambda: client.truth.state == "air") == 5.5
    assert client.ask("EXTENDED_SYS_STATE").landed_state == 3
    assert take_off(client, 20) == 4
    bench.wait(8)
    assert client.truth.position == pytest.approx((0, 0, 10), abs=0.01)


def test_no_setpoint_lifts_a_landed_vehicle_and_one_cancels_a_take_off():
    bench, client = one()
    client.arm()
    take_off(client)
    for _ in range(48):
        client.port.send(setpoint_message((0, 0, 10), (0, 0, 2)))
        bench.wait()
    assert (bench.simulation.report().vehicles["a"].flights, client.truth.armed) == (0, False)


def test_setpoints_are_ignored_outside_guided():
    bench, client = one()
    client.take_off()
    client.command(176, 1, LOITER)
    client.head_for(50, 0, 20)
    bench.wait(10)
    assert client.truth.position == pytest.approx((0, 0, 20), abs=0.3)


def test_the_target_flies_on_for_its_time_out_and_then_the_vehicle_stops():
    bench, client = one()
    client.write("GUID_TIMEOUT", 3)
    client.take_off()
    client.port.send(setpoint_message((0, 0, 20), (2, 0, 0)))
    bench.wait(3)
    assert client.truth.position[0] == pytest.approx(6, abs=0.2)
    bench.wait(20)
    assert client.truth.position[0] == pytest.approx(6.8, abs=0.3)
    assert client.ask("HEARTBEAT").custom_mode == GUIDED


@pytest.mark.parametrize(
    "bad",
    [
        setpoint_message((500, 0, nan)),
        setpoint_message((500, 0, 20), (nan, 0, 0)),
        setpoint_message((500, 0, 20), (5, 0, 0), frame=11),
        setpoint_message((500, 0, 20), mask=0xFFF),
    ],
)
def test_a_bad_setpoint_stops_the_vehicle(bad):
    bench, client = one()
    client.take_off()
    client.head_for(500, 0, 20)
    bench.wait(2)
    client.port.send(bad)
    bench.wait(2.5)
    assert dist(client.truth.velocity, (0, 0, 0)) < 0.05


def test_frame_five_is_above_the_sea():
    bench, client = one()
    bench.wait(3)
    ground = client.ask("GLOBAL_POSITION_INT").alt / 1000
    assert ground == 412
    client.take_off()
    client.port.send(setpoint_message((10, -20, ground + 30), frame=5, mask=3576))
    bench.wait(15)
    assert client.truth.position == pytest.approx((10, -20, 30), abs=0.02)


def test_home_moves_at_arming_and_rtl_lands_there():
    bench, client = one(accuracy=Extent(0.0, 1.5))
    client.take_off()
    client.fly_to(30, 0, 20)
    client.land()
    bench.wait(100)
    assert abs(client.ask("GLOBAL_POSITION_INT").relative_alt) > 50
    client.arm()
    assert abs(client.ask("GLOBAL_POSITION_INT").relative_alt) < 30
    take_off(client)
    bench.wait(8)
    client.fly_to(100, 50, 8)
    client.command(176, 1, RTL)
    bench.until(lambda: client.truth.position[0] < 90)
    assert client.truth.position[2] == pytest.approx(20, abs=1.5)
    bench.until(lambda: not client.truth.armed)
    assert client.truth.position == pytest.approx((30, 0, 0), abs=0.1)


def test_a_home_set_by_command_stays():
    bench, client = one()
    bench.wait(3)
    pad = setpoint_message((30, 0, 0))
    assert client.command(179, 0, 0, 0, 0, pad.lat_int / 1e7, pad.lon_int / 1e7, 412) == 0
    client.take_off()
    client.command(20)
    bench.until(lambda: not client.truth.armed)
    assert client.truth.position == pytest.approx((30, 0, 0), abs=0.1)


def test_a_pilot_takes_over_and_leaves_it_hovering():
    bench, client = one()
    client.take_off()
    client.head_for(500, 0, 20)
    bench.wait(10)
    bench.simulation.take_over("a")
    bench.wait(5)
    assert (client.last("HEARTBEAT").custom_mode, client.last("HEARTBEAT").system_status) == (LOITER, 4)
    assert client.truth.velocity == pytest.approx((0, 0, 0), abs=0.01)
    bench.simulation.hand_back("a")
    assert client.ask("HEARTBEAT").custom_mode == LOITER


def test_the_battery_reads_as_firmware_reads_it():
    bench, client = one(charge=0.509, faults=(ChargerDown(at=0, lasts=5, station="base"),))
    assert client.ask("SYS_STATUS").battery_remaining == 100
    assert client.command(42651, 1, 50.9) == 0
    resting = client.ask("SYS_STATUS")
    assert (resting.battery_remaining, resting.current_battery) == (50, 40)
    assert resting.voltage_battery == pytest.approx(23_080, abs=50)
    bench.wait(24.5)
    assert client.ask("SYS_STATUS").battery_remaining == 50
    assert client.command(42651, 1, 100 * client.truth.charge) == 0
    client.take_off(5)
    pack = client.ask("BATTERY_STATUS")
    assert (pack.battery_remaining, pack.current_battery, pack.voltages[1]) == (60, pytest.approx(2000, abs=20), 65535)
    assert pack.voltages[0] == pytest.approx(22_600, abs=50)
    assert pack.current_consumed == pytest.approx(1320, abs=20)


def test_a_client_that_never_reads_keeps_only_the_newest_messages():
    bench, client = one()
    bench.simulation.step(1000)
    assert Counter(message.get_type() for message in client.port.receive()) == {"HEARTBEAT": 256}
