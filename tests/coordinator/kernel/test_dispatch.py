"""Which aircraft gets which duty, and when a flight is revised. The post is about 37 s from the pads."""

import pytest
from msgspec.structs import replace

from roost_coordinator.kernel.dispatch import dock_needs
from roost_coordinator.kernel.duty import Gap, Work
from roost_mission.load import parse_event
from tests.coordinator.parts import POST, Field, errand, stand
from tests.missions import at

WEST = (-140.0, 0.0, 30.0)
NEAR = (140.0, 60.0, 30.0)


def flying(duty, count=1, **changes):
    field = Field(count, **changes)
    (name,) = field.round(duty).values()
    field.at(70)
    return field, field.fleet[name]


def test_an_aircraft_is_kept_back_for_a_duty_and_booked_only_as_its_launch_draws_near():
    field, duty = Field(count=1), stand(200, 300)
    assert field.round(duty, errand(60, WEST)) == {}
    assert field.dispatch.claims.duties == {field.fleet["uav1"]: duty}
    assert field.dispatch.claims.work_waits
    field.at(130)
    assert field.round(duty, errand(60, WEST)) == {"post": "uav1"}
    assert field.fleet["uav1"].shift.begins == 200


def test_a_duty_is_granted_once():
    field, _ = flying(duty := stand(60, 300), count=3)
    assert field.round(duty) == {"post": "uav1"}
    assert [each.proposed for each in field.fleet.values()] == [None] * 3


def test_a_tentative_duty_launches_nothing():
    assert Field().round(stand(60, 300, tentative=True)) == {}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (stand(60, 200, name="first", priority=1), stand(55, 200, WEST)),
        (errand(60, name="first", priority=1), stand(55, 200, WEST)),
        (stand(60, 200, name="first"), errand(60, WEST)),
        (stand(60, 200, name="first", relieves=63.0), stand(55, 200, WEST)),
        (stand(60, 200, name="first", dispensable=1), stand(55, 200, WEST, dispensable=2)),
        (stand(55, 200, name="first"), stand(60, 200, WEST)),
    ],
    ids=["priority", "priority though it can wait", "cannot wait", "a relief", "dropped later", "sooner"],
)
def test_the_last_aircraft_goes_to_the_duty_that_matters_most(first, second):
    assert Field(count=1).round(second, first) == {"first": "uav1"}


def test_the_fullest_goes_and_none_that_is_unfit_or_silent():
    field = Field(count=4)
    field.at(20, silent=["uav1"])
    field.hear("uav2", problem="no GPS fix")
    field.hear("uav3", charge=0.8)
    field.hear("uav4", charge=0.9)
    assert field.round(stand(80, 140)) == {"post": "uav4"}


def test_the_nearest_station_serves():
    stations = [{"id": name, "at": at(east, 0), "pads": 1, "full_charge": 90} for name, east in (("a", 0), ("b", 400))]
    fleet = {"count": 1, "speed": 12, "endurance": 480, "reserve": 0.2}
    field = Field(instead={"stations": stations, "fleet": [fleet | {"id": name, "station": name} for name in "ab"]})
    granted = field.round(stand(60, 200, (330.0, 0.0, 30.0), "east"), stand(60, 200, (70.0, 0.0, 30.0), "west"))
    assert {duty: field.fleet[name].pad.station for duty, name in granted.items()} == {"east": "b", "west": "a"}


@pytest.mark.parametrize(("exclusive", "granted"), [(False, {"post": "uav1"}), (True, {})])
def test_another_stands_in_for_a_named_aircraft_unless_no_other_will_do(exclusive, granted):
    duty = stand(60, 200, vehicle="uav2", exclusive=exclusive)
    assert Field(count=2).round(duty) == {"post": "uav2"}
    field = Field(count=2)
    field.hear("uav2", problem="no GPS fix")
    assert field.round(duty) == granted


@pytest.mark.parametrize(("load", "sags", "goes"), [(0.0, False, True), (0.9, False, False), (0.0, True, False)])
def test_a_part_charged_aircraft_goes_only_if_the_fleet_has_slack_and_its_gauge_is_true(load, sags, goes):
    field = Field(count=1)
    field.hear("uav1", charge=0.8, gauge_sags=sags)
    assert bool(field.round(stand(0, 300), load=load)) == goes


@pytest.mark.parametrize("kind", [Work.ROUND, Work.CALL])
@pytest.mark.parametrize(("charge", "goes"), [(0.9, True), (0.65, False)])
def test_one_whose_gauge_sags_goes_part_charged_to_short_work_that_is_due_if_it_has_plenty(kind, charge, goes):
    field = Field(count=1)
    field.hear("uav1", charge=charge, gauge_sags=True)
    assert bool(field.round(replace(stand(0, 30, NEAR), kind=kind, minimum=30.0), load=0.9)) == goes


