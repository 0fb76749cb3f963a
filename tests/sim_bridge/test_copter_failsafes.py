"""The built-in ArduCopter's parameters, and the failsafes and fences that they set."""

from functools import partial
from math import nan

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_sim.autopilot.arducopter import ArduCopter
from roost_sim.autopilot.firmwares import FIRMWARES
from tests.sim_bridge.bench import GUIDED, LAND, LOITER, RTL, box, heartbeat_message, item, one, polygon

LINK = ("SYSID_MYGCS", "FS_GCS_ENABLE", "FS_GCS_TIMEOUT")


def state(client):
    beat = client.ask("HEARTBEAT")
    return beat.custom_mode, beat.system_status


@pytest.mark.parametrize(("factory", "values"), [(False, [253, 1, 45]), (True, [255, 0, 5])])
def test_it_is_set_up_for_roost_unless_from_the_factory(monkeypatch, factory, values):
    monkeypatch.setitem(FIRMWARES, "ardupilot", partial(ArduCopter, factory=factory))
    _, client = one()
    assert [client.read(name) for name in LINK] == values


def test_parameters_are_listed_and_set_and_unknown_ones_go_unanswered():
    _, client = one()
    listed = client.exchange(mavlink.MAVLink_param_request_list_message(1, 1), "PARAM_VALUE")
    assert [value.param_index for value in listed] == list(range(listed[0].param_count))
    assert [client.write("FENCE_TYPE", value) for value in (4.7, nan, 1000)] == [4, 4, 127]
    assert (client.read("WP_SPD"), client.write("WP_SPD", 1)) == (None, None)


@pytest.mark.parametrize(("minor", "name", "value"), [(6, "WPNAV_SPEED", 400), (7, "WP_SPD", 4)])
def test_each_release_has_its_names_and_units(monkeypatch, minor, name, value):
    monkeypatch.setitem(FIRMWARES, "ardupilot", partial(ArduCopter, release=(4, minor)))
    bench, client = one()
    assert client.ask("AUTOPILOT_VERSION").flight_sw_version >> 16 == 4 << 8 | minor
    assert client.read("MAV_GCS_SYSID") == (253 if minor == 7 else None)
    client.write(name, value)
    client.take_off()
    client.head_for(500, 0, 20)
    bench.wait(10)
    assert client.truth.velocity[0] == pytest.approx(4)


def test_a_dead_agent_means_a_hover_and_then_a_return():
    bench, client = one()
    client.repeated["heartbeat"] = heartbeat_message(253, 18)
    client.take_off()
    client.fly_to(100, 0, 20)
    client.repeated.clear()
    bench.wait(44)
    assert state(client) == (GUIDED, 4)
    bench.wait(2)
    assert state(client) == (RTL, 5)
    bench.until(lambda: not client.truth.armed)
    assert client.truth.position == pytest.approx((0, 0, 0), abs=0.1)
    assert client.command(400, 1) == 4
    assert client.last("STATUSTEXT").text == "PreArm: GCS failsafe on"
    client.port.send(heartbeat_message(253, 18))
    assert state(client) == (RTL, 3)


@pytest.mark.parametrize(("system", "mode", "after"), [(1, GUIDED, (GUIDED, 4)), (253, LOITER, (LOITER, 5))])
def test_the_failsafe_misses_no_other_system_and_leaves_a_pilot_alone(system, mode, after):
    bench, client = one()
    client.take_off()
    client.command(176, 1, mode)
    client.port.send(heartbeat_message(system, 6))
    bench.wait(60)
    assert state(client) == after


@pytest.mark.parametrize("outside", [(310, 0, 20), (0, 0, 140), (60, 0, 20)])
def test_a_setpoint_outside_any_fence_is_dropped(outside):
    bench, client = one()
    client.upload(1, [item(5004, (60, 0), 10)])
    assert client.command(207, 1) == 0
    client.take_off()
    client.head_for(*outside)
    bench.wait(5)
    assert client.truth.position == pytest.approx((0, 0, 20), abs=0.1)


