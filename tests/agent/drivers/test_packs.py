"""The voltage is judged only by a number of cells that somebody has stated."""

import pytest
from msgspec.structs import replace

from roost_agent.battery.gauge import Gauge
from roost_agent.drivers.base import Backstop, Idle, Needs
from tests.agent.drivers.bench import AIRFRAME, BATTERY_RESET, CopterBench, Px4Bench, assert_grounded

UNSTATED = {"MOT_BAT_VOLT_MAX": 0, "BAT1_N_CELLS": 0}


def of_cells(cells, chemistry=None):
    return Backstop(needs=Needs(replace(AIRFRAME, cells=cells, chemistry=chemistry)))


def believed(bench):
    gauge = Gauge()
    gauge.read(0.0, bench.state, None)
    return gauge.charge


@pytest.mark.parametrize(("cells", "volts"), [(6, 21.0), (6, 21.9), (8, 29.6), (12, 43.8), (14, 52.5), (18, 66.0)])
def test_a_flat_pack_does_not_pass_for_a_full_one_of_fewer_cells(rig, cells, volts):
    bench = rig.briefed(of_cells(cells), percent=100, millivolts=round(volts * 1000) % 65536)
    assert believed(bench) < 0.2


@pytest.mark.parametrize("cells", [3, 6, 14, 16, 24])
def test_a_full_pack_of_any_size_is_believed(rig, cells):
    bench = rig.briefed(of_cells(cells), percent=100, millivolts=cells * 4200 % 65536)
    assert (believed(bench), bench.state.findings) == (1.0, ())


@pytest.mark.parametrize(
    ("chemistry", "cell", "least", "most"),
    [
        ("lihv", 4.35, 1, 1),
        ("lihv", 4.2, 0.8, 0.9),
        ("li-ion", 3.6, 0.15, 0.35),
        ("lifepo4", 3.38, 1, 1),
        ("lifepo4", 3.15, 0, 0.15),
    ],
)
def test_a_voltage_is_judged_by_the_stated_chemistry(rig, chemistry, cell, least, most):
    bench = rig.briefed(of_cells(6, chemistry), percent=100, millivolts=round(6000 * cell))
    assert least <= believed(bench) <= most
    assert bench.state.findings == ()


@pytest.mark.parametrize("cell", [4.35, 3.35])
def test_a_voltage_that_needs_a_chemistry_says_so(rig, cell):
    assert_grounded(rig.briefed(of_cells(4), percent=100, millivolts=round(4000 * cell)), "its `chemistry`")


def test_an_autopilot_with_no_percentage_is_judged_by_its_voltage(rig):
    bench = rig.briefed(of_cells(4), percent=-1, millivolts=16_080)
    assert (believed(bench), bench.state.findings) == (0.8, ())


def test_with_no_count_of_cells_nothing_launches(rig):
    assert_grounded(rig.briefed(parameters=UNSTATED), "give the fleet `cells`, or set")


def test_a_pack_of_another_count_is_named(rig):
    assert_grounded(rig.briefed(of_cells(6)), "the pack has 16 V, which is too little for 6 cells")


@pytest.mark.parametrize(("full_cell", "charge"), [(4.05, 1.0), (4.2, 0.81), (3.6, 0.81)])
def test_a_pack_is_full_at_the_voltage_that_px4_is_set_to_call_full(full_cell, charge):
    bench = Px4Bench.briefed(parameters={"BAT1_V_CHARGED": full_cell}, percent=100, millivolts=16_200)
    assert believed(bench) == pytest.approx(charge)


def test_arducopter_is_told_what_its_pack_was_charged_to():
    reset = CopterBench.briefed().expect(Idle(refilled=0.87), BATTERY_RESET)
    assert (reset.param1, int(reset.param2)) == (1, 87)


def test_a_refused_reset_is_not_repeated():
    bench = CopterBench.briefed()
    bench.expect(Idle(refilled=0.87), BATTERY_RESET)
    bench.ack(BATTERY_RESET, 4)
    assert bench.commands(Idle(refilled=0.87), 5) == []
