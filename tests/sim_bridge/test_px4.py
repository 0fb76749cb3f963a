"""What the built-in PX4 accepts, refuses, ignores and times out."""

import struct
from functools import partial
from math import nan

import pytest

from roost_protocol.flight.config import LAND_HEIGHT, LAND_TIME, LAUNCH_HEIGHT, LAUNCH_TIME
from roost_sim.autopilot.firmwares import FIRMWARES
from roost_sim.autopilot.px4 import Px4
from tests.sim_bridge.bench import box, heartbeat_message, item, one, polygon, setpoint_message

POSCTL, OFFBOARD, TAKEOFF, HOLD, MISSION, RTL, LAND = (3, 0), (6, 0), (4, 2), (4, 3), (4, 4), (4, 5), (4, 6)
GCS, COMPANION = 6, 18
INT32 = 6
PRE_ARM = 1 << 28


def bytewise(number):
    return struct.unpack("<f", struct.pack("<i", number))[0]


def split(custom_mode):
    return custom_mode >> 16 & 255, custom_mode >> 24


def state(client):
    beat = client.ask("HEARTBEAT")
    return split(beat.custom_mode), beat.system_status


def ready(**fields):
    bench, client = one(firmware="px4", **fields)
    client.repeated["heartbeat"] = heartbeat_message(253, GCS)
    bench.wait(3)
    return bench, client


def take_off(client, altitude):
    return client.command(22, nan, nan, nan, nan, nan, nan, altitude)


def stream(client, *position):
    client.repeated["setpoint"] = setpoint_message(position)


def in_offboard(*position, **fields):
    bench, client = ready(**fields)
    client.command(400, 1)
    take_off(client, 422)
    bench.wait(10)
    stream(client, *position)
    bench.wait()
    assert client.command(176, 1, *OFFBOARD) == 0
    bench.wait(25)
    return bench, client


def test_telemetry_comes_unasked_and_the_heartbeat_keeps_its_rate():
    _, client = ready()
    assert client.last("HEARTBEAT").autopilot == 12
    assert {"SYS_STATUS", "GLOBAL_POSITION_INT", "CURRENT_MODE"} <= {message.get_type() for message in client.heard}
    assert all(position.lat for position in client.all("GLOBAL_POSITION_INT"))
    assert (client.command(511, 0, 200_000), client.command(511, 33, 200_000)) == (4, 0)


def test_integers_travel_as_their_bytes():
    _, client = ready()
    assert [client.read(name) for name in ("COM_OBL_RC_ACT", "COM_DL_LOSS_T", "NAV_DLL_ACT")] == [
        bytewise(n) for n in (5, 45, 2)
    ]
    assert client.read("MPC_XY_VEL_MAX") == 12
    assert client.write("COM_DL_LOSS_T", 20.0) is None


def test_an_integer_sent_by_value_echoes_well_and_is_wrong():
    bench, client = in_offboard(0, 0, 20)
    assert client.write("COM_DL_LOSS_T", 5.0, INT32) == 5.0
    client.repeated.clear()
    bench.wait(100)
    assert state(client) == (HOLD, 5)


@pytest.mark.parametrize(
    ("mode", "armable"), [(HOLD, 1), (POSCTL, 1), (LAND, 0), (RTL, 0), (OFFBOARD, 0), (MISSION, 0)]
)
def test_any_mode_is_taken_disarmed_and_the_checks_are_for_that_mode(mode, armable):
    _, client = ready()
    assert client.command(176, 1, *mode) == 0
    status = client.ask("SYS_STATUS")
    assert (status.onboard_control_sensors_health & PRE_ARM, status.onboard_control_sensors_present & PRE_ARM) == (
        armable * PRE_ARM,
        0,
    )
    assert client.command(400, 1) == 1 - armable


def test_only_a_heartbeat_of_type_gcs_lets_it_arm():
    bench, client = one(firmware="px4")
    client.repeated["heartbeat"] = heartbeat_message(253, COMPANION)
    bench.wait(3)
    assert client.command(400, 1) == 1
    assert "GCS" in client.last("STATUSTEXT").text
    client.port.send(heartbeat_message(77, GCS))
    assert client.command(400, 1) == 0
    assert bench.until(lambda: not client.truth.armed) == 10


@pytest.mark.parametrize(("altitude", "height"), [(432, 20), (nan, 2.5), (100, 0)])
def test_take_off_is_above_the_sea_and_ends_in_hold(altitude, height):
    bench, client = ready()
    client.command(400, 1)
    assert take_off(client, altitude) == 0
    bench.wait(20)
    assert client.truth.position == pytest.approx((0, 0, height), abs=0.02)
    assert (state(client)[0], client.truth.armed) == (HOLD, height > 0)


def test_zero_for_latitude_and_longitude_is_a_place():
    bench, client = ready()
    client.command(400, 1)
    client.command(22, 0, 0, 0, 0, 0, 0, 432)
    bench.wait(20)
    assert client.truth.position[1] < -50


def test_launch_and_landing_fit_the_time_that_routes_allow():
    bench, client = ready()
    take_off(client, 412 + LAUNCH_HEIGHT)
    client.command(400, 1)
    bench.until(lambda: split(client.last("CURRENT_MODE").custom_mode) == HOLD)
    assert bench.now - 3 < LAUNCH_TIME
    bench, client = in_offboard(0, 0, LAND_HEIGHT)
    assert client.land() < LAND_TIME - 1
    assert bench.broken() == []


