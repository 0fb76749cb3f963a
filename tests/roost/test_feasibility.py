import pytest

import roost
from roost.feasibility.assessment import problems
from tests.missions import at, built, yard


def test_it_finds_the_least_that_serves():
    found = roost.check(built(yard(posts=2, count=6)))
    assert (found.feasible, found.needed, found.problems) == (True, 4, ())


def test_it_names_what_is_lacking():
    found = roost.check(built(yard(posts=2, count=2)))
    assert (found.feasible, found.needed) == (False, 4)
    assert {"it needs 4 vehicles and has 2", "it needs 4 pads and has 2"} <= set(found.problems)


@pytest.mark.parametrize(("posts", "far"), [(1, 140), (3, 100)])
def test_pads_far_apart_cost_no_vehicle(posts, far):
    station = {"pads": [at(-far * (n % 2), 20 * n) for n in range(2 * posts)], "full_charge": 135}
    assert problems(built(yard(posts=posts, count=2 * posts, duration=2000, station=station))) == []


def test_too_few_chargers_show_only_in_the_long_run():
    def mission(duration):
        return built(yard(posts=2, count=5, station={"chargers": 1, "full_charge": 200}, duration=duration))

    assert problems(mission(600)) == []
    found = roost.check(mission("12 h"))
    assert (found.feasible, found.problems[-1]) == (False, "it needs 2 chargers and has 1")


def test_every_vehicle_needs_a_pad():
    assert "3 pads for 5 vehicles" in roost.check(built(yard(station={"pads": 3}))).problems[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"task": {"posts": [at(2500, 0)]}}, "no vehicle can fly there"),
        ({"airspace": {"keep_out": [{"at": at(140, 0), "radius": 40}]}}, "keep-out"),
    ],
)
def test_no_fleet_holds_a_post_out_of_reach(changes, cause):
    found = roost.check(built(yard(**changes)))
    assert (found.feasible, found.needed) == (False, None)
    assert cause in found.problems[0]


def test_a_visit_is_planned_for_more_spare_vehicles_than_the_engine_takes():
    visit = {"kind": "visit", "id": "mast", "sites": [{"east": 330, "north": 0}], "altitude": 40}
    assert problems(built(yard(count=510, tasks=[visit]))) == []


def test_a_post_straight_above_a_pad_is_served():
    assert problems(built(yard(count=3, task={"posts": [at(0, 0)]}))) == []


WALK = {"kind": "escort", "id": "walk", "altitude": 30, "speed": 2, "start": 90, "track": [at(90, -90), at(90, 90)]}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"wind": {"from": 0, "speed": 1, "gusts": 5}}, "gusts of 5 m/s are over the wind_limit"),
        (
            {"tasks": [WALK], "events": [{"at": 1, "type": "keep_out", "zone": {"at": at(90, 0), "radius": 45}}]},
            "walk: its track crosses the keep-out that begins at 1 s",
        ),
    ],
)
def test_what_no_fleet_overcomes_is_named(changes, cause):
    found = "\n".join(roost.check(built(yard(count=2, posts=1, **changes))).problems)
    assert cause in found
    assert "no fleet" not in found


def test_with_pads_4_m_apart_the_least_endurance_that_is_feasible_leaves_no_gap():
    def mission(endurance):
        station = {"pads": [at(0, 0), at(4, 0)], "full_charge": 120}
        return built(yard(posts=1, count=2, duration=700, station=station, fleet={"endurance": endurance}))

    least = next(endurance for endurance in range(390, 480, 10) if not problems(mission(endurance)))
    assert least > 390
    assert roost.rehearse(mission(least)).tasks["ring"].gap == 0
