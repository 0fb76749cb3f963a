"""Only a landing that is the failsafe for a lost position, and nothing else, may be ended unasked."""

import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import Idle
from tests.agent.drivers.bench import ACTIVE, CRITICAL, POSITIONED, RADIO, THERE, CopterBench, Px4Bench

pytestmark = pytest.mark.parametrize("rig", [CopterBench, Px4Bench])


def centred(**moved):
    return [moved.get(f"chan{n}", 1500) for n in range(1, 19)]


def landing(rig, *, status=CRITICAL, estimate=0, **settings):
    """It has its position again."""
    bench = rig.flying(**{"channels": centred()} | settings)
    bench.estimate = estimate
    bench.run(THERE, 0.5)
    bench.mode, bench.status = bench.LAND, status
    bench.run(Idle(), 2)
    bench.estimate, bench.status = POSITIONED, ACTIVE
    bench.run(Idle(), 2)
    assert bench.state.taken_over
    return bench


def test_the_failsafe_is_known(rig):
    assert landing(rig).state.lands_blind


@pytest.mark.parametrize("pilots", [{"status": ACTIVE}, {"estimate": POSITIONED}], ids=["no failsafe", "another"])
def test_a_pilots_landing_is_not_taken_for_it(rig, pilots):
    assert not landing(rig, **pilots).state.lands_blind


def test_nor_is_one_that_began_while_the_port_was_silent(rig):
    bench = rig.flying(channels=centred())
    bench.beating = bench.streaming = False
    bench.run(THERE, 10)
    bench.mode, bench.status, bench.beating, bench.streaming = bench.LAND, CRITICAL, True, True
    bench.run(Idle(), 2)
    bench.status = ACTIVE
    bench.run(Idle(), 2)
    assert (bench.state.taken_over, bench.state.lands_blind) == (True, False)


def test_a_gap_in_the_heartbeats_may_hide_a_pilots_switch(rig):
    bench = landing(rig)
    bench.beating = False
    bench.run(Idle(), 4)
    bench.beating = True
    bench.run(Idle(), 1)
    assert not bench.state.lands_blind


@pytest.mark.parametrize(
    ("moved", "is_alone"),
    [({"chan1": 1510}, True), ({"chan16": 1900}, True), ({"chan1": 1600}, False), ({"chan5": 1900}, False)],
    ids=["jitter", "signal strength", "a stick", "a switch"],
)
def test_a_pilot_who_touches_the_controls_keeps_the_landing(rig, moved, is_alone):
    bench = landing(rig)
    bench.channels = centred(**moved)
    bench.run(Idle(), 0.5)
    bench.channels = centred()
    bench.run(Idle(), 10)
    assert bench.state.lands_blind is is_alone


def test_controls_that_cannot_be_seen_count_as_touched_unless_there_are_none(rig):
    assert not landing(rig, channels=None).state.lands_blind
    assert landing(rig, channels=None, health=rig().health & ~RADIO).state.lands_blind


def test_a_flat_battery_keeps_the_landing(rig):
    bench = landing(rig)
    bench.millivolts = 12_000
    bench.run(Idle(), 1)
    assert not bench.state.lands_blind


def test_so_does_one_that_the_autopilot_calls_critical(rig):
    bench, state = landing(rig), mavlink.MAV_BATTERY_CHARGE_STATE_CRITICAL
    bench.say(mavlink.MAVLink_battery_status_message(0, 0, 0, 0, [0] * 10, 0, 0, 0, 50, 0, state))
    assert not bench.state.lands_blind


def test_a_failsafe_that_goes_on_is_another_except_on_px4(rig):
    bench = landing(rig)
    bench.status = CRITICAL
    bench.run(Idle(), 1)
    assert bench.state.lands_blind is (rig is Px4Bench)