@pytest.mark.parametrize(("frame", "result"), [(5, 0), (6, 0), (11, 0), (0, 1), (3, 1)])
def test_offboard_needs_a_fresh_setpoint_in_a_frame_that_it_knows(frame, result):
    bench, client = ready()
    client.command(400, 1)
    client.port.send(setpoint_message((0, 0, 10), frame=frame))
    bench.wait(1)
    assert client.command(176, 1, *OFFBOARD) == 1
    client.port.send(setpoint_message((0, 0, 10), frame=frame))
    assert client.command(176, 1, *OFFBOARD) == result


def test_a_lost_stream_holds_and_offboard_resumes_with_it():
    bench, client = in_offboard(30, 0, 20)
    assert client.truth.position == pytest.approx((30, 0, 20), abs=0.05)
    del client.repeated["setpoint"]
    bench.wait(1)
    modes = client.last("CURRENT_MODE")
    assert (split(modes.custom_mode), split(modes.intended_custom_mode)) == (HOLD, OFFBOARD)
    assert state(client) == (HOLD, 5)
    stream(client, 0, 0, 20)
    assert state(client) == (OFFBOARD, 4)


def test_a_dead_agent_means_a_hover_and_then_a_return():
    bench, client = in_offboard(100, 0, 20)
    client.repeated.clear()
    assert bench.until(lambda: split(client.last("CURRENT_MODE").custom_mode) == RTL) == pytest.approx(50, abs=1)
    client.repeated["heartbeat"] = heartbeat_message(253, GCS)
    stream(client, 100, 0, 20)
    bench.until(lambda: client.truth.position[0] < 90)
    assert (state(client), round(client.truth.position[2])) == ((RTL, 5), 20)
    bench.until(lambda: not client.truth.armed)
    assert client.truth.position == pytest.approx((0, 0, 0), abs=0.1)
    assert bench.broken() == []


def test_from_the_factory_a_dead_agent_leaves_it_in_posctl(monkeypatch):
    monkeypatch.setitem(FIRMWARES, "px4", partial(Px4, factory=True))
    bench, client = in_offboard(0, 0, 20)
    client.repeated.clear()
    bench.wait(100)
    assert state(client) == (POSCTL, 5)


def test_it_disarms_two_seconds_after_it_detects_a_landing_and_is_back_in_offboard():
    bench, client = in_offboard(0, 0, 20)
    client.command(21)
    bench.until(lambda: client.truth.state == "ground")
    assert bench.until(lambda: not client.truth.armed) == pytest.approx(3.75, abs=0.25)
    assert state(client)[0] == OFFBOARD
    assert client.command(400, 1) == 0
    bench.wait(6)
    assert client.truth.flying


def test_only_the_parameter_raises_the_speed():
    bench, client = in_offboard(5000, 0, 20, speed=18)
    assert client.truth.velocity[0] == pytest.approx(18, abs=3)
    client.write("MPC_XY_VEL_MAX", 8)
    client.command(178, 1, 15)
    bench.wait(10)
    assert client.truth.velocity[0] == pytest.approx(8)


def test_a_fence_holds_it_until_a_mode_is_asked_for():
    bench, client = in_offboard(0, 0, 20)
    client.write("GF_ACTION", bytewise(2), INT32)
    assert client.upload(1, polygon(5001, box(-50, -50, 50, 50))) == 0
    stream(client, 200, 0, 20)
    bench.wait(30)
    assert state(client) == (HOLD, 5)
    assert 50 < client.truth.position[0] < 100
    stream(client, 0, 0, 20)
    client.command(176, 1, *OFFBOARD)
    bench.wait(20)
    assert (state(client), round(client.truth.position[0])) == ((OFFBOARD, 4), 0)


def test_it_returns_to_the_nearest_rally_point():
    bench, client = in_offboard(50, 0, 20)
    assert client.upload(2, [item(5100, (30, 0)), item(5100, (200, 0))]) == 0
    client.command(20)
    bench.until(lambda: not client.truth.armed)
    assert client.truth.position == pytest.approx((30, 0, 0), abs=0.1)


@pytest.mark.parametrize(("action", "expected"), [(0, (OFFBOARD, 4)), (2, (LAND, 5))])
def test_a_low_battery_only_warns_unless_told_otherwise(action, expected):
    bench, client = in_offboard(0, 0, 40)
    client.write("COM_LOW_BAT_ACT", bytewise(action), INT32)
    client.write("COM_FLTT_LOW_ACT", bytewise(0), INT32)
    client.truth.charge = 0.069
    bench.wait(7)
    assert (client.ask("BATTERY_STATUS").charge_state, state(client)) == (3, expected)


def test_a_pilot_takes_over_and_leaves_it_hovering():
    bench, client = in_offboard(0, 0, 20)
    bench.simulation.take_over("a")
    bench.wait(5)
    assert split(client.last("CURRENT_MODE").intended_custom_mode) == POSCTL
    bench.simulation.hand_back("a")
    assert state(client) == (POSCTL, 4)


@pytest.mark.parametrize(("margin", "mode"), [(24, OFFBOARD), (100, RTL)])
def test_it_returns_by_itself_when_its_time_left_nears_its_margin(margin, mode):
    bench, client = in_offboard(100, 0, 20)
    client.write("RTL_TIME_MARGIN", bytewise(margin), INT32)
    client.truth.charge = 0.2
    bench.wait(7)
    assert state(client)[0] == mode


def test_a_polygon_that_home_violates_is_dropped_and_the_same_upload_is_not_looked_at_again():
    bench, client = in_offboard(0, 0, 20)
    elsewhere = polygon(5001, box(100, -50, 200, 50))
    assert [client.upload(1, elsewhere) for _ in range(2)] == [0, 0]
    bench.wait(8)
    assert [said.text[:16] for said in client.all("STATUSTEXT")] == ["Geofence invalid"]
    assert state(client) == (OFFBOARD, 4)
