"""Aircraft that fly empty to another station, and recharge there, before they escort."""

import math

import pytest
from ruamel.yaml import YAML

from roost_tasks.escort.jobs import EscortProblem, Hop
from tests.missions import EXAMPLES, at
from tests.stage import on_stage
from tests.truth import Run, job

APART = 1700  # m between stations: a charge will fly one such hop, and little more


def far_walk(stations=2, start=330, **rest):
    """One aircraft at the first station, and a walk beside the last."""
    east = APART * (stations - 1)
    track = [at(east + 60, 60), at(east + 210, 60)]
    walk = {"kind": "escort", "id": "walk", "track": track, "speed": 1.5, "start": start, "altitude": 30}
    data = job(walk, count=1, station={"full_charge": 60}, fleet={"speed": 14, "endurance": 360}, **rest)
    data["stations"] += [data["stations"][0] | {"id": f"far{n}", "at": at(APART * n, 0)} for n in range(1, stations)]
    return data


def towpath():
    return YAML(typ="safe").load(next(path for path in EXAMPLES if path.stem == "towpath"))


def station_at(run, row):
    return min(run.mission.stations, key=lambda station: math.dist(station.at, row.at)).id


def journeys(run, name, customer="walk"):
    """Each flight's first and last station, and whether it was ever over the customer after the start."""
    begins, track = run.mission.tasks[0].start, run.rows[customer]
    return [
        (
            station_at(run, flight[0]),
            station_at(run, flight[-1]),
            any(name in run.over(track[row.t].at, row.t, 30) for row in flight if begins <= row.t < len(track)),
        )
        for flight in run.flights(name)
    ]


def test_the_example_crosses_three_stations_and_goes_farther_than_a_round_trip():
    run = Run(towpath())
    flown = [journeys(run, name, "rider") for name in run.fleet]
    assert [("lock", "mill", False), ("mill", "weir", True)] in flown
    assert (run.report.served, run.report.tasks["rider"].gap) == (True, 0)
    airframe, ride = run.mission.vehicles[0].airframe, run.rows["rider"]
    assert 2 * math.dist(ride[0].at, ride[-1].at) > airframe.speed * airframe.endurance


@pytest.mark.parametrize("method", ["default", "milp"])
def test_an_aircraft_recharges_after_its_hop_and_then_serves(method):
    data = far_walk(start=380)
    data["tasks"][0]["method"] = method
    run = Run(data)
    hop, escort = run.flights("uav1")
    assert journeys(run, "uav1") == [("base", "far1", False), ("far1", "far1", True)]
    assert (hop[-1].charge < 0.5, escort[0].charge > 0.95, run.report.tasks["walk"].gap) == (True, True, 0)


def test_an_aircraft_hops_twice_to_reach_a_customer():
    run = Run(far_walk(stations=3, start=620))
    assert journeys(run, "uav1") == [("base", "far1", False), ("far1", "far2", False), ("far2", "far2", True)]
    assert run.report.tasks["walk"].gap == 0


def test_an_aircraft_serves_a_nearer_customer_before_it_leaves_for_a_far_one():
    data = far_walk(start=600)
    data["tasks"].append(data["tasks"][0] | {"id": "near", "start": 70, "track": [at(60, 60), at(90, 60)]})
    run = Run(data)
    assert journeys(run, "uav1")[-1] == ("far1", "far1", True)
    assert [figures.gap for figures in run.report.tasks.values()] == [0, 0]


def test_an_aircraft_on_its_way_home_goes_on_to_the_station_where_a_caller_needs_it():
    data = far_walk(start=400)
    data["stations"][1]["at"] = at(1100, 0)
    caller = data["tasks"][0] | {"track": [at(1160, 60), at(1340, 60)]}
    data["tasks"][0] |= {"id": "near", "start": 70, "track": [at(60, 60), at(90, 60)]}
    run = Run(data | {"events": [{"at": 60, "type": "add_task", "task": caller}]})
    assert [journey[:2] for journey in journeys(run, "uav1", "near")] == [("base", "far1"), ("far1", "far1")]
    assert (run.report.served, run.report.refused) == (True, ())


