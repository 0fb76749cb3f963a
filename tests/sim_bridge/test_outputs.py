"""truth.csv, report.json and the figures in them."""

import csv
import io
import json

import msgspec
import pytest
from msgspec.structs import replace

from roost_mission.faults import Drain, Wind
from roost_mission.model import AddTask, Tanker
from roost_protocol.flight.config import Extent
from roost_sim.simulation import Simulation
from roost_tasks.escort.spec import Escort, Reroute
from roost_tasks.perimeter.spec import Intruder, Perimeter
from tests.sim_bridge.bench import FRAME, Bench, mission

GATE = Perimeter(id="gate", altitude=30, posts=((0.0, 100.0),))


def hop(seed):
    truth = io.StringIO()
    bench = Bench(mission(2, accuracy=Extent(2.0, 1.5)), seed, truth)
    bench.clients[0].take_off()
    bench.clients[0].land()
    bench.wait(60 - bench.now)
    return truth.getvalue(), bench.simulation.report()


def test_one_seed_gives_one_run():
    assert hop(1) == hop(1)
    assert hop(1)[0] != hop(2)[0]


def test_truth_has_a_row_a_second_for_each_vehicle():
    text, report = hop(1)
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [(row["t"], row["id"]) for row in rows] == [(str(t), name) for t in range(61) for name in "ab"]
    assert FRAME.to_local(float(rows[1]["lat"]), float(rows[1]["lon"])) == pytest.approx((30, 0), abs=0.01)
    aloft = [row for row in rows if row["state"] == "air"]
    figures = report.vehicles["a"]
    assert (figures.flights, figures.landings, figures.flight_time) == (1, 1, pytest.approx(len(aloft), abs=1))
    assert max(float(row["alt"]) for row in aloft) == pytest.approx(20, abs=1.5)
    assert min(float(row["charge"]) for row in rows) == pytest.approx(report.lowest_charge, abs=0.002)


def test_truth_quotes_ids_and_skips_no_second_when_steps_are_uneven():
    plain, truth = mission(), io.StringIO()
    simulation = Simulation(replace(plain, vehicles=(replace(plain.vehicles[0], id='a,"1"'),)), 1, truth)
    for now in (0.1, 0.7, 3.3):
        simulation.step(now)
    rows = list(csv.reader(io.StringIO(truth.getvalue())))[1:]
    assert [row[:2] for row in rows] == [[str(t), 'a,"1"'] for t in range(4)]


def test_the_report_states_the_faults_that_struck_as_a_mission_file_does():
    faults = Wind(at=1, lasts=5, speed=3, bearing=270), Drain(at=999, vehicle="a", factor=2)
    bench = Bench(mission(faults=faults, tasks=(GATE,), duration=200), seed=7)
    bench.wait(210)
    parked = {"state": "ground", "charge": 1, "lowest_charge": 1, "flights": 0, "landings": 0, "dockings": 0}
    assert json.loads(json.dumps(msgspec.to_builtins(bench.simulation.report()))) == {
        "format": 1,
        "mission": "Bench",
        "seed": 7,
        "verdict": "pass",
        "served": False,
        "ended": 210,
        "stopped": False,
        "lowest_charge": 1,
        "closest_approach": None,
        "breaches": [],
        "excused": [],
        "refused": [],
        "faults": [{"type": "wind", "at": 1, "for": 5, "speed": 3, "from": 270}],
        "vehicles": {"a": {**parked, "flight_time": 0, "distance": 0}},
        "tasks": {
            "gate": {
                "kind": "perimeter",
                "gap": 20,
                "gap_for_intruders": 0,
                "unfollowed": 0,
                "reliefs": 0,
                "served": False,
            }
        },
        "tankers": {},
        "photos": {},
    }


@pytest.fixture
def guarded():
    bench = Bench(mission(2, tasks=(GATE,), duration=200))
    a, b = bench.clients
    a.take_off()
    a.fly_to(-8, 100, 30)
    b.take_off()
    return bench, a, b


def test_a_relief_without_a_gap_serves_the_task(guarded):
    bench, a, b = guarded
    b.fly_to(8, 100, 30)
    a.fly_to(-50, 100, 30)
    assert not bench.simulation.report().served
    bench.wait(200 - bench.now)
    b.fly_to(100, 100, 30)
    progress = bench.simulation.progress()
    assert (progress.gap, progress.reliefs, bench.simulation.report().served) == (0, 1, True)
    assert progress.vehicles["a"].height == pytest.approx(30)


def test_the_gap_counts_the_seconds_with_nobody_near_enough(guarded):
    bench, a, _ = guarded
    a.head_for(-8, 100, 50)
    bench.until(lambda: a.truth.position[2] > 45)
    left = bench.now
    bench.wait(250 - bench.now)
    assert bench.simulation.report().tasks["gate"].gap == int(200 - left)


def test_passing_by_is_no_relief(guarded):
    bench, a, b = guarded
    a.fly_to(-50, 100, 30)
    b.fly_to(0, 200, 30)
    a.fly_to(0, 100, 30)
    assert bench.simulation.progress().reliefs == 0


def test_subjects_have_a_row_a_second_and_names_of_their_own():
    escort = Escort(id="walk", altitude=30, start=5, track=((0.0, 0.0), (100.0, 0.0)), speed=2)
    events = (
        AddTask(at=2, task=escort),
        Intruder(at=8, task="gate", track=((0.0, 90.0), (0.0, 80.0)), speed=1),
        Reroute(at=10, task="walk", track=((10.0, 50.0),), speed=1),
    )
    plan = mission(tasks=(GATE,), events=events, tankers=(Tanker("t1", ((0.0, 0.0), (30.0, 0.0)), 80, 4, 40),))
    truth = io.StringIO()
    bench = Bench(replace(plan, vehicles=(replace(plan.vehicles[0], id="intruder1"),)), truth=truth)
    bench.wait(20)
    tracks = {}
    for row in csv.DictReader(io.StringIO(truth.getvalue())):
        if row["state"] == "subject":
            place = *FRAME.to_local(float(row["lat"]), float(row["lon"])), float(row["alt"])
            tracks.setdefault(row["id"], []).append(tuple(round(metres, 1) for metres in place))
    assert {name: track[::10] for name, track in tracks.items()} == {
        "t1": [(0, 0, 80), (20, 0, 80), (20, 0, 80)],
        "walk": [(0, 0, 0), (10, 0, 0), (10, 10, 0)],
        "intruder1_": [(0, 90, 0), (0, 88, 0), (0, 80, 0)],
    }
    assert (bench.simulation.progress().gap, bench.simulation.report().tasks["walk"].gap) == (16, 56)
