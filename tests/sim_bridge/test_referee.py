"""Each safety rule is broken by a scripted flight, and caught."""

from itertools import combinations
from math import dist, hypot
from random import Random

import pytest

from roost_mission.faults import Drain, Pilot, VehicleLost, Wind
from roost_mission.model import Airspace
from roost_protocol.flight.config import Extent
from roost_protocol.flight.vectors import add, between, sub
from roost_protocol.flight.zones import Zones
from roost_sim.referee.separation import Separation, entry, nearest_point
from roost_sim.world.aircraft import Aircraft
from tests.sim_bridge.bench import Bench, box, mission, one, setpoint_message

LIMIT = Extent(10.0, 5.0)


def two(**fields):
    bench = Bench(mission(2, **fields))
    for client in bench.clients:
        client.take_off()
    return bench, *bench.clients


def test_a_clean_run_passes():
    zones = Zones((box(10, 20, 20, 40),), box(-20, -20, 80, 80))
    bench, a, b = two(accuracy=Extent(2.0, 1.5), airspace=Airspace(zones))
    a.fly_to(0, 60, 40)
    b.fly_to(60, 0, 20)
    a.fly_to(0, 0, 20)
    assert bench.simulation.airborne == 2
    a.land()
    b.land()
    report = bench.simulation.report()
    assert (report.verdict, report.breaches, report.excused, bench.simulation.airborne) == ("pass", (), (), 0)
    assert report.closest_approach == pytest.approx(30, abs=4)


def test_empty():
    bench, client = one(endurance=30, wind=None)
    client.take_off()
    bench.until(lambda: client.truth.state == "ground")
    assert bench.broken() == [("empty", "a"), ("reserve", "a"), ("pad", "a")]
    report = bench.simulation.report()
    assert (report.verdict, report.lowest_charge) == ("fail", 0)
    assert report.breaches[0].t == pytest.approx(37.5, abs=0.3)


@pytest.mark.parametrize(("hover", "broken"), [(64, []), (70, [("reserve", "a")])])
def test_reserve(hover, broken):
    bench, client = one(endurance=100)
    client.take_off(5)
    bench.wait(hover)
    client.land()
    assert bench.broken() == broken


def test_separation_counts_once_a_spell():
    bench, a, _ = two()
    a.fly_to(30, 0, 20 + 40)
    a.fly_to(30, 0, 26)
    a.fly_to(19, 0, 26)
    a.fly_to(19, 0, 20)
    assert bench.broken() == []
    for _ in range(2):
        a.fly_to(21, 0, 20)
        bench.wait(5)
        a.fly_to(19, 0, 20)
    assert bench.broken() == [("separation", "a", "b")] * 2
    assert bench.simulation.report().closest_approach == pytest.approx(6, abs=0.3)


def test_separation_is_judged_between_samples():
    bench, a, b = two(airspace=Airspace(separation=Extent(0.5, 5.0)))
    a.fly_to(-50, 0, 20)
    a.head_for(200, 0, 20)
    sampled = []
    for _ in range(60):
        bench.wait()
        sampled.append(dist(a.truth.position, b.truth.position))
    assert min(sampled) > 0.5
    assert bench.broken() == [("collision", "a", "b"), ("separation", "a", "b")]
    assert bench.simulation.report().closest_approach < 0.05


def test_an_aircraft_on_the_ground_may_be_flown_over():
    bench = Bench(mission(2))
    bench.clients[0].take_off(3)
    bench.clients[0].fly_to(60, 0, 3)
    assert (bench.broken(), bench.simulation.report().closest_approach) == ([], None)


@pytest.mark.parametrize(
    ("start", "change", "share"),
    [
        ((-20, 0, 0), (40, 0, 0), 0.25),
        ((-20, 10, 0), (40, 0, 0), None),
        ((0, 0, 10), (0, 0, -20), 0.25),
        ((0, 0, 5), (1, 0, 0), None),
        ((0, 0, 9), (40, 0, -8), None),  # near across at first, near in height at last, never both
        ((3, 3, 3), (0, 0, 0), 0.0),
    ],
)
def test_entry_into_the_cylinder(start, change, share):
    assert entry(start, change, LIMIT) == share


def test_the_grid_misses_no_pair():
    random = Random(5)
    fleet = [Aircraft(mission().vehicles[0], (0, 0)) for _ in range(150)]
    for aircraft in fleet:
        aircraft.before = random.uniform(-90, 90), random.uniform(-90, 90), random.uniform(20, 40)
        aircraft.position = add(aircraft.before, (random.uniform(-4, 4), random.uniform(-4, 4), random.uniform(-1, 1)))
    expected, nearest = set(), []
    for a, b in combinations(fleet, 2):
        start, end = sub(b.before, a.before), sub(b.position, a.position)
        nearest.append(hypot(*nearest_point(start, sub(end, start))))
        gaps = (between(start, end, n / 400) for n in range(401))
        if nearest[-1] < 20 and any(x * x + y * y < 100 and abs(z) < 5 for x, y, z in gaps):
            expected.add(frozenset((a, b)))
    separation = Separation(LIMIT)
    assert {frozenset((a, b)) for a, b, *_ in separation.conflicts(fleet, 6.0)} == expected != set()
    assert separation.closest == pytest.approx(min(nearest))