@pytest.mark.parametrize(
    ("current", "new", "turns"),
    [
        (errand(200), stand(70, 200, NEAR, "new"), True),
        (stand(60, 300), stand(70, 200, NEAR, "new", priority=1), True),
        (stand(60, 300), stand(70, 200, NEAR, "new"), False),
        (stand(60, 300), errand(60, NEAR, "new", priority=1), False),
        (errand(200, priority=1), stand(70, 200, NEAR, "new"), False),
    ],
    ids=["from an errand", "for a priority", "not for its like", "not for what can wait", "not from a priority"],
)
def test_an_aircraft_is_turned_in_flight_only_for_work_that_matters_more(current, new, turns):
    field, _ = flying(current)
    assert ("new" in field.round(current, new)) == turns


def test_one_without_the_charge_for_the_new_work_is_not_turned():
    field, _ = flying(current := errand(60))
    field.hear("uav1", charge=0.42)
    assert field.round(current, stand(70, 300, NEAR, "new")) == {"errand": "uav1"}


def test_a_flight_whose_duty_is_no_longer_wanted_goes_home():
    field, aircraft = flying(stand(60, 300))
    assert field.round() == {}
    assert aircraft.proposed.route.ends < 70 + 65


def test_a_flight_follows_its_duty_when_that_changes():
    field, aircraft = flying(stand(60, 200))
    field.round(stand(60, 260))
    assert aircraft.proposed.shift.ends == 260


def test_a_shift_is_cut_when_the_charge_falls_faster_than_was_planned():
    field, aircraft = flying(duty := stand(60, 300))
    field.hear("uav1", charge=0.55)
    assert field.round(duty) == {"post": "uav1"}
    assert aircraft.proposed.route.ends == pytest.approx(70 + (0.55 - 0.01 - 0.2) * 480 - 8, abs=1)


def test_a_way_home_is_planned_again_round_a_new_keep_out():
    field, aircraft = flying(duty := stand(60, 300))
    event = {"type": "keep_out", "zone": {"at": at(70, 0), "radius": 20}}
    field.site.add_zone(parse_event(event, field.site.mission, field.now))
    field.records.equip(aircraft.spec, field.site.navigator(aircraft.spec.airframe))
    assert field.round(duty) == {"post": "uav1"}
    assert [aircraft.navigator.permits(each.route) for each in (aircraft.flight, aircraft.proposed)] == [False, True]


@pytest.mark.parametrize(
    ("restraint", "lands_at", "stays"), [("recall", "pad", False), ("hold", "pad", True), ("land", "post", False)]
)
def test_the_operators_word_comes_before_the_duty_and_is_ordered_once(restraint, lands_at, stays):
    field, aircraft = flying(duty := stand(60, 300))
    field.records.limits[aircraft].restraint = restraint
    assert "post" not in field.round(duty)
    route = aircraft.proposed.route
    assert route.destination[:2] == pytest.approx({"pad": aircraft.pad.at, "post": POST[:2]}[lands_at])
    assert (route.position(200) == pytest.approx(POST)) == stays
    field.at(75)
    field.round(duty)
    assert aircraft.proposed is None


def test_a_gap_is_foreseen_with_its_end_when_the_only_aircraft_must_land_and_charge():
    field, aircraft = flying(guard := stand(60, 300))
    field.round(guard, stand(297, 550, name="relief", relieves=300.0))
    (gap,) = field.dispatch.claims.gaps
    lands = aircraft.flight.route.ends
    assert (gap.task, gap.part, gap.opens) == ("task", "relief", 300)
    assert gap.closes == pytest.approx(lands + 10 + 90 * (lands - 70) / 480 + 37, abs=5)


@pytest.mark.parametrize(("problem", "gaps"), [(None, ()), ("no GPS fix", (Gap("task", "relief", 100.0, None),))])
def test_a_gap_has_no_end_if_no_aircraft_is_in_sight(problem, gaps):
    field = Field(count=1)
    field.hear("uav1", problem=problem)
    field.round(stand(97, 300, name="relief", relieves=100.0))
    assert field.dispatch.claims.gaps == gaps


def test_a_dock_is_needed_from_shortly_before_a_launch_until_the_landing():
    field, duty = Field(count=1), stand(400, 500)

    def needed(t, *duties):
        field.at(t)
        field.round(*duties)
        return set(dock_needs.in_use(t, field.fleet.values(), field.dispatch.claims.duties, field.site))

    assert [needed(t, duty) for t in (0, 310, 330, 450)] == [set(), {"base"}, {"base"}, {"base"}]
    assert needed(600) == set()
