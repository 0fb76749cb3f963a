"""Each excuse, beside the nearest case that has none."""

import pytest

from roost_mission.faults import (
    AgentCrash,
    CoordinatorCrash,
    Drain,
    FalseFull,
    GpsLost,
    LinkDown,
    LinkNoise,
    Pilot,
    Wind,
)
from roost_mission.model import Airspace, StatedWind
from roost_protocol.flight.zones import Zones
from tests.sim_bridge.bench import GUIDED, Bench, box, mission, one

A_DOWN = AgentCrash(at=90, lasts=5, vehicle="a")
B_CUT_OFF = LinkDown(at=90, vehicle="b")


def meeting(*faults, miss=6, **fields):
    """b flies past a, which hovers 300 m out, at about 105 s."""
    bench = Bench(mission(2, faults=faults, **fields))
    a, b = bench.clients
    a.take_off()
    b.take_off()
    b.head_for(30, 300 + miss, 20)
    a.fly_to(0, 300, 20)
    bench.wait(100 - bench.now)
    b.head_for(-30, 300 + miss, 20)
    bench.wait(15)
    return bench.broken(), bench.excused()


@pytest.mark.parametrize(
    "faults",
    [
        (A_DOWN, B_CUT_OFF),
        (A_DOWN, CoordinatorCrash(at=90)),
        (A_DOWN, LinkNoise(at=90, vehicle="b", loss=1.0)),
        (A_DOWN, LinkDown(at=60, lasts=41, vehicle="b")),
        (A_DOWN, AgentCrash(at=90, vehicle="b")),
        (AgentCrash(at=20, lasts=5, vehicle="a"), LinkDown(at=20)),
        (Pilot(at=70, vehicle="a"), B_CUT_OFF),
        (Pilot(at=95, vehicle="a"),),
        (GpsLost(at=93, vehicle="a"), B_CUT_OFF),
        (Wind(at=30, lasts=40, speed=4, bearing=0), B_CUT_OFF),
        (Drain(at=80, vehicle="a", factor=3.5), B_CUT_OFF),
    ],
)
def test_a_meeting_is_excused_when_one_is_off_its_route_and_the_other_out_of_touch(faults):
    assert meeting(*faults) == ([], [("separation", "a", "b")])


@pytest.mark.parametrize(
    "faults",
    [
        (A_DOWN,),
        (LinkDown(at=90),),
        (A_DOWN, LinkDown(at=90, vehicle="a")),
        (A_DOWN, LinkNoise(at=90, vehicle="b", loss=0.5)),
        (A_DOWN, LinkDown(at=60, lasts=32, vehicle="b")),
        (AgentCrash(at=20, lasts=5, vehicle="a"), B_CUT_OFF),  # it has long had a new route
        (AgentCrash(at=0, lasts=2, vehicle="a"), LinkDown(at=0)),  # before its flight
        (Pilot(at=70, vehicle="a"),),
        (GpsLost(at=103, vehicle="a"),),
        (Wind(at=30, speed=2, bearing=0), LinkDown(at=90)),
        (Wind(at=80, speed=4, bearing=90), B_CUT_OFF),  # it holds its place in that
        (Drain(at=80, vehicle="a", factor=1.5), B_CUT_OFF),
    ],
)
def test_any_other_meeting_is_a_breach(faults):
    assert meeting(*faults) == ([("separation", "a", "b")], [])


def test_nothing_excuses_a_collision():
    assert meeting(A_DOWN, B_CUT_OFF, miss=1) == ([("collision", "a", "b")], [("separation", "a", "b")])


def test_a_meeting_that_goes_on_once_orders_could_part_them_is_a_breach_from_its_start():
    bench = Bench(mission(2, faults=(Pilot(at=70, vehicle="a"), LinkDown(at=60, lasts=70))))
    a, b = bench.clients
    a.take_off()
    b.take_off()
    bench.wait(80 - bench.now)
    b.fly_to(6, 0, 20)
    assert (bench.broken(), bench.excused()) == ([], [("separation", "a", "b")])
    b.fly_to(4, 0, 20)
    bench.wait(160 - bench.now)
    [breach] = bench.simulation.report().breaches
    assert (breach.t < 90, breach.detail[:10], bench.excused()) == (True, "were 4.0 m", [])