def test_a_keep_out_thinner_than_a_step():
    bench, client = one(airspace=Airspace(Zones((box(-50, 60.3, 50, 60.31),))))
    client.take_off()
    client.fly_to(0, 60, 20)
    client.fly_to(0, 0, 20)
    assert bench.broken() == []
    client.fly_to(0, 150, 20)
    assert bench.broken() == [("keep_out", "a")]


def test_fence():
    bench, client = one(airspace=Airspace(Zones(fence=box(-40, -40, 40, 40))))
    client.take_off()
    client.fly_to(39, 0, 20)
    assert bench.broken() == []
    client.fly_to(100, 0, 20)
    client.fly_to(0, 0, 20)
    assert bench.broken() == [("fence", "a")]


def test_ceiling():
    bench, client = one(airspace=Airspace(ceiling=50))
    client.take_off(49.5)
    assert bench.broken() == []
    client.fly_to(0, 0, 55)
    assert bench.broken() == [("ceiling", "a")]


def test_terrain():
    bench, client = one()
    client.take_off()
    client.head_for(0, 0, -20)
    bench.wait(30)
    assert bench.broken() == [("terrain", "a")]


@pytest.mark.parametrize(
    ("east", "faults", "broken"),
    [
        (1.8, (), []),
        (2.2, (), [("pad", "a")]),
        (30, (), [("pad", "a")]),
        (30, (VehicleLost(at=1, vehicle="b"),), []),
        (60, (), []),
    ],
)
def test_pad(east, faults, broken):
    bench = Bench(mission(2, faults=faults))
    client = bench.clients[0]
    client.take_off()
    client.fly_to(east, 0, 10)
    client.land()
    assert bench.broken() == broken


@pytest.mark.parametrize(("streams_for", "broken"), [(7, []), (8, [("pilot", "a")]), (40, [("pilot", "a")])])
def test_pilot(streams_for, broken):
    bench, client = one()
    client.take_off()
    bench.simulation.take_over("a")
    for _ in range(streams_for):
        client.port.send(setpoint_message((0, 0, 20)))
        bench.wait()
    bench.simulation.hand_back("a")
    client.land()
    assert bench.broken() == broken


def test_what_a_pilot_does_is_excused():
    bench, client = one(endurance=100, faults=(Pilot(at=20, vehicle="a"),))
    client.take_off()
    bench.wait(120)
    assert (bench.broken(), bench.excused()[0]) == ([], ("empty", "a"))


def far_out_and_home(fault, dawdle=0.0, east=1000):
    bench, client = one(faults=(fault,))
    client.take_off()
    client.fly_to(east, 0, 20)
    bench.wait(max(0.0, fault.at + dawdle - bench.now))
    client.command(20)
    bench.until(lambda: client.truth.state == "ground", limit=600)
    return bench


@pytest.mark.parametrize(
    ("fault", "rules"),
    [
        (Drain(at=150, vehicle="a", factor=8), ["pad"]),  # the voltage sags, so the autopilot lands
        (Wind(at=150, speed=13, bearing=270), ["empty", "reserve", "pad"]),
    ],
)
def test_a_fault_that_leaves_no_way_home_excuses(fault, rules):
    bench = far_out_and_home(fault)
    assert (bench.broken(), bench.excused()) == ([], [(rule, "a") for rule in rules])
    assert bench.simulation.report().verdict == "pass"


def test_a_fault_that_costs_only_the_reserve_excuses_no_dawdling():
    bench = far_out_and_home(Drain(at=150, vehicle="a", factor=3), dawdle=100)
    assert (bench.broken(), bench.excused()) == ([("empty", "a"), ("reserve", "a"), ("pad", "a")], [])


@pytest.mark.parametrize(
    ("fault", "dawdle"),
    [
        (Drain(at=150, vehicle="a", factor=1.5), 100),  # there was time to turn back
        (Drain(at=420, vehicle="a", factor=1.1), 0),  # it was too late before the fault
        (Drain(at=1, vehicle="a", factor=2), 0),  # it launched after the fault
    ],
)
def test_a_fault_that_could_be_survived_excuses_nothing(fault, dawdle):
    bench = far_out_and_home(fault, dawdle)
    assert (bench.broken(), bench.excused()) == ([("reserve", "a")], [])
