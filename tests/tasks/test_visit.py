"""Visits, judged from truth."""

import math
from itertools import groupby, pairwise

import pytest

from tests.missions import at, ring
from tests.truth import Run, job, record_solutions, xy

DWELL = 5


def masts(sites, **rest):
    return {"kind": "visit", "id": "masts", "sites": sites, "dwell": DWELL, "altitude": 30, **rest}


def visits(rows, sites):
    """The time at which each stay began, and the index of its site."""

    def site(row):
        near = (n for n, point in enumerate(sites) if math.dist(row.at, xy(point)) <= 5 and abs(row.alt - 30) <= 15)
        return next(near, None)

    stays = ((n, list(stay)) for n, stay in groupby(rows, site) if n is not None)
    return [(stay[0].t, n) for n, stay in stays if len(stay) > DWELL]


def by_flight(run, sites):
    return [[n for _, n in visits(flight, sites)] for name in run.fleet for flight in run.flights(name)]


def each_once(run, sites):
    return sorted(n for flight in by_flight(run, sites) for n in flight) == list(range(len(sites)))


def last_one_backwards(problem, _limits):
    return {"routes": {problem["vehicles"][-1]["id"]: [site["id"] for site in reversed(problem["sites"])]}}


def test_more_aircraft_finish_sooner_and_visit_each_site_once():
    sites = ring(6, 200)
    alone, shared = (Run(job(masts(sites), count=count)) for count in (1, 3))
    assert each_once(alone, sites)
    assert [len(flight) for flight in by_flight(shared, sites)] == [2, 2, 2]
    assert shared.report.tasks["masts"].finished < 0.6 * alone.report.tasks["masts"].finished


@pytest.mark.parametrize("kind", ["keep_out", "hazards"])
def test_a_zone_between_two_sites_is_gone_round(kind):
    sites, zone = [at(60, 0), at(400, 0)], {"at": at(230, 0), "radius": 60}
    run = Run(job(masts(sites), count=1, airspace={kind: [zone]}))
    assert each_once(run, sites)
    assert 55 < run.nearest((230, 0)) < 80


def test_a_slight_hazard_is_not_worth_the_way_round():
    zone = {"at": at(230, 0), "radius": 100, "risk": 0.01}
    run = Run(job(masts([at(60, 0), at(400, 0)]), count=1, airspace={"hazards": [zone]}))
    assert run.nearest((230, 0)) < 20


@pytest.mark.parametrize("kind", ["keep_out", "hazard"])
def test_a_zone_that_pops_up_ahead_is_gone_round(kind):
    sites, event = [at(60, 0), at(600, 0)], {"at": 45, "type": kind, "zone": {"at": at(400, 0), "radius": 60}}
    run = Run(job(masts(sites), count=1, events=[event]))
    assert run.rows["uav1"][45].aloft
    assert by_flight(run, sites) == [[0, 1]]
    assert 55 < run.nearest((400, 0)) < 80


def test_a_site_under_a_keep_out_is_visited_once_that_reopens():
    sites = [at(60, 0), at(250, 0)]
    event = {"at": 20, "type": "keep_out", "zone": {"at": sites[1], "radius": 40}, "for": 150}
    run = Run(job(masts(sites), count=1, events=[event]))
    assert run.nearest((250, 0), until=170) > 40
    assert (each_once(run, sites), run.report.served) == (True, True)


def test_what_one_charge_cannot_do_takes_several_flights():
    sites = ring(6, 150)
    run = Run(job(masts(sites, dwell=30), count=1, fleet={"endurance": 300}))
    assert 2 <= run.report.vehicles["uav1"].flights <= 3
    assert (each_once(run, sites), run.report.served) == (True, True)


@pytest.mark.parametrize("events", [[], [{"at": 50, "type": "hazard", "zone": {"at": at(500, 0), "radius": 20}}]])
def test_no_flight_takes_more_than_max_sites(events):
    sites = ring(7, 120)
    run = Run(job(masts(sites, max_sites=2), count=2, events=events))
    assert max(map(len, by_flight(run, sites))) == 2
    assert each_once(run, sites)


@pytest.mark.parametrize(
    ("every", "count", "faults"),
    [(200, 2, []), (60, 3, []), (200, 2, [{"at": 150, "type": "coordinator_crash", "for": 9}])],
)
def test_with_every_no_site_waits_longer_than_that(every, count, faults):
    sites = ring(3, 100)
    run = Run(job(masts(sites, every=every, dwell=3), count=count, duration=3 * every, faults=faults))
    for site in sites:
        there = [t for t in run.seconds[: 3 * every] if run.over(xy(site), t, run.mission.tasks[0].altitude, reach=5)]
        assert max(b - a for a, b in pairwise([0, *there, 3 * every])) <= every
    assert run.report.served
    assert every / 2 < run.report.tasks["masts"].revisit <= every


@pytest.mark.parametrize("fault", ["vehicle_lost", "link_down"])
def test_the_sites_of_a_silent_aircraft_go_to_the_other(fault):
    sites = ring(6, 150)
    run = Run(job(masts(sites), count=2, faults=[{"at": 35, "type": fault, "vehicle": "uav1"}]))
    assert run.rows["uav1"][34].aloft
    assert {n for _, n in visits(run.rows["uav2"], sites)} == set(range(6))
    assert run.report.served


def test_a_task_added_in_flight_is_flown_too():
    sites, more = ring(3, 100), [at(0, 200), at(60, 200)]
    run = Run(job(masts(sites), count=1, events=[{"at": 40, "type": "add_task", "task": masts(more, id="more")}]))
    assert each_once(run, sites + more)


def test_a_method_of_ones_own_changes_the_flights():
    sites = ring(4, 100)
    run = Run(job(masts(sites, method=f"{__name__}:last_one_backwards"), count=2))
    assert (by_flight(run, sites), run.flights("uav1")) == ([[3, 2, 1, 0]], [])


@pytest.mark.parametrize("method", ["h1", "milp"])
def test_the_flights_are_the_routes_that_the_method_gave(method, monkeypatch):
    solved, sites = record_solutions(monkeypatch), ring(5, 150, 0.3)
    run = Run(job(masts(sites, method=method), count=2))
    solution = solved[0][1]
    assert solution["method"] == method
    assert {name: [str(n) for _, n in visits(run.rows[name], sites)] for name in run.fleet} == solution["routes"]
