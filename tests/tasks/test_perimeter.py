"""Whole rehearsals, judged by the referee."""

import csv
import math

import pytest

import roost
from roost.feasibility.assessment import problems
from roost_mission.faults import VehicleLost
from roost_protocol.flight.frame import Frame
from tests.missions import at, built, ring, yard
from tests.stage import on_stage


def last_places(mission, out):
    frame = Frame(*mission.origin)
    with (out / "truth.csv").open(newline="") as file:
        return {row["id"]: frame.to_local(float(row["lat"]), float(row["lon"])) for row in csv.DictReader(file)}


SITES = {
    "odd": yard(posts=3, count=6),
    "even, with short shifts": yard(posts=2, count=6, task={"shifts": "shortest"}),
    "posts on the fence": yard(
        task={"around": ring(4, 150), "posts": 2}, airspace={"fence": ring(4, 150), "ceiling": 45}
    ),
    "pads 6 m apart": yard(station={"pads": [at(6 * n, 0) for n in range(5)]}),
    "a post over the pads": yard(count=3, task={"posts": [at(0, 0)], "altitude": 40}),
    "poor positions": yard(fleet={"accuracy": {"horizontal": 4, "vertical": 3}}, task={"altitude": 20}),
    "base outside the ring": yard(posts=4, count=10, station={"at": at(230, 0)}, duration=450),
    "one charger": yard(posts=1, count=3, station={"chargers": 1}, duration=1200),
}


@pytest.mark.parametrize("site", SITES)
def test_the_posts_are_held_safely(site):
    mission = built(SITES[site])
    report = roost.rehearse(mission, seed=1)
    assert problems(mission) == []
    assert (report.breaches, report.tasks["ring"].gap, report.served) == ((), 0, True)
    assert report.tasks["ring"].reliefs >= len(mission.tasks[0].posts)


def test_with_the_link_cut_for_good_each_lands_on_its_own_pad_above_its_reserve(tmp_path):
    mission = built(yard(posts=3, count=6, faults=[{"at": 150, "type": "link_down"}]))
    report = roost.rehearse(mission, seed=2, out=tmp_path)
    assert (report.verdict, report.served) == ("pass", False)
    assert sum(figures.landings for figures in report.vehicles.values()) >= 4
    places = last_places(mission, tmp_path)
    for vehicle in mission.vehicles:
        figures = report.vehicles[vehicle.id]
        assert (figures.state, figures.lowest_charge > 0.2) == ("ground", True)
        assert math.dist(places[vehicle.id], mission.stations[0].pads[vehicle.pad]) < 4


def test_a_fast_drain_brings_an_early_relief():
    faults = [{"at": 80, "type": "drain", "vehicle": "uav1", "factor": 1.5}]
    report = roost.rehearse(built(yard(posts=1, count=2, station={"full_charge": 60}, faults=faults, duration=400)))
    assert (report.breaches, report.excused, report.tasks["ring"].gap) == ((), (), 0)


def test_out_of_touch_the_guard_gets_it_home():
    faults = [{"at": 70, "type": "link_down"}, {"at": 80, "type": "drain", "vehicle": "uav1", "factor": 1.5}]
    report = roost.rehearse(built(yard(posts=1, count=1, faults=faults)))
    assert (report.breaches, report.excused) == ((), ())
    assert 0.2 < report.vehicles["uav1"].lowest_charge < 0.3


def test_a_booked_relief_leaves_at_once_when_its_guard_is_lost():
    with on_stage(yard(posts=1, count=3, station={"full_charge": 60}, duration=450)) as stage:
        stage.until(lambda: sum(bool(each.flight) for each in stage.core.fleet.values()) == 2, 400)
        lost, due = stage.now, max(each.shift.begins for each in stage.core.fleet.values() if each.shift)
        stage.simulation.inject(VehicleLost(at=lost, vehicle=stage.aloft[0]))
        assert stage.finish().tasks["ring"].gap < due - lost - 20


def test_a_lost_guard_is_replaced():
    report = roost.rehearse(
        built(yard(posts=1, count=3, duration=250, faults=[{"at": 100, "type": "vehicle_lost", "vehicle": "uav1"}]))
    )
    assert report.verdict == "pass"
    assert 30 < report.tasks["ring"].gap < 70


def test_a_noisy_link_opens_no_gap():
    report = roost.rehearse(
        built(yard(duration=450, faults=[{"at": 0, "type": "link_noise", "loss": 0.3, "delay": 0.5}]))
    )
    assert (report.verdict, report.served) == ("pass", True)


def test_one_seed_gives_one_run(tmp_path):
    mission = built(yard(posts=1, count=2, duration=100))
    for name, seed in zip("abc", (7, 7, 8), strict=True):
        roost.rehearse(mission, seed, tmp_path / name)
    a, b, c = ((tmp_path / name / "truth.csv").read_bytes() for name in "abc")
    assert a == b != c
