from random import Random

import pytest

from roost_sim.autopilot.battery import battery_of
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.world import World
from tests.missions import built, yard


def aloft(velocity=(0.0, 0.0, 0.0), fleet=(), **rest):
    aircraft = Aircraft(built(yard(fleet=fleet, **rest)).vehicles[0], (0.0, 0.0))
    aircraft.put(0, 0, 100, joined=False)
    aircraft.armed, aircraft.state, aircraft.velocity, aircraft.demand = True, "air", velocity, velocity
    return aircraft


def load(aircraft):
    aircraft.move(10.0, (0.0, 0.0))
    return (1 - aircraft.charge) * 48


def test_what_flight_costs():
    velocities = (0.0, 0.0, 0.0), (6.0, 0.0, 0.0), (0.0, 0.0, 2.0), (0.0, 0.0, -1.5)
    assert [load(aloft(each)) for each in velocities] == pytest.approx([1, 0.96, 1.2, 0.94])
    assert load(aloft((12.0, 0.0, 0.0), {"power": {"cruise": 1.4}})) == pytest.approx(1.4)
    assert 1.25 < load(aloft(fleet={"mass": 2, "payload": 0.4})) < 1.32
    assert 1.15 < load(aloft(temperature=-5)) < 1.25


def test_the_voltage_sags_under_load_and_falls_off_a_knee():
    pack = aloft().pack
    assert pack.cell(1.0, 0) - pack.cell(1.0, 20) == pytest.approx(0.12)
    assert pack.cell(0.08, 20) - pack.cell(0.0, 20) > 15 * (pack.cell(0.4, 20) - pack.cell(0.32, 20))


def test_packs_differ_and_by_default_none_holds_less_than_is_stated():
    lasting = [each.pack.endurance for each in World(built(yard(count=9)), Random(1)).aircraft.values()]
    assert len(set(lasting)) == 9
    assert 480 <= min(lasting) < max(lasting) <= 500


def test_a_gauge_that_goes_by_voltage_sags_and_jitters():
    aircraft = aloft(fleet={"battery": {"gauge": "voltage"}})
    gauge = battery_of(aircraft, Random(1), counts_down=True)
    readings = [gauge.read_gauge() for _ in range(20)]
    assert 0.8 < min(readings) < max(readings) - 0.02 < 0.85
    aircraft.state = "ground"
    assert gauge.read_gauge() == 1


def test_a_count_knows_nothing_of_wear():
    aircraft = aloft(fleet={"battery": {"wear": 0.52}})
    aircraft.pack.swap(1.0)
    gauge = battery_of(aircraft, Random(1), counts_down=True)
    aircraft.move(120.0, (0.0, 0.0))
    assert (gauge.read_gauge(), aircraft.charge) == pytest.approx((0.75, 0.5))
