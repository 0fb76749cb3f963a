"""Escorts, judged from truth."""

import math
import re
from functools import cache

import pytest

from tests.missions import at
from tests.truth import Run, job, record_solutions, unrepeated


def walk(name="walk", track=((60, 60), (210, 60)), **rest):
    track = [at(*point) for point in track]
    return {"kind": "escort", "id": name, "track": track, "speed": 1.5, "start": 60, "altitude": 30, **rest}


def two_stations(**task):
    """The walk lasts for longer than a flight, and ends far from where the first aircraft set out."""
    data = job(
        walk(track=[(-200, 60), (1300, 60)], speed=3, **task), count=2, station={"pads": 4}, fleet={"endurance": 420}
    )
    data["stations"].append(data["stations"][0] | {"id": "far", "at": at(1000, 0)})
    data["fleet"].append(data["fleet"][0] | {"id": "spare", "station": "far"})
    return data


def escorts(run, customer, begins, ends):
    """Who is overhead in each second."""
    return [run.over(run.rows[customer][t].at, t, 30) for t in range(begins, ends)]


def turns(run, customer, begins, ends):
    return unrepeated(names[0] for names in escorts(run, customer, begins, ends) if len(names) == 1)


def last_one_serves(problem, _limits):
    jobs = [each["id"] for each in problem["jobs"]]
    return {"routes": {problem["vehicles"][-1]["id"]: [*jobs, problem["stations"][0]["id"]]}}


@cache
def long_walk():
    return Run(two_stations())


def test_a_customer_is_handed_on_across_two_stations_without_a_gap():
    run = long_walk()
    names = turns(run, "walk", 60, 560)
    assert all(escorts(run, "walk", 60, 560))
    assert {name.rstrip("12") for name in names} == {"uav", "spare"}
    assert (run.report.tasks["walk"].gap, run.report.served) == (0, True)
    assert run.report.tasks["walk"].handovers == len(names) - 1


def test_an_aircraft_lands_and_charges_at_another_station_than_its_own():
    run = long_walk()
    moved = [name for name in ("uav1", "uav2") if math.dist(run.rows[name][-1].at, (1000, 0)) < 50]
    assert moved
    for name in moved:
        assert run.rows[name][-1].charge > run.flights(name)[0][-1].charge + 0.1


@pytest.mark.parametrize(
    "method",
    [
        "stah",
        "rhta",
    ],
)
def test_the_methods_of_the_papers_plan_a_walk_without_a_gap(method, monkeypatch):
    solved = record_solutions(monkeypatch)
    run = Run(two_stations(method=method, start=100))
    assert {solution["method"] for _, solution in solved} == {method}
    assert all("routes" in solution for _, solution in solved)
    first_job, routes = solved[0][0]["jobs"][0]["id"], solved[0][1]["routes"]
    assert first_job in routes[turns(run, "walk", 100, 600)[0]]
    assert run.report.tasks["walk"].gap == 0


def test_a_method_of_ones_own_changes_who_flies():
    usual, own = (Run(job(walk(method=method), count=3)) for method in ("default", f"{__name__}:last_one_serves"))
    assert turns(own, "walk", 60, 160) == ["uav3"] != turns(usual, "walk", 60, 160)
    assert own.report.served


def test_a_customer_who_calls_in_flight_is_served_beside_the_first():
    second = walk("second", [(-60, -60), (-180, -60)], start=150)
    run = Run(job(walk(), count=2, events=[{"at": 80, "type": "add_task", "task": second}]))
    assert all(escorts(run, "walk", 60, 160))
    assert all(escorts(run, "second", 150, 230))
    assert (run.report.refused, run.report.served) == ((), True)


def test_a_rerouted_customer_is_followed_on_the_new_and_longer_way():
    reroute = {"at": 100, "type": "reroute", "task": "walk", "track": [at(120, 300), at(-150, 300)]}
    run = Run(job(walk(), count=2, events=[reroute]))
    assert math.dist(run.rows["walk"][-1].at, (-150, 300)) < 1
    assert all(escorts(run, "walk", 60, 440))
    assert run.nearest((210, 60)) > 50


def test_a_cancelled_escort_flies_home():
    cancel = {"at": 100, "type": "cancel_task", "task": "walk"}
    run = Run(job(walk(track=[(60, 60), (600, 60)]), count=2, events=[cancel]))
    assert all(escorts(run, "walk", 60, 100))
    assert max(row.t for row in run.aloft()) < 170
    assert run.report.served


def calling(second, count=1):
    return job(walk(), count=count, events=[{"at": 80, "type": "add_task", "task": second}])


def test_a_request_too_many_is_refused_at_once_with_a_start_that_is_then_served():
    second = walk("second", [(-60, -60), (-120, -60)], start=110)
    run = Run(calling(second))
    (refusal,) = run.report.refused
    assert (refusal.event, refusal.t < 85) == ("add_task", True)
    assert re.match(r"second: no aircraft can be over the customer at \d+ s", refusal.reason)
    assert all(escorts(run, "walk", 60, 160))
    assert run.nearest((-90, -60)) > 50

    start = int(re.search(r"the earliest start is (\d+) s", refusal.reason)[1])
    assert 160 < start < 400
    later = Run(calling(second | {"start": start}))
    assert (later.report.refused, later.report.served) == ((), True)
    assert all(escorts(later, "second", start, start + 40))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"speed": 20}, "too fast"),
        ({"track": [(9000, 0), (9060, 0)]}, "out of range"),
    ],
)
def test_a_request_that_no_start_would_suit_is_refused_with_its_reason(changes, reason):
    (refusal,) = Run(calling(walk("second", start=120, **changes), count=2)).report.refused
    assert (reason in refusal.reason, "earliest" in refusal.reason, refusal.t < 82) == (True, False, True)


@pytest.mark.parametrize(
    "method",
    [
        "default",
        "stah",
    ],
)
def test_a_request_never_takes_the_aircraft_of_a_customer_who_was_promised_it(method):
    call = {"at": 30, "type": "add_task", "task": walk("second", [(-60, -60), (-360, -60)], start=100)}
    run = Run(job(walk(start=150, method=method), count=1, events=[call]))
    assert (run.report.tasks["walk"].gap, len(run.report.refused)) == (0, 1)


def test_two_who_call_together_are_not_both_promised_the_only_aircraft():
    callers = [walk(name, [(60, north), (120, north)], start=100) for name, north in (("one", 100), ("two", -100))]
    events = [{"at": 30, "type": "add_task", "task": task} for task in callers]
    run = Run(job(walk(start=400), count=1, events=events))
    assert len(run.report.refused) == 1
    assert [figures.gap for name, figures in run.report.tasks.items() if name != "walk"] == [0]


@pytest.mark.parametrize("fault", ["vehicle_lost", "link_down"])
def test_another_aircraft_takes_over_from_one_that_falls_silent(fault):
    data = job(walk(track=[(60, 60), (360, 60)]), count=2)
    (first,) = turns(Run(data), "walk", 60, 260)
    run = Run(data | {"faults": [{"at": 100, "type": fault, "vehicle": first}]})
    if fault == "vehicle_lost":
        assert 10 < run.report.tasks["walk"].gap < 60
        assert all(escorts(run, "walk", 160, 260))
    else:
        assert (run.report.tasks["walk"].gap, run.rows[first][-1].state) == (0, "ground")


def test_a_link_that_is_down_for_a_while_opens_no_gap():
    run = Run(two_stations() | {"faults": [{"at": 90, "type": "link_down", "for": 60}]})
    assert all(escorts(run, "walk", 60, 560))
