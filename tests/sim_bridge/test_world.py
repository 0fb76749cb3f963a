"""Drain, charging, weather and the faults that touch them."""

from math import hypot
from random import Random

import pytest

from roost_mission.faults import ChargerDown, Drain, VehicleLost
from roost_sim.world.weather import Weather
from tests.sim_bridge.bench import Bench, mission, one


def charges(bench):
    return pytest.approx([client.truth.charge for client in bench.clients], abs=1e-6)


def test_only_flight_drains_and_a_fault_multiplies_it():
    bench, client = one(faults=(Drain(at=100, lasts=60, vehicle="a", factor=1.5),))
    client.arm()
    bench.wait(5)
    assert client.truth.charge == 1
    client.take_off()
    bench.wait(40 - bench.now)
    used = []
    for _ in range(3):
        before = client.truth.charge
        bench.wait(60)
        used.append(before - client.truth.charge)
    assert [each * client.truth.pack.capacity for each in used] == pytest.approx([0.1, 0.15, 0.1], rel=1e-3)


def test_setup_passes_and_then_charge_rises_in_turn():
    bench = Bench(mission(3, charge=0.5, chargers=2))
    bench.wait(10)
    assert charges(bench) == [0.5, 0.5, 0.5]
    bench.wait(20)
    assert charges(bench) == [0.7, 0.7, 0.5]
    bench.wait(50)
    assert [client.truth.charge for client in bench.clients] == pytest.approx([1, 1, 0.6], abs=0.003)


def test_a_swap_fills_at_once_after_setup():
    bench = Bench(mission(charge=0.3, full_charge=0))
    bench.wait(9.75)
    assert charges(bench) == [0.3]
    bench.wait()
    assert charges(bench) == [1]


def test_the_first_to_land_is_served_first():
    bench = Bench(mission(2, chargers=1, full_charge=1000))
    a, b = bench.clients
    a.take_off(5)
    b.take_off(5)
    b.land()
    a.land()
    waiting = a.truth.charge
    bench.until(lambda: b.truth.charge == 1)
    assert a.truth.charge == waiting
    assert bench.until(lambda: a.truth.charge == 1) == pytest.approx(10 + (1 - waiting) * 1000, abs=0.5)


def test_arming_ends_the_service_and_frees_the_charger():
    bench = Bench(mission(2, charge=0.5, chargers=1))
    bench.wait(19.75)
    bench.clients[0].arm()
    bench.wait(14.75)
    assert charges(bench) == [0.6, 0.55]


def test_nothing_charges_off_a_pad():
    bench, client = one()
    client.take_off()
    client.fly_to(15, 0, 5)
    client.land()
    left = client.truth.charge
    bench.wait(60)
    assert client.truth.charge == left < 0.96


def test_a_charger_that_is_down_pauses():
    bench = Bench(mission(charge=0.5, faults=(ChargerDown(at=20, lasts=30, station="base"),)))
    bench.wait(50)
    assert charges(bench) == [0.6]
    bench.wait(10)
    assert charges(bench) == [0.7]


def test_a_lost_vehicle_vanishes_and_falls_silent():
    bench, client = one(faults=(VehicleLost(at=20, vehicle="a"),))
    client.take_off()
    bench.wait(20 - bench.now)
    client.heard.clear()
    bench.wait(1000)
    assert (client.truth.state, client.heard, bench.simulation.airborne, bench.broken()) == ("lost", [], 0, [])


@pytest.mark.parametrize("seed", range(5))
def test_the_breeze_gusts_within_the_limit(seed):
    weather = Weather(4.0, Random(seed))
    speeds = [hypot(*weather.wind(t / 4)) for t in range(2000)]
    assert min(speeds) < 2
    assert 3.8 < max(speeds) <= 4
