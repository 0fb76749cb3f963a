"""Keep-outs that pop up."""

import pytest

from roost_mission.model import LinkDown, NewKeepOut
from tests.sim_bridge.bench import Bench, box, mission, one

ZONE = NewKeepOut(at=40, zone=box(-50, 50, 50, 150))


def hovering(zone=ZONE, **fields):
    bench = Bench(mission(2, events=(zone,), **fields))
    bench.clients[0].take_off()
    bench.clients[0].fly_to(0, 100, 20)
    bench.wait(300 - bench.now)
    report = bench.simulation.report()
    return [breach.t for breach in report.excused], [breach.t for breach in report.breaches]


@pytest.mark.parametrize(
    ("faults", "breaches"),
    [
        ((), [100]),
        ((LinkDown(at=30, lasts=50, vehicle="a"),), [140]),
        ((LinkDown(at=70, lasts=30), LinkDown(at=30, lasts=50)), [160]),
        ((LinkDown(at=30),), []),
        ((LinkDown(at=30, lasts=50, vehicle="b"),), [100]),
        ((LinkDown(at=10, lasts=20), LinkDown(at=50, lasts=100)), [100]),
    ],
)
def test_it_has_a_minute_from_when_it_could_hear(faults, breaches):
    assert hovering(faults=faults) == ([40], breaches)


def test_a_deep_zone_allows_longer():
    _, [breach] = hovering(NewKeepOut(at=40, zone=box(-760, 50, 760, 3000)))
    assert breach == pytest.approx(40 + 20 + 760 / 9.5, abs=0.3)


@pytest.mark.parametrize(("east", "breaches"), [(70, []), (50, [100])])
def test_a_zone_over_every_pad_is_excused(east, breaches):
    assert hovering(NewKeepOut(at=40, zone=box(-50, -50, east, 150))) == ([40], breaches)


def test_a_zone_that_reopens_in_time_is_no_breach():
    assert hovering(NewKeepOut(at=40, lasts=55, zone=ZONE.zone)) == ([40], [])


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
