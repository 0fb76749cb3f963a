import math

import pytest

import roost
from roost_protocol.flight.config import CLIMB, DESCENT
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.wind import Winds
from tests.hills import write_hill
from tests.missions import at, built, yard
from tests.stage import on_stage
from tests.truth import Run, job

ORIGIN = 47.1, 8.2
HARDY = {"endurance": 900}


def hillside(east, north):
    """It rises by 200 m from the station to 700 m north of it, with a spur down its middle."""
    rise = min(1.0, max(0.0, (north - 60) / 640))
    return 800 + 200 * rise * rise * (3 - 2 * rise) + 18 * math.exp(-((east / 90) ** 2)) * math.sin(math.pi * rise)


def ridge(east, north):
    return 800 + 90 * math.exp(-(((east - 300) / 90) ** 2)) + 40 * min(1.0, max(0.0, (east - 400) / 100))


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    return str(write_hill(tmp_path_factory.mktemp("hill") / "hill.tif", ORIGIN, hillside))


@pytest.fixture(scope="module")
def pass_(tmp_path_factory):
    return str(write_hill(tmp_path_factory.mktemp("ridge") / "ridge.tif", ORIGIN, ridge, cell=15))


def cruising(run, station=(0, 0)):
    return [row.alt for row in run.aloft() if math.dist(row.at, station) > 70]


def test_a_perimeter_on_200_m_of_relief_has_no_gap(hill):
    posts = [at(-150, 120), at(120, 380), at(0, 720)]
    run = Run(yard(count=8, fleet=HARDY, task={"posts": posts, "altitude": 40}, terrain=hill, duration=850))
    assert run.report.served
    assert run.report.tasks["ring"].gap == 0
    assert sum(len(run.flights(name)) for name in run.fleet) >= 6
    assert 15 < min(cruising(run)) <= max(cruising(run)) < 120


def test_a_search_of_200_m_of_relief_keeps_its_height_and_covers_it(hill):
    area = [at(-90, 60), at(0, 60), at(0, 700), at(-90, 700)]
    search = {"kind": "search", "id": "slope", "area": area, "swath": 45, "altitude": 50}
    run = Run(job(search, count=2, fleet=HARDY, terrain=hill))
    assert run.report.served
    assert run.report.tasks["slope"].coverage >= 0.99
    assert hillside(0, 700) - hillside(0, 60) == pytest.approx(200)


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
def test_an_aircraft_crosses_a_ridge_and_lands_at_a_higher_station(pass_, firmware):
    visit = {"kind": "visit", "id": "hut", "sites": [at(560, 60)], "altitude": 30, "dwell": 5}
    data = job(visit, count=1, fleet=HARDY | {"firmware": firmware}, terrain=pass_)
    data["stations"].append(data["stations"][0] | {"id": "upper", "at": at(620, 0)})
    run = Run(data)
    (flight,) = run.flights("uav1")
    assert run.report.served
    assert math.dist(flight[-1].at, (620, 0)) < 4
    assert max(abs(row.alt - 30) for row in flight if 60 < row.at[0] < 520) < 6
    used = flight[0].charge - flight[-1].charge
    assert 0.95 < used * 900 / len(flight) < 1.1


@pytest.mark.parametrize("restarts", ["coordinator", "agent"])
def test_a_restart_during_a_landing_on_a_higher_pad_leaves_it_gentle(pass_, restarts):
    visit = {"kind": "visit", "id": "hut", "sites": [at(560, 60)], "altitude": 30}
    data = job(visit, count=1, fleet=HARDY, terrain=pass_)
    data["stations"].append(data["stations"][0] | {"id": "upper", "at": at(620, 0)})
    with on_stage(data) as stage:
        aircraft = stage.truth["uav1"]
        stage.until(lambda: aircraft.position[0] > 600 and aircraft.height < 7, within=400)
        stage.restart_coordinator(1.0) if restarts == "coordinator" else stage.restart_agent("uav1", 1.0)
        assert stage.finish().breaches == ()


def test_the_guard_brings_a_failing_aircraft_back_over_the_ridge(pass_):
    faults = [{"at": 200, "type": "link_down"}, {"at": 200, "type": "drain", "vehicle": "uav1", "factor": 1.4}]
    data = yard(count=1, fleet=HARDY, task={"posts": [at(560, 0)]}, terrain=pass_, faults=faults, duration=700)
    run = Run(data)
    (flight,) = run.flights("uav1")
    assert flight[-1].t < 700
    assert flight[-1].charge >= 0.2
    assert min(cruising(run)) > 14


def test_an_agent_that_restarts_on_the_slope_still_knows_its_height(hill):
    faults = [{"at": 90, "type": "agent_crash", "vehicle": "uav1", "for": 10}]
    data = yard(count=1, fleet=HARDY, task={"posts": [at(0, 600)]}, terrain=hill, faults=faults, duration=260)
    run = Run(data)
    assert run.over((0, 600), 240, altitude=30) == ["uav1"]


def test_nothing_launches_while_the_autopilots_own_return_would_hit_the_hill(hill):
    with on_stage(yard(count=1, task={"posts": [at(0, 600)]}, terrain=hill)) as stage:
        stage.simulation._autopilots["uav1"]._parameters.values["RTL_ALT"] = 1500
        stage.run(40)
        assert not stage.aloft
        assert "clears the highest ground" in stage.control.status().vehicles[0].problems[0]


def test_routes_slow_down_so_as_to_keep_their_height_on_a_slope(pass_):
    mission = built(yard(task={"posts": [at(600, 0)]}, terrain=pass_))
    ground = ground_of(mission.terrain)
    navigator = Navigator(mission.vehicles[0].airframe, Winds(mission.wind_limit), mission.airspace.zones, ground)
    route = navigator.transit((0, 0, 30), (600, 0, 30), 30)
    rates = [(leg.to[2] - start[2]) / (leg.at - t) for start, t, leg in ground.draped(route).spans()]
    assert -1.15 * DESCENT < min(rates) < -0.8 * DESCENT
    assert 0.8 * CLIMB < max(rates) < 1.15 * CLIMB
    assert ground.too_steep_at(route) == math.inf
    assert ground.too_steep_at(route.until(0).to((600, 0, 30), 60)) < 30


def test_check_counts_the_climb(hill):
    far = yard(count=5, fleet={"endurance": 420}, task={"posts": [at(0, 700)]})
    assert roost.check(built(far)).feasible
    assert not roost.check(built(far | {"terrain": hill})).feasible


def test_told_to_land_on_higher_ground_it_comes_down_gently(hill):
    events = [{"at": 200, "type": "land"}]
    data = yard(count=1, fleet=HARDY, task={"posts": [at(0, 600)]}, terrain=hill, events=events, duration=260)
    assert {breach.rule for breach in roost.rehearse(built(data)).breaches} <= {"pad"}


@pytest.mark.parametrize(("error", "launches"), [(25, True), (-60, False)])
def test_nothing_launches_where_the_terrain_disagrees_with_the_aircraft(hill, error, launches, monkeypatch):
    monkeypatch.setattr("roost_sim.autopilot.instruments.origin_above_sea", lambda ground: ground.elevation + error)
    with on_stage(yard(posts=1, count=1, terrain=hill)) as stage:
        stage.run(30)
        problem = stage.core.fleet["uav1"].report.problem or ""
        assert (bool(stage.aloft), "give the terrain an `offset`" in problem) == (launches, not launches)
