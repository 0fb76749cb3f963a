"""What an autopilot tells of a false pack and of lost GPS."""

import pytest

from roost_mission.faults import FalseFull, GpsLost
from tests.sim_bridge.bench import GUIDED, LAND, one


def test_a_false_pack_lies_in_its_percentage_until_the_next_service():
    bench, client = one(charge=0.9, faults=(FalseFull(at=0, vehicle="a", charge=0.6),))
    _, honest = one(charge=0.6)
    bench.wait(30)
    resting = client.ask("SYS_STATUS")
    assert (client.truth.charge, resting.battery_remaining) == (0.6, 100)
    assert resting.voltage_battery == honest.ask("SYS_STATUS").voltage_battery
    client.take_off()
    flying = client.ask("SYS_STATUS")
    assert flying.battery_remaining == pytest.approx(100 * client.truth.charge + 40, abs=1)
    assert flying.voltage_battery < resting.voltage_battery - 500
    client.land()
    bench.wait(70)
    assert (client.truth.charge, client.truth.overstated) == (1, 0)


def test_a_false_pack_that_is_over_before_the_service_does_nothing():
    bench, client = one(charge=0.9, faults=(FalseFull(at=0, lasts=5, vehicle="a", charge=0.6),))
    bench.wait(30)
    assert client.truth.charge == 1


def test_arducopter_without_gps_lands_and_refuses_what_needs_a_position():
    bench, client = one(faults=(GpsLost(at=30, vehicle="a"),))
    client.take_off()
    bench.wait(34 - bench.now)
    assert client.last("HEARTBEAT").custom_mode == GUIDED
    bench.wait(6)
    heartbeat, position = client.last("HEARTBEAT"), client.ask("GLOBAL_POSITION_INT")
    assert (heartbeat.custom_mode, heartbeat.system_status) == (LAND, 5)
    assert (position.lat, client.ask("GPS_RAW_INT").fix_type) == (pytest.approx(473_977_000, abs=50), 1)
    assert not client.ask("EKF_STATUS_REPORT").flags & 16
    assert client.command(176, 1, GUIDED) == 4
    bench.until(lambda: not client.truth.armed)
    assert (client.command(176, 1, GUIDED), client.command(400, 1)) == (0, 4)
