import pytest
from msgspec.structs import replace

import roost
from roost.campaign.case_file import CaseWriter
from roost.campaign.outcome import Outcome
from roost.campaign.upsets import drawn, with_events
from roost.campaign.upsets.fleet import losses_before, without_needless_releases
from roost_mission.faults import VehicleLost
from roost_mission.model import FindAmendment
from roost_mission.schema import events
from tests.missions import EXAMPLES, at, built, yard

PATHS = {path.stem: path for path in EXAMPLES}
LENGTH, SEEDS = 900, range(60)


def always(vehicle):
    return True


@pytest.fixture(scope="module")
def draws():
    missions = {name: roost.load(path) for name, path in PATHS.items()}
    return {
        name: [drawn(mission, LENGTH, seed, always, changes_site=True) for seed in SEEDS]
        for name, mission in missions.items()
    }


@pytest.mark.slow
def test_the_examples_draw_every_type_of_event(draws):
    """The simulated operator sends `handback` after each `pilot` fault, since it is right at no other time."""
    types = {event["type"] for runs in draws.values() for run in runs for event in run}
    assert types == events.types().keys() - {"handback"}


@pytest.mark.slow
def test_upsets_are_over_in_good_time(draws):
    times = [event["at"] + event.get("for", 0) for run in draws["search"] + draws["perimeter"] for event in run]
    assert max(times) <= 0.7 * LENGTH


@pytest.mark.slow
@pytest.mark.parametrize("name", PATHS)
def test_a_case_file_in_another_folder_holds_the_events_of_its_seed(tmp_path, draws, name):
    mission, path = roost.load(PATHS[name]), tmp_path / "case.yaml"
    one_of_each = {event["type"]: run for run in draws[name] for event in run if "_" in event["type"]}
    for run in one_of_each.values():
        outcome = Outcome(seed=1, faults=(), failures=(), events=run)
        path.write_text(CaseWriter(PATHS[name], mission.name, best_effort=False).text(outcome, path))
        flown = with_events(mission, run).events
        assert len(flown) == len(mission.events) + len(run)
        assert roost.load(path).events == tuple(each for each in flown if not isinstance(each, FindAmendment))


def test_an_aircraft_is_landed_in_flight_only_at_a_landing_site():
    def landings(mission):
        runs = (drawn(mission, LENGTH, seed, always) for seed in range(30))
        return {(each["at"] > 0, each.get("site")) for run in runs for each in run if each["type"] == "land"}

    assert landings(built(yard())) == {(False, None)}
    assert landings(built(yard(landing_sites=[{"id": "field", "at": at(0, 90)}]))) == {(True, "field")}


def test_only_an_aircraft_that_is_lost_and_can_be_spared_is_released():
    mission, release = built(yard()), {"at": 100, "type": "release", "vehicle": "uav2"}
    assert all(each["type"] != "release" for seed in range(30) for each in drawn(mission, LENGTH, seed))
    assert (losses := losses_before([release], ())) == (VehicleLost("uav2", at=60),)
    assert without_needless_releases([release], losses) == (release,)
    assert without_needless_releases([release], ()) == ()


def test_a_mission_that_is_compared_goes_without_the_events_that_it_cannot_take():
    mission = built(yard())
    sent = [{"at": 5, "type": "hold", "vehicle": name} for name in ("uav1", "uav5")]
    assert len(with_events(replace(mission, vehicles=mission.vehicles[:2]), sent).events) == 1


def test_unless_it_is_asked_for_a_run_keeps_the_pads_and_the_aircraft_of_its_file():
    mission = built(yard())
    types = [
        {each["type"] for seed in range(40) for each in drawn(mission, LENGTH, seed, changes_site=asked)}
        for asked in (False, True)
    ]
    assert [bool(each & {"add_vehicle", "add_station", "move_station"}) for each in types] == [False, True]
