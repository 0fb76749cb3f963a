"""Keep-outs that pop up."""

import pytest

from roost_mission.faults import LinkDown
from roost_mission.model import NewKeepOut
from tests.sim_bridge.bench import Bench, box, mission, one

ZONE = NewKeepOut(at=40, zone=box(-50, 50, 50, 150))


def is_excused(until, zone=ZONE, **fields):
    """It hovers in the zone until then. That is one breach, which is judged by its whole length."""
    bench = Bench(mission(2, events=(zone,), **fields))
    bench.clients[0].take_off()
    bench.clients[0].fly_to(0, 100, 20)
    bench.wait(until - bench.now)
    report = bench.simulation.report()
    assert [breach.t for breach in report.excused + report.breaches] == [40]
    return bool(report.excused)


@pytest.mark.parametrize(
    ("faults", "due"),
    [
        ((), 100),
        ((LinkDown(at=30, lasts=50, vehicle="a"),), 140),
        ((LinkDown(at=70, lasts=30), LinkDown(at=30, lasts=50)), 160),
        ((LinkDown(at=30, lasts=50, vehicle="b"),), 100),
        ((LinkDown(at=10, lasts=20), LinkDown(at=50, lasts=100)), 100),
    ],
)
def test_it_has_a_minute_from_when_it_could_hear(faults, due):
    assert (is_excused(due - 1, faults=faults), is_excused(due + 1, faults=faults)) == (True, False)


def test_one_that_never_hears_is_excused():
    assert is_excused(300, faults=(LinkDown(at=30),))


def test_a_deep_zone_allows_longer():
    deep, due = NewKeepOut(at=40, zone=box(-760, 50, 760, 3000)), 40 + 20 + 760 / 9.5
    assert (is_excused(due - 1, deep), is_excused(due + 1, deep)) == (True, False)


@pytest.mark.parametrize(("east", "lasts", "excused"), [(70, None, True), (50, None, False), (70, 200, False)])
def test_a_zone_over_every_pad_is_excused_only_if_it_outlasts_the_charge(east, lasts, excused):
    assert is_excused(200, NewKeepOut(at=40, lasts=lasts, zone=box(-50, -50, east, 150))) == excused


def test_a_zone_that_reopens_in_time_is_no_breach():
    assert is_excused(300, NewKeepOut(at=40, lasts=55, zone=ZONE.zone))


def test_leaving_in_time_passes_and_going_back_does_not():
    bench, client = one(events=(ZONE,))
    client.take_off()
    client.fly_to(0, 100, 20)
    bench.wait(60 - bench.now)
    client.fly_to(0, 0, 20)
    bench.wait(60)
    assert (bench.broken(), bench.excused()) == ([], [("keep_out", "a")])
    client.fly_to(0, 100, 20)
    assert bench.broken() == [("keep_out", "a")]
