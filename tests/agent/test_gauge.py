from random import Random

import pytest
from msgspec.structs import replace

from roost_agent.battery.gauge import Gauge
from roost_agent.drivers.base import Pack, Telemetry
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.energy import time_left

AIRFRAME = Airframe(speed=12.0, endurance=600.0, reserve=0.2)


def flying(charge, **rest):
    return Telemetry(heard=True, armed=True, airborne=True, charge=charge, **rest)


def fly(reading, seconds, airframe=AIRFRAME, start=1.0, cell=None, **others):
    """Each keyword is a function of time. Returns the gauge's charge and rate, for each second."""
    gauge, found = Gauge(), []
    alone = start is None
    gauge.read(-1.0, Telemetry(heard=True, charge=start, pack=cell and Pack(4.2), by_voltage_alone=alone), airframe)
    for tick in range(2 * seconds):
        t = tick / 2
        fields = {name: of(t) for name, of in others.items()}
        telemetry = flying(reading(t), pack=cell and Pack(cell(t)), by_voltage_alone=alone, **fields)
        gauge.read(t, telemetry, airframe, way_home=60.0)
        found.append((gauge.charge, gauge.rate))
    return found[::2]


def counted(lasts):
    return lambda t: int(100 - 100 * t / lasts) / 100


def sagging(reaches_reserve):
    """It drops 20 points at take-off, and jitters by 2."""
    random = Random(1)
    return lambda t: round(0.8 - 0.6 * t / reaches_reserve + random.uniform(-0.02, 0.02), 2) if t else 1.0


def turns_home(found, airframe=AIRFRAME):
    return next(t for t, (charge, rate) in enumerate(found) if time_left(airframe, charge, rate) < 60)


def test_it_finds_the_drain_from_whole_percents_and_never_overstates_it():
    rates = [rate for _, rate in fly(counted(430), 60)]
    assert max(rates) <= 1 / 430
    assert rates[-1] == pytest.approx(1 / 430, rel=0.1)


def test_a_climb_that_the_model_expects_is_no_rise_in_drain():
    gauge = Gauge()
    for tick in range(120):
        gauge.read(tick / 2, flying(counted(600 / 1.3)(tick / 2)), AIRFRAME, expected=1.3)
        assert gauge.rate <= 1 / 600


def test_sag_and_jitter_are_ridden_out():
    found = fly(sagging(480), 480)
    assert found[60][0] == pytest.approx(0.9, abs=0.01)
    assert 380 < turns_home(found) <= 420


def test_a_weak_pack_behind_such_a_gauge_still_turns_in_time():
    assert 220 < turns_home(fly(sagging(330), 330)) <= 330 - 40


def test_a_gauge_that_reads_high_is_not_believed_beyond_the_endurance():
    assert turns_home(fly(sagging(900), 600)) == pytest.approx(420, abs=2)


@pytest.mark.parametrize(
    "told", [{"amps": lambda t: 20 + 12 * (t > 100)}, {"drawn": lambda t: 20 * t + 12 * max(0, t - 100)}]
)
def test_a_rise_in_current_is_a_rise_in_drain_whichever_way_it_is_told(told):
    found = fly(sagging(480), 140, **told)
    assert found[99][1] == 0
    assert found[120][1] > 1.35 / 600


def test_a_learnt_curve_is_used_up_to_the_longest_flight():
    learnt = replace(AIRFRAME, gauge=((0, 0), (0.2, 0.2), (0.8, 0.99), (1, 1)))
    assert turns_home(fly(sagging(720), 720, learnt), learnt) > 600
    assert turns_home(fly(sagging(720), 720, replace(learnt, longest=0.9))) == pytest.approx(480, abs=2)


def test_the_knee_shows_in_the_voltage_of_a_pack_whose_count_is_well():
    found = fly(counted(600), 330, cell=lambda t: 4.05 - t / 1200 if t < 300 else 3.3, amps=lambda t: 20)
    assert found[299][0] == 0.5
    assert found[310][0] < 0.1


def test_with_only_a_voltage_it_goes_by_that():
    found = fly(lambda t: None, 400, start=None, cell=lambda t: 4.08 - t / 650)
    assert 200 < turns_home(found) < 290


def test_in_the_cold_a_count_ends_early():
    cold = replace(AIRFRAME, endurance=480.0, usable=0.8)
    assert fly(counted(600), 241, cold)[240][0] == pytest.approx(0.5, abs=0.015)


