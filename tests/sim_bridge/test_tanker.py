"""Docking, the fill, and keeping clear of a tanker."""

import pytest
from msgspec.structs import replace

from roost_mission.faults import Drain, VehicleLost
from roost_mission.model import Airspace, Tanker
from roost_protocol.flight.vectors import add
from roost_protocol.flight.zones import Zones
from roost_sim.summary import TankerFigures
from tests.sim_bridge.bench import STEP, Bench, box, mission, setpoint_message

TANKER = Tanker("t1", box(0, 50, 200, 250), altitude=40, speed=3, service=20)
DEPTH = 8.0  # the separation, the tube and 2 m


def launched(count=1, tanker="t1", **fields):
    plan = mission(count, tankers=(TANKER, replace(TANKER, id="t2", altitude=90)), **fields)
    bench = Bench(replace(plan, vehicles=tuple(replace(vehicle, tanker=tanker) for vehicle in plan.vehicles)))
    for client in bench.clients:
        client.take_off()
    return bench, *bench.clients


def follow(bench, seconds, offsets, until=lambda: False):
    """Holds each client at its offset from the spot where fuel is taken."""
    tanker = bench.simulation.world.subjects.tankers["t1"]
    for _ in range(round(seconds / STEP)):
        spot = add(tanker.position(bench.now), (0, 0, -DEPTH))
        for client, offset in offsets.items():
            client.port.send(setpoint_message(add(spot, offset), tanker.velocity(bench.now, STEP)))
        bench.wait()
        if until():
            return


def dock(bench, client):
    follow(bench, 60, {client: (0, 0, 0)}, lambda: client.truth.state == "docked")
    assert client.truth.state == "docked"


def test_a_fill_is_steady_and_takes_the_service_time():
    bench, a = launched(faults=(Drain(at=1, vehicle="a", factor=3),))
    dock(bench, a)
    began = a.truth.charge
    follow(bench, 10, {a: (0, 0, 0)})
    assert a.truth.charge == pytest.approx((1 + began) / 2)
    follow(bench, 10 - STEP, {a: (0, 0, 0)})
    assert a.truth.charge < 1
    assert bench.simulation.report().tankers["t1"] == TankerFigures(0, ())
    follow(bench, STEP, {a: (0, 0, 0)})
    assert (a.truth.charge, bench.simulation.report().vehicles["a"].dockings) == (1, 1)
    follow(bench, 140, {a: (0, 0, 0)}, lambda: a.truth.state != "docked")  # round two corners
    assert (a.truth.state, a.truth.charge, bench.broken()) == ("docked", 1, [])
    assert bench.simulation.report().tankers == {"t1": TankerFigures(1, ("a",)), "t2": TankerFigures(0, ())}


@pytest.mark.parametrize(
    ("tanker", "offset", "state"),
    [
        ("t1", (0, -2.7, -1.8), "docked"),
        ("t1", (0, -3.5, 0), "air"),
        ("t1", (0, 0, -2.3), "air"),
        ("t2", (0, 0, 0), "air"),
        (None, (0, 0, 0), "air"),
    ],
)
def test_it_docks_only_close_under_its_own_tanker(tanker, offset, state):
    bench, a = launched(tanker=tanker)
    follow(bench, 40, {a: offset})
    assert a.truth.state == state


def test_a_tanker_that_passes_overhead_gives_no_fuel():
    bench, a = launched()
    a.fly_to(150, 50, 40 - DEPTH)
    for _ in range(round((60 - bench.now) / STEP)):
        bench.wait()
        assert a.truth.state == "air"
    assert bench.broken() == []


@pytest.mark.parametrize(
    ("offset", "dockings"), [((0, -11, 0), 1), ((0, -13, 0), 0), ((0, 0, -2.8), 1), ((0, 0, -3.3), 0)]
)
def test_one_that_strays_gets_no_whole_fill(offset, dockings):
    bench, a = launched()
    dock(bench, a)
    follow(bench, 21, {a: offset})
    assert (a.truth.state, a.truth.charge == 1) == (("docked", True) if dockings else ("air", False))
    assert bench.simulation.report().tankers["t1"].dockings == dockings


def test_one_docks_at_a_time_and_is_kept_apart_like_any_other():
    bench, a, b = launched(2)
    b.fly_to(100, -20, 20)
    dock(bench, a)
    follow(bench, 40, {a: (0, 0, 0), b: (0, 0, 0)})
    assert (a.truth.state, b.truth.state, bench.broken()) == (
        "docked",
        "air",
        [("separation", "a", "b"), ("collision", "a", "b")],
    )
    follow(bench, 30, {a: (0, 0, -20), b: (0, 0, 0)})
    assert bench.simulation.report().tankers["t1"] == TankerFigures(2, ("a", "b"))


def test_a_lost_aircraft_frees_the_boom():
    bench, a, b = launched(2, faults=(VehicleLost(at=80, vehicle="a"),))
    b.fly_to(100, -20, 20)
    dock(bench, a)
    follow(bench, 81 - bench.now, {a: (0, 0, 0)})
    dock(bench, b)
    assert a.truth.state == "lost"


def test_a_docked_aircraft_is_flying():
    bench, a = launched(airspace=Airspace(Zones((box(190, 120, 210, 130),))))
    dock(bench, a)
    assert (a.command(400, 0), a.ask("EXTENDED_SYS_STATE").landed_state, bench.simulation.airborne) == (4, 2, 1)
    follow(bench, 100 - bench.now, {a: (0, 0, 0)})
    assert (a.truth.state, bench.broken()) == ("docked", [("keep_out", "a")])


@pytest.mark.parametrize(
    ("place", "broken"),
    [((150, 41, 36), [("separation", "a", "t1")]), ((150, 39.5, 40), []), ((150, 50, 34.5), [])],
)
def test_separation_from_a_tanker(place, broken):
    bench, a = launched()
    a.fly_to(*place)
    bench.wait(60 - bench.now)
    assert bench.broken() == broken