@pytest.mark.parametrize(("action", "mode"), [(0, GUIDED), (1, RTL), (2, LAND)])
def test_a_breach_acts_and_the_status_stays_active(action, mode):
    bench, client = one()
    client.upload(1, polygon(5002, box(40, -30, 100, 30)))
    client.write("FENCE_ACTION", action)
    client.write("FENCE_ENABLE", 1)
    client.take_off()
    client.head_for(150, 0, 20)
    bench.until(lambda: client.truth.position[0] > 48)
    assert state(client) == (mode, 4)
    assert (client.ask("FENCE_STATUS").breach_status, client.last("FENCE_STATUS").breach_type) == (1, 3)


def test_it_does_not_arm_with_an_empty_fence_or_outside_one():
    bench, client = one()
    bench.wait(3)
    client.write("FENCE_TYPE", 4)
    assert client.command(207, 1) == 4
    client.write("FENCE_ENABLE", 1)
    assert client.command(400, 1) == 4
    client.upload(1, polygon(5001, box(10, 10, 50, 50)))
    assert client.command(400, 1) == 4
    client.upload(1, polygon(5001, box(-10, -10, 50, 50)))
    assert client.command(400, 1) == 0


@pytest.mark.parametrize(("rally", "lands"), [(130, 130), (-250, 0), (220, 0)])
def test_it_returns_to_a_rally_point_that_is_nearer_than_home(rally, lands):
    bench, client = one()
    assert client.upload(2, [item(5100, (rally, 0))]) == 0
    client.take_off()
    client.fly_to(100, 0, 20)
    client.command(20)
    bench.until(lambda: not client.truth.armed)
    assert client.truth.position[0] == pytest.approx(lands, abs=0.1)


def test_a_kind_of_fence_that_is_added_while_the_fence_is_on_waits_for_the_command():
    _, client = one()
    client.upload(1, [item(5004, (60, 0), 10)])
    for name, value in (("FENCE_TYPE", 3), ("FENCE_ENABLE", 1), ("FENCE_TYPE", 4)):
        client.write(name, value)
    assert not client.ask("SYS_STATUS").onboard_control_sensors_enabled & 1 << 20
    assert client.command(207, 1, 4) == 0
    assert client.ask("SYS_STATUS").onboard_control_sensors_enabled & 1 << 20


@pytest.mark.parametrize(("planner", "breaches"), [(0, True), (2, False)])
def test_a_return_goes_round_a_keep_out_only_with_path_planning(planner, breaches):
    bench, client = one()
    client.upload(1, polygon(5002, box(40, -30, 60, 30)))
    client.write("OA_TYPE", planner)
    client.take_off()
    client.fly_to(100, 0, 20)
    client.command(207, 1)
    client.command(176, 1, RTL)
    bench.until(lambda: not client.truth.armed)
    assert any(said.text == "Fence Breached" for said in client.all("STATUSTEXT")) == breaches
    assert client.truth.position == pytest.approx((0, 0, 0), abs=0.3)


@pytest.mark.parametrize(("action", "mode"), [(0, GUIDED), (1, LAND)])
def test_a_critical_voltage_lands_it_only_if_it_is_set_to(action, mode):
    bench, client = one()
    client.write("BATT_FS_CRT_ACT", action)
    client.take_off(40)
    client.truth.charge = 0.028
    bench.wait(12)
    assert client.ask("HEARTBEAT").custom_mode == mode


def test_it_tells_the_wind_only_once_it_knows_its_drag():
    bench, client = one(wind=None)
    client.take_off()
    client.command(511, 168, 500_000)
    bench.wait(2)
    assert client.all("WIND") == []
    client.write("EK3_DRAG_MCOEF", 0.2)
    bench.wait(2)
    assert client.last("WIND").speed > 0
