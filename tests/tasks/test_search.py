"""Searches, judged from truth."""

from functools import cache
from itertools import pairwise

import pytest
import shapely

from tests.missions import at
from tests.truth import Run, job, record_solutions, xy

SWATH = 40


def box(west, south, east, north):
    return [at(west, south), at(east, south), at(east, north), at(west, north)]


FIELD = box(50, -100, 350, 100)
HORSESHOE = [
    at(*p) for p in ((50, -150), (350, -150), (350, -90), (110, -90), (110, 90), (350, 90), (350, 150), (50, 150))
]


def wood(area=FIELD, **rest):
    return {"kind": "search", "id": "wood", "area": area, "swath": SWATH, "altitude": 40, **rest}


def shape(points):
    return shapely.Polygon(map(xy, points))


def tracks(run, names=None):
    """Flown at about the task's height."""
    rows = (run.rows[name] for name in names or run.fleet)
    steps = (step for each in rows for step in pairwise(each))
    return [
        shapely.LineString([a.at, b.at]) for a, b in steps if all(r.aloft and abs(r.alt - 40) <= 15 for r in (a, b))
    ]


def covered(run, area, **which):
    seen = shapely.union_all(shapely.buffer(tracks(run, **which), SWATH / 2, quad_segs=4))
    return seen.intersection(area).area / area.area


def flown_over(run, area, **which):
    return shapely.length(shapely.intersection(tracks(run, **which), area)).sum()


def engine_methods(solved):
    return {solution["method"] for problem, solution in solved if problem["kind"] == "search" and "routes" in solution}


@cache
def undisturbed():
    return Run(job(wood(), count=2))


def test_the_lanes_are_shared_among_the_fleet():
    run = undisturbed()
    assert covered(run, shape(FIELD)) > 0.995
    assert run.report.tasks["wood"].coverage == pytest.approx(covered(run, shape(FIELD)), abs=0.005)
    assert all(0.35 < covered(run, shape(FIELD), names=[name]) < 0.8 for name in run.fleet)


def test_a_concave_area_is_covered_and_its_bay_is_not():
    run = Run(job(wood(HORSESHOE), count=2))
    assert covered(run, shape(HORSESHOE)) > 0.995
    assert covered(run, shape(box(140, -60, 350, 60))) < 0.5


def test_a_hole_is_left_out():
    area, hole = box(50, -200, 470, 200), box(100, -160, 430, 160)
    run = Run(job(wood(area, holes=[hole]), count=2))
    assert covered(run, shape(area) - shape(hole)) > 0.995
    assert covered(run, shape(hole).buffer(-SWATH)) < 0.6


def test_the_ground_round_a_keep_out_is_covered():
    zone = box(160, -40, 240, 40)
    run = Run(job(wood(), count=2, airspace={"keep_out": [zone]}))
    assert covered(run, shape(FIELD) - shape(zone)) > 0.995
    assert flown_over(run, shape(zone)) == 0


def test_an_area_that_is_the_fence_is_covered_from_inside_it():
    area = box(-60, -90, 200, 90)
    run = Run(job(wood(area), count=2, airspace={"fence": area}))
    assert covered(run, shape(area)) > 0.995
    assert all(shapely.contains_xy(shape(area), *row.at) for row in run.aloft())


@pytest.mark.parametrize("method", ["default", "rsa"])
def test_the_engine_searches_the_share_of_a_lost_aircraft_again(method, monkeypatch):
    solved = record_solutions(monkeypatch)
    run = Run(job(wood(method=method), count=2, faults=[{"at": 50, "type": "vehicle_lost", "vehicle": "uav1"}]))
    assert run.rows["uav1"][49].aloft
    assert engine_methods(solved) == {method}
    assert covered(run, shape(FIELD)) > 0.995
    assert run.report.served


def test_a_closed_zone_is_searched_once_it_reopens(monkeypatch):
    solved, zone = record_solutions(monkeypatch), box(150, -60, 280, 60)
    run = Run(job(wood(), count=2, events=[{"at": 10, "type": "keep_out", "zone": zone, "for": 300}]))
    assert min(row.t for row in run.aloft() if shapely.contains_xy(shape(zone), *row.at)) >= 310
    assert covered(run, shape(FIELD)) > 0.995
    assert engine_methods(solved) == {"default"}


