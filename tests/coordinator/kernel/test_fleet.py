"""An aircraft's state, what each change of it means, and who may write it."""

from itertools import permutations

import pytest

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.states import TRANSITIONS, Change, State
from roost_protocol.flight.route import Route
from roost_protocol.links.messages import Report
from tests.coordinator.parts import POST, Field, site_and_fleet, stand
from tests.missions import built, yard


def at_work():
    field = Field(count=1)
    field.send("uav1", stand(60, 200))
    field.at(100)
    return field, field.fleet["uav1"]


def test_any_state_may_follow_any_other_since_reports_can_be_lost():
    assert set(TRANSITIONS) == set(permutations(State, 2))


def test_a_flight_passes_through_its_states_in_order():
    field, seen = Field(count=1), []
    route = field.send("uav1", stand(60, 200)).route
    for t in (route.begins - 1, route.begins + 1, 59, 61, 199, 201, route.ends + 1):
        field.at(t)
        seen.append(field.fleet["uav1"].state.words)
    assert seen == ["ready", "flying out", "flying out", "working", "working", "flying home", "ready"]


@pytest.mark.parametrize(
    ("report", "state", "change"),
    [
        ({"state": "pilot"}, State.PILOT, Change.TAKE_OVER),
        ({"state": "unknown"}, State.UNKNOWN, Change.LOST_TOUCH),
        ({"state": "ground", "charge": 0.4}, State.CHARGING, Change.LANDING),
        ({"escape": Route(POST, 100.0).to((0.0, 0.0, 0.0), 150.0, "land")}, State.RETURNING, Change.NEXT_STAGE),
        ({"late": 45.0}, State.OUTBOUND, Change.NEXT_STAGE),
        ({"charge": 0.5}, State.WORKING, None),
    ],
    ids=["a pilot", "no autopilot", "down", "its own way home", "not there yet", "no news"],
)
def test_a_report_from_one_at_work_changes_its_state(report, state, change):
    field, aircraft = at_work()
    assert (field.hear("uav1", **report), aircraft.state) == (change, state)
    assert aircraft.task == ("task" if state in (State.OUTBOUND, State.WORKING) else None)


@pytest.mark.parametrize(
    ("before", "after", "change"),
    [
        ("ground", "air", Change.LAUNCH),
        ("pilot", "air", Change.HAND_BACK),
        ("pilot", "ground", Change.LANDING),
        ("unknown", "ground", Change.FOUND),
    ],
)
def test_a_change_of_state_has_one_meaning(before, after, change):
    field = Field(count=1)
    field.hear("uav1", state=before)
    assert field.hear("uav1", state=after) is change


def test_one_that_the_operator_holds_is_holding_and_works_for_no_task():
    field, aircraft = at_work()
    assert field.tower.hold(field.now, aircraft)
    field.at(110)
    assert (aircraft.state, aircraft.task) == (State.HOLDING, None)


@pytest.mark.parametrize(
    ("report", "state"),
    [({"charge": 0.99}, State.CHARGING), ({"charge": 1.0}, State.READY), ({"charge": 0.9, "topped_up": True}, "ready")],
)
def test_it_is_ready_once_it_will_get_no_fuller(report, state):
    field = Field(count=1)
    field.hear("uav1", **report)
    assert field.fleet["uav1"].state == state


def test_a_pack_swap_cuts_the_power_and_is_silence_only_once_it_is_overdue():
    field = Field(count=1)
    aircraft = field.fleet["uav1"]
    field.records.service[aircraft].swap_ends_by = 60.0
    field.hear("uav1", state="unknown")
    assert aircraft.state is State.CHARGING
    assert (field.records.advance(61.0, aircraft), aircraft.state) == (Change.LOST_TOUCH, State.UNKNOWN)


def test_the_operator_is_told_of_a_landing_with_no_position():
    field, _ = at_work()
    field.hear("uav1", state="ground", position=None)
    assert field.notices() == ["uav1 has landed with no position: find it, and clear it off any pad"]


def test_a_false_pack_and_a_shared_key_are_each_told_once():
    field = Field(count=2)
    for _ in range(2):
        field.hear("uav1", false_pack=True, charge=0.35)
        field.records.note_doubled({"uav2"})
    assert field.notices() == [
        "uav1 reads full, but by its voltage it holds 35%",
        "two agents use the key of uav2, so neither is heeded",
    ]
    assert not field.records.is_news(field.fleet["uav2"], Report(5.0))
    assert not field.fleet["uav2"].can_launch(0.0)


@pytest.mark.parametrize(("clock", "is_news"), [(100.5, True), (100.0, False), (80.0, False), (2.0, True)])
def test_a_repeated_or_overtaken_report_is_no_news_but_a_restarted_agents_is(clock, is_news):
    field, aircraft = at_work()
    assert field.records.is_news(aircraft, Report(clock)) == is_news


def test_a_trail_has_each_mark_once_and_none_from_the_future():
    field, _ = at_work()
    first, second, future = ((t, *POST) for t in (98.0, 99.0, 500.0))
    field.hear("uav1", trail=(first,))
    field.records.take_trails()
    field.hear("uav1", trail=(first, second, future))
    assert field.records.take_trails() == {"uav1": [first, second]}


@pytest.mark.parametrize(
    "report",
    [
        {"problem": "no GPS fix"},
        {"position": None},
        {"position": (0.0, -9.0, 0.0)},
        {"state": "pilot"},
        {"doubt": 0.6},
        {"firmware": "px4"},
        {"topped_up": True, "charge": 0.5},
    ],
    ids=str,
)
def test_one_that_is_unfit_cannot_launch(report):
    field = Field(count=1)
    assert field.fleet["uav1"].can_launch(0.0)
    field.hear("uav1", **report)
    assert not field.fleet["uav1"].can_launch(0.0)


def test_a_launch_needs_a_fresher_report_than_being_in_touch_does():
    aircraft = Field(count=1).fleet["uav1"]
    assert [aircraft.can_launch(t) for t in (2.9, 3.1)] == [True, False]
    assert [aircraft.in_touch(t) for t in (7.9, 8.1)] == [True, False]


def test_one_that_falls_silent_may_be_aloft_until_its_route_ends():
    _, aircraft = at_work()
    assert [aircraft.may_be_aloft(aircraft.flight.route.ends + late) for late in (-1, 1)] == [True, False]


def test_nobody_can_write_to_an_aircraft_or_to_the_fleet():
    _, records = site_and_fleet(built(yard()))
    aircraft = records.aircraft["uav1"]
    names = [name for name in dir(Aircraft) if not name.startswith("_")]
    assert {"state", "report", "flight", "restraint"} < set(names)
    for name in [*names, "id", "_link", "something_new"]:
        with pytest.raises(AttributeError):
            setattr(aircraft, name, None)
    with pytest.raises(AttributeError):
        aircraft.report.charge = 1.0
    with pytest.raises(TypeError):
        records.aircraft["uav9"] = aircraft


def test_an_aircraft_shows_what_its_owners_write():
    field = Field(count=2)
    field.records.limits[field.fleet["uav1"]].restraint = "recall"
    assert [(each.restraint, each.available) for each in field.fleet.values()] == [("recall", False), (None, True)]
