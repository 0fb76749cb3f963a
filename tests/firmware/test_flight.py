"""The agent's driver flies an autopilot over a real socket: the built-in ones, and the binary that ROOST_SITL names.

Each autopilot flies one programme, and the tests read its true track.
"""

import asyncio
import os
from math import dist, hypot
from pathlib import Path

import pytest

from roost_sim.sitl.suitability import firmware_named_by
from tests.firmware.flight import CRUISE, HEIGHT, SILENCE, ready_flight
from tests.missions import at, built, yard


async def fly(firmware, binary, speed):
    mission = built(yard(posts=1, count=1, station={"pads": [at(0, 0)]}, fleet={"firmware": firmware}))
    async with ready_flight(mission, binary, speed) as flight:
        try:
            await flight.programme()
        except TimeoutError as error:
            flight.trouble = str(error)
    return flight


@pytest.fixture(scope="module", params=["ardupilot", "px4", "sitl"])
def flight(request):
    if request.param != "sitl":
        return asyncio.run(fly(request.param, None, 1000.0))
    if not os.environ.get("ROOST_SITL"):
        pytest.skip("not run on real firmware: ROOST_SITL names no binary")
    binary = Path(os.environ["ROOST_SITL"])
    return asyncio.run(fly(firmware_named_by(binary) or "ardupilot", binary, float(os.environ.get("ROOST_SPEED", 3))))


def test_it_passes_preflight_disarmed_on_its_pad(flight):
    state, _, true_state = flight.stage("preflight")
    assert (state.armed, true_state) == (False, "ground")
    assert hypot(*flight.frame.to_local(*state.fix)) < flight.airframe.on_pad
    assert state.charge > 0.95


def test_it_takes_off(flight):
    state, position, true_state = flight.stage("take-off")
    assert (state.armed, true_state) == (True, "air")
    assert 1 < position[2] < HEIGHT + flight.airframe.tube.vertical
    assert abs(state.height - position[2]) < flight.airframe.tube.vertical


def test_it_follows_setpoints_within_the_tube(flight):
    track, tube = flight.stage("tracking"), flight.airframe.tube
    assert max(dist(wanted[:2], true[:2]) for wanted, true in track) < tube.horizontal
    assert max(abs(wanted[2] - true[2]) for wanted, true in track) < tube.vertical


def test_it_lands_on_its_pad_and_has_used_charge(flight):
    state, position, true_state = flight.stage("landing")
    assert (true_state, state.taken_over) == ("ground", False)
    assert hypot(*position) < flight.airframe.tube.horizontal
    assert flight.airfield.simulation.report().lowest_charge < 0.9


def test_it_launches_a_second_time(flight):
    state, _, true_state = flight.stage("second take-off")
    assert (true_state, state.taken_over) == ("air", False)


def test_it_hovers_when_setpoints_stop(flight):
    track = flight.stage("silence")
    assert hypot(*track[0][2]) > CRUISE / 2
    late = [(position, velocity) for t, position, velocity in track if t > SILENCE - 4]
    assert max(hypot(*velocity) for _, velocity in late) < 0.5
    assert max(abs(position[2] - HEIGHT) for position, _ in late) < flight.airframe.tube.vertical


def test_it_breaks_no_rule(flight):
    flight.stage("silence")
    assert flight.airfield.simulation.report().breaches == ()