def test_a_hop_is_flown_to_its_end_with_no_link():
    run = Run(far_walk(faults=[{"at": 40, "type": "link_down", "for": 200}]))
    assert run.flights("uav1")[0][0].t < 40 < run.flights("uav1")[0][-1].t < 240
    assert journeys(run, "uav1") == [("base", "far1", False), ("far1", "far1", True)]
    assert run.report.tasks["walk"].gap == 0


def test_an_aircraft_with_no_link_turns_back_to_the_pad_that_it_left_when_its_drain_rises():
    faults = [{"at": 35, "type": "link_down"}, {"at": 40, "type": "drain", "vehicle": "uav1", "factor": 1.7}]
    run = Run(far_walk(faults=faults, duration=430))
    assert (journeys(run, "uav1"), run.report.excused) == ([("base", "base", False)], ())


def test_a_hop_and_both_its_pads_outlive_a_restart_of_the_coordinator(tmp_path):
    with on_stage(far_walk(), tmp_path) as stage:
        stage.until(lambda: stage.aloft, 60)
        stage.run(15)
        order, pads = stage.core.fleet["uav1"].flight.order.id, stage.core.site.stations.pads
        stage.restart_coordinator()
        stage.run(20)
        assert (stage.core.epoch, stage.core.fleet["uav1"].plan.order.id) == (2, order)
        assert set(stage.core.site.ledger.pads("uav1")) == {*pads["base"], *pads["far1"]}
        report = stage.finish()
        assert stage.core.site.ledger.pads("uav1") == pads["far1"]
    assert (report.breaches, report.tasks["walk"].gap) == ((), 0)


@pytest.mark.parametrize("event", [{"type": "recall"}, {"type": "cancel_task", "task": "walk"}])
def test_a_hop_that_is_called_off_turns_back_to_the_nearer_station(event):
    run = Run(far_walk(duration=430, events=[event | {"at": 50}]))
    [flight] = run.flights("uav1")
    assert (station_at(run, flight[-1]), max(row.at[0] for row in flight) > 100) == ("base", True)


def test_a_hop_waits_for_a_free_pad_and_the_operator_is_told():
    data = far_walk()
    data["fleet"].append(data["fleet"][0] | {"id": "slow", "station": "far1", "speed": 4})
    with on_stage(data) as stage:
        stage.run(60)
        assert (stage.aloft, stage.notices.count("uav1 is needed at far1, which has no free pad")) == ([], 1)


@pytest.mark.parametrize(
    ("place", "fuel", "route", "expected"),
    [
        ((0, 0), 9, "b j", ("b", False, False)),
        ((0, 0), 5, "b j", ("b", False, True)),
        ((0, 0), 5, "a b j", ("b", False, False)),
        ((3, 3), 5, "b j", ("b", True, True)),
        ((3, 3), 5, "a b j", ("b", False, False)),
        ((0, 0), 5, "a j b", None),
        ((3, 3), 5, "b", None),
    ],
)
def test_the_next_hop_is_read_from_the_engines_route(place, fuel, route, expected):
    problem = {
        "stations": [{"id": "station a", "at": (0, 0)}, {"id": "station b", "at": (9, 0)}],
        "vehicles": [{"id": "uav", "at": place, "fuel": fuel, "endurance": 9}],
        "jobs": [{"id": "j", "customer": "walk"}],
    }
    stops = [stop if stop == "j" else f"station {stop}" for stop in route.split()]
    hops = list(EscortProblem(problem, {"uav": "a"}).hops({"routes": {"uav": stops}}))
    assert hops == ([Hop("uav", "a", expected[0], "walk", *expected[1:])] if expected else [])