@pytest.mark.parametrize(
    "bar",
    [{"zone": box(30, -6000, 60, 6000)}, {"zone": box(-60, -60, 60, 60), "below": 25}],
    ids=["a wall", "over the pads"],
)
def test_nothing_is_given_up_while_a_keep_out_that_will_end_bars_the_way(bar):
    closure = {"at": 160, "type": "keep_out", "for": 100, **bar}
    faults = [{"type": "vehicle_lost", "at": 58, "vehicle": "uav1"}]
    run = Run(job(wood(box(100, -100, 250, 100)), count=2, events=[closure], faults=faults))
    assert covered(run, shape(box(100, -100, 250, 100))) > 0.995


def test_nothing_is_given_up_while_the_sky_is_closed_at_its_height():
    events = [
        {"at": 10, "type": "clear_sky", "below": 40},
        {"at": 15, "type": "keep_out", "zone": box(500, 500, 550, 550), "for": 20},
        {"at": 150, "type": "resume"},
    ]
    area = box(100, -50, 200, 50)
    assert covered(Run(job(wood(area), count=1, events=events)), shape(area)) > 0.995


def test_passes_that_a_closed_sky_spoils_do_not_count_while_others_fly_on():
    events = [
        {"at": 60, "type": "clear_sky", "below": 40},
        {"at": 65, "type": "keep_out", "zone": box(500, 500, 550, 550), "for": 10},
        {"at": 100, "type": "resume"},
    ]
    area, silent = box(100, -150, 400, 150), {"at": 55, "type": "link_down", "vehicle": "uav1", "for": 90}
    assert covered(Run(job(wood(area), count=2, events=events, faults=[silent])), shape(area)) > 0.995


@pytest.mark.parametrize("lasts", [40, 100])
def test_what_was_flown_out_of_touch_is_not_searched_twice(lasts):
    run = Run(job(wood(), count=2, faults=[{"at": 40, "type": "link_down", "vehicle": "uav1", "for": lasts}]))
    assert covered(run, shape(FIELD)) > 0.995
    assert flown_over(run, shape(FIELD)) < 1.15 * flown_over(undisturbed(), shape(FIELD))


def test_a_cancelled_search_flies_home():
    run = Run(job(wood(), count=1, events=[{"at": 60, "type": "cancel_task", "task": "wood"}]))
    assert 0.1 < covered(run, shape(FIELD)) < 0.6
    assert run.report.ended < 170


def test_a_cancelled_search_leaves_its_ground_to_a_later_one():
    patch = box(50, -40, 130, 40)
    events = [
        {"at": 10, "type": "cancel_task", "task": "wood"},
        {"at": 12, "type": "add_task", "task": wood(patch, id="again")},
    ]
    assert covered(Run(job(wood(patch), count=2, events=events)), shape(patch)) > 0.99


def test_aircraft_that_come_free_join_the_next_search():
    first, second = box(50, -130, 250, 0), box(50, 0, 400, 260)
    run = Run(job(wood(first, priority=1), wood(second, id="field"), count=2, fleet={"endurance": 900}))
    assert covered(run, shape(first) | shape(second)) > 0.995
    assert all(covered(run, shape(second), names=[name]) > 0.25 for name in run.fleet)
    landings = [run.flights(name)[-1][-1].t for name in run.fleet]
    assert max(landings) - min(landings) < 45


def test_ground_in_two_searches_is_flown_once():
    run = Run(job(wood(), wood(box(100, -80, 330, 90), id="copse"), count=2))
    assert [figures.coverage > 0.99 for figures in run.report.tasks.values()] == [True, True]
    assert flown_over(run, shape(FIELD)) < 1.15 * flown_over(undisturbed(), shape(FIELD))


def test_a_method_plans_the_first_lanes(monkeypatch):
    solved, area = record_solutions(monkeypatch), box(50, -50, 200, 50)
    run = Run(job(wood(area, method="rsa"), count=1))
    problem, solution = solved[0]
    assert solution["method"] == "rsa"
    assert "".join(problem["grid"]).count("0") * problem["cell"] ** 2 == pytest.approx(shape(area).area, rel=0.05)
    assert covered(run, shape(area)) > 0.995