def test_what_the_voltage_showed_at_rest_is_taken_off_for_the_whole_flight_and_not_the_next():
    gauge = Gauge()
    gauge.read(0.0, Telemetry(heard=True, charge=1.0, pack=Pack(3.95)), AIRFRAME)
    assert (gauge.charge, gauge.topped_up) == (pytest.approx(0.66, abs=0.011), True)
    gauge.read(60.0, flying(0.9), AIRFRAME)
    assert gauge.charge == pytest.approx(0.56, abs=0.011)
    gauge.read(900.0, Telemetry(heard=True, charge=1.0, pack=Pack(4.2)), AIRFRAME)
    assert (gauge.charge, gauge.topped_up) == (1.0, False)


def test_a_pack_that_has_just_flown_is_given_time_to_recover():
    gauge = Gauge()
    gauge.read(0.0, flying(0.8), AIRFRAME)
    gauge.read(1.0, Telemetry(heard=True, charge=0.8, pack=Pack(3.85)), AIRFRAME)
    assert gauge.charge == 0.8
    gauge.read(120.0, Telemetry(heard=True, charge=0.8, pack=Pack(3.85)), AIRFRAME)
    assert gauge.charge < 0.52


def test_noise_in_the_resting_voltage_is_smoothed():
    gauge, charges = Gauge(), []
    for tick in range(80):
        gauge.read(tick / 2, Telemetry(heard=True, charge=1.0, pack=Pack(4.05 + 0.04 * (-1) ** tick)), AIRFRAME)
        charges.append(gauge.charge)
    assert max(charges[40:]) - min(charges[40:]) < 0.015


def test_on_the_flat_of_the_curve_a_count_is_believed_but_a_gain_needs_the_voltage():
    def after(*readings):
        gauge = Gauge()
        for n, (percentage, cell) in enumerate(readings):
            gauge.read(100.0 * n, Telemetry(heard=True, charge=percentage, pack=Pack(cell)), AIRFRAME)
        return gauge.charge

    assert after((0.46, 3.797)) == 0.46
    assert after((0.25, 3.75), (0.46, 3.826)) == 0.46
    assert after((0.25, 3.75), (0.46, 3.797)) == pytest.approx(0.37, abs=0.011)


def test_a_charge_that_is_not_reported_is_reckoned():
    gauge = Gauge()
    gauge.read(0.0, flying(0.8), AIRFRAME)
    gauge.read(30.0, flying(None), AIRFRAME)
    assert gauge.charge == pytest.approx(0.75)


def charging(gauge, now, percentage, cell):
    gauge.read(now, Telemetry(heard=True, charge=percentage, pack=Pack(cell, counted_down=True)), AIRFRAME)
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


def test_a_false_pack_that_never_quite_reads_full_is_not_waited_for():
    gauge = on_a_pad_that_charges_in(240.0)
    for now, percentage, cell in (0.0, 0.5, 3.84), (100.0, 0.96, 4.049), (105.0, 0.96, 4.049):
        gauge.read(now, Telemetry(heard=True, charge=percentage, pack=Pack(cell)), AIRFRAME)
    assert not gauge.topped_up
    gauge.read(130.0, Telemetry(heard=True, charge=0.96, pack=Pack(4.049)), AIRFRAME)
    assert (gauge.topped_up, gauge.is_false, gauge.charge) == (True, True, pytest.approx(0.81))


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


def test_a_pack_that_was_found_false_is_not_forgiven_on_the_flat_of_the_curve():
    gauge = Gauge(shortfall=0.25)
    gauge.read(0.0, Telemetry(heard=True, charge=0.45, pack=Pack(3.78)), AIRFRAME)
    assert gauge.charge == pytest.approx(0.2)


def test_a_voltage_that_falls_on_the_pad_is_believed_even_on_the_flat_of_the_curve():
    gauge = Gauge()
    for second in range(40):
        gauge.read(second, Telemetry(heard=True, charge=0.46, pack=Pack(3.826 if second < 20 else 3.777)), AIRFRAME)
    assert gauge.charge == pytest.approx(0.3, abs=0.02)


def test_a_pack_that_reads_lower_after_a_landing_than_before_it_is_not_recovering():
    gauge = Gauge()
    gauge.read(0.0, Telemetry(heard=True, charge=0.85, pack=Pack(4.065)), AIRFRAME)
    for second in range(1, 20):
        gauge.read(second, replace(flying(0.84), pack=Pack(3.9)), AIRFRAME)
    gauge.read(20.0, Telemetry(heard=True, charge=0.84, pack=Pack(3.88)), AIRFRAME)
    assert gauge.charge == pytest.approx(0.54, abs=0.03)
