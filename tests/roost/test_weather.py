"""Today's wind, and conditions that change in flight."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roost_protocol.errors import InputError
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.wind import Winds, air_velocity
from roost_protocol.flight.zones import Zones
from tests.missions import at, built, yard
from tests.stage import on_stage
from tests.truth import Run, job

WESTERLY = {"from": 270, "speed": 6, "gusts": 8}
MAST = {"kind": "visit", "id": "mast", "sites": [at(0, 500)], "altitude": 30}
angles = st.floats(0, 360)


@given(angles, angles, angles, st.floats(0, 1))
def test_no_wind_that_is_allowed_for_asks_more_than_the_airspeed(bearing, heading, gust, share):
    winds = Winds(2.0, air_velocity(6.0, bearing))
    navigator, way = Navigator(Airframe(12, 600, 0.2), winds, Zones()), complex(*air_velocity(1, heading))
    wind = share * complex(*winds.steady) + complex(*air_velocity(winds.gust, gust))
    assert winds.excess((wind.real, wind.imag)) < 1e-9
    assert abs(way * navigator.speed(way.real, way.imag) - wind) < 12


def test_a_stated_wind_makes_a_flight_across_it_much_shorter_than_the_limit_alone_does():
    cautious, informed = Run(job(MAST, wind_limit=8, count=1)), Run(job(MAST, wind_limit=8, wind=WESTERLY, count=1))
    assert informed.report.served
    assert informed.report.ended < 0.7 * cautious.report.ended


def test_flights_under_way_are_slowed_for_a_new_wind_and_stay_on_their_routes():
    far = MAST | {"sites": [at(-600, 0)]}
    with on_stage(job(far, wind_limit=8, wind={"from": 0, "speed": 0, "gusts": 1}, count=1)) as stage:
        stage.run(35)
        stage.send("wind", **WESTERLY)
        stage.run(40)
        aircraft = stage.core.fleet["uav1"]
        assert math.hypot(*aircraft.report.velocity) == pytest.approx(3.8, abs=0.3)
        assert (aircraft.report.late, aircraft.report.wind) == (0, 0)
        report = stage.finish()
    assert (report.verdict, report.served) == ("pass", True)


def test_nothing_launches_in_gusts_over_the_limit_until_the_limit_is_raised():
    raised = {"at": 60, "type": "wind_limit", "speed": 9}
    run = Run(job(MAST, wind_limit=7, wind=WESTERLY, count=1, events=[raised]))
    assert 60 < run.aloft()[0].t < 75
    assert run.report.served


def test_a_wind_that_is_not_the_stated_one_stops_launches():
    easterly = {"at": 20, "type": "wind", "from": 90, "speed": 4}
    with on_stage(yard(wind_limit=8, wind=WESTERLY, faults=[easterly])) as stage:
        stage.estimate_wind()
        stage.until(lambda: "so nothing launches" in stage.notices, 40)


def test_less_endurance_shortens_the_flights_under_way_and_the_posts_stay_held():
    cold = {"at": 60, "type": "endurance", "factor": "70%"}
    run = Run(yard(posts=1, count=3, duration=500, events=[cold]))
    assert run.report.served
    assert max(len(flight) for name in run.fleet for flight in run.flights(name)) < 300


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wind": WESTERLY | {"gusts": 2}}, "wind: expected `gusts` to be the wind's speed at their peak"),
        ({"events": [{"at": 1, "type": "wind_limit", "speed": 12}]}, "less than the slowest aircraft's speed"),
        ({"events": [{"at": 1, "type": "endurance", "factor": 1.2}]}, "from 10% to 100%"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(InputError, match=message):
        built(yard(**change))
