import pytest

from roost_agent.drivers.base import Pack, Telemetry
from roost_agent.gauge import Gauge
from roost_protocol.config import Airframe
from roost_protocol.wind import Winds

AIRFRAME = Airframe(speed=12.0, endurance=600.0, reserve=0.2)


def flying(charge, **rest):
    return Telemetry(heard=True, armed=True, airborne=True, charge=charge, **rest)


def test_it_finds_the_drain_from_whole_percents_and_never_overstates_it():
    gauge = Gauge()
    gauge.expect(Winds(2.0))
    for tick in range(120):
        gauge.read(tick / 2, flying(int(100 - tick / 2 / 4.3) / 100), 600.0)
        assert gauge.drain(AIRFRAME) <= 1 / 430
    assert gauge.drain(AIRFRAME) == pytest.approx(1 / 430, rel=0.1)


def test_a_wind_over_the_limit_makes_each_second_of_route_cost_more_until_it_has_dropped():
    gauge = Gauge()
    gauge.expect(Winds(2.0))
    gauge.read(0.0, flying(0.9, wind=(0.0, 2.1)), 600.0)
    assert (gauge.drain(AIRFRAME), gauge.excess_wind) == (0.0, 0.0)
    gauge.read(1.0, flying(0.9, wind=(0.0, 5.0)), 600.0)
    gauge.read(9.0, flying(0.9, wind=(0.0, 1.0)), 600.0)
    assert (gauge.drain(AIRFRAME), gauge.excess_wind) == (pytest.approx(9.5 / 7 / 600), 5.0)
    gauge.read(40.0, flying(0.9, wind=(0.0, 1.0)), 600.0)
    assert gauge.excess_wind == 0.0


def test_what_the_voltage_showed_at_rest_is_taken_off_for_the_whole_flight_and_not_the_next():
    gauge = Gauge()
    gauge.expect(Winds(2.0))
    gauge.read(0.0, Telemetry(heard=True, charge=1.0, pack=Pack(3.95)), 600.0)
    assert (gauge.charge, gauge.topped_up) == (pytest.approx(0.66, abs=0.011), True)
    gauge.read(60.0, flying(0.9), 600.0)
    assert gauge.charge == pytest.approx(0.56, abs=0.011)
    gauge.read(900.0, Telemetry(heard=True, charge=1.0, pack=Pack(4.2)), 600.0)
    assert (gauge.charge, gauge.topped_up) == (1.0, False)


def test_a_charge_that_is_not_reported_is_reckoned():
    gauge = Gauge()
    gauge.expect(Winds(2.0))
    gauge.read(0.0, flying(0.8), 600.0)
    gauge.read(30.0, flying(None), 600.0)
    assert gauge.charge == pytest.approx(0.75)


def test_wind_counts_only_against_the_part_of_the_way_that_it_can_slow():
    gauge = Gauge()
    gauge.expect(Winds(2.0))
    gauge.feel_wind(0.0, 5.0, 3.0)
    assert gauge.drain(AIRFRAME, exposed=0.5) == pytest.approx((9.5 / 7 + 1) / 2 / 600)


def charging(gauge, now, percentage, cell):
    gauge.read(now, Telemetry(heard=True, charge=percentage, pack=Pack(cell, counted_down=True)), 600.0)
    return gauge.refilled


def on_a_pad_that_charges_in(seconds):
    gauge = Gauge()
    gauge.full_charge = seconds
    return gauge


def test_a_gauge_that_counts_down_is_raised_as_far_as_both_voltage_and_time_allow():
    gauge = on_a_pad_that_charges_in(1000.0)
    assert charging(gauge, 0.0, 0.3, 3.77) is None
    assert charging(gauge, 100.0, 0.3, 4.2) == 0.4  # a charger's voltage, and not the pack's
    assert charging(gauge, 900.0, 0.4, 3.95) == 0.68
    assert charging(gauge, 1000.0, 0.68, 4.2) == 1.0


def test_a_dead_charger_or_a_site_without_one_raises_nothing():
    dead, none = on_a_pad_that_charges_in(1000.0), Gauge()
    assert [charging(dead, now, 0.3, 3.77) for now in (0.0, 5000.0)] == [None, None]
    assert [charging(none, now, 0.3, 4.2) for now in (0.0, 5000.0)] == [None, None]


def test_a_charger_that_stops_just_short_has_finished_and_makes_no_false_pack():
    gauge = on_a_pad_that_charges_in(1000.0)
    charging(gauge, 0.0, 0.3, 3.77)
    level = charging(gauge, 1000.0, 0.3, 4.16)
    assert (level, gauge.topped_up) == (0.95, False)
    charging(gauge, 1060.0, level, 4.16)
    assert (gauge.topped_up, gauge.is_false) == (True, False)


def test_a_part_charged_pack_that_read_full_at_boot_is_left_to_charge():
    gauge = on_a_pad_that_charges_in(1000.0)
    gauge.setup = 20.0
    charging(gauge, 0.0, 1.0, 3.95)
    assert not gauge.topped_up
    charging(gauge, 71.0, 1.0, 3.95)
    charging(gauge, 125.0, 1.0, 3.95)
    assert gauge.topped_up
    charging(gauge, 150.0, 1.0, 4.02)
    assert (gauge.topped_up, gauge.charge) == (False, 0.77)