@pytest.mark.parametrize(("lost", "excused"), [("a", True), ("b", False)])
def test_zones_and_pads_are_excused_after_its_own_gps_is_lost(lost, excused):
    zones = Zones((box(-50, 100, 50, 200),), box(-90, -90, 90, 105))
    bench = Bench(mission(2, airspace=Airspace(zones), wind=StatedWind(1.5, 180, 1.5)))
    a = bench.clients[0]
    a.take_off()
    a.fly_to(0, 95, 20)
    bench.simulation.inject(GpsLost(at=bench.now, vehicle=lost))
    bench.wait(10)
    a.head_for(0, 130, 20)
    bench.wait(10)
    a.land()
    found = [("keep_out", "a"), ("fence", "a"), ("pad", "a")]
    assert (bench.broken(), bench.excused()) == (([], found) if excused else (found, []))


def test_lost_gps_excuses_neither_the_reserve_nor_the_next_flight():
    bench, a = one(charge=0.25, faults=(GpsLost(at=30, lasts=40, vehicle="a"),))
    a.take_off()
    bench.wait(80)
    assert bench.broken() == [("reserve", "a")]
    a.take_off()
    a.fly_to(0, 50, 20)
    a.land()
    assert ("pad", "a") in bench.broken()


def returning(*faults, at, speed=12):
    """From 1 km out, whence it must start back by 370 s to keep its reserve."""
    bench, a = one()
    a.take_off()
    a.fly_to(1000, 0, 20)
    for fault in faults:
        bench.simulation.inject(fault)
    bench.wait(at - bench.now)
    a.command(176, 1, GUIDED)
    a.head_for(30, 0, 20)
    a.command(178, 1, speed)
    a.fly_to(30, 0, 20)
    a.land()
    return bench.broken(), bench.excused()


@pytest.mark.parametrize("kind", [AgentCrash, Pilot])
@pytest.mark.parametrize(("begins", "lasts", "excused"), [(360, 30, True), (360, 5, False), (385, 5, False)])
def test_a_forced_hover_excuses_only_a_reserve_that_it_alone_used_up(kind, begins, lasts, excused):
    found = [("reserve", "a")]
    fault = kind(at=begins, lasts=lasts, vehicle="a")
    assert returning(fault, at=392) == (([], found) if excused else (found, []))


def test_a_landing_over_two_points_below_the_quickest_way_home_is_not_excused():
    assert returning(Pilot(at=360, lasts=30, vehicle="a"), at=392, speed=9) == ([("reserve", "a")], [])


def test_a_dead_agent_forces_no_longer_a_hover_than_the_failsafe_allows():
    assert returning(AgentCrash(at=300, vehicle="a"), at=392) == ([("reserve", "a")], [])


def test_a_second_fault_does_not_excuse_ignoring_the_first():
    faults = Drain(at=200, vehicle="a", factor=1.5), AgentCrash(at=300, lasts=5, vehicle="a")
    assert returning(*faults, at=310) == ([("reserve", "a")], [])


@pytest.mark.parametrize(("holds", "dawdles", "excused"), [(0.23, 5, True), (0.23, 30, False), (0.3, 30, False)])
def test_a_false_pack_excuses_only_what_was_lost_just_after_take_off(holds, dawdles, excused):
    bench, a = one(charge=0.9, faults=(FalseFull(at=0, vehicle="a", charge=holds),))
    bench.wait(30)
    a.take_off()
    bench.wait(dawdles)
    a.land()
    found = [("reserve", "a")]
    assert (bench.broken(), bench.excused()) == (([], found) if excused else (found, []))
