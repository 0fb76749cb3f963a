"""An operator's `hold`, which no fault explains, stands for a fleet that never resumes its work."""

import pytest

from roost.campaign.trials import Trials
from roost_coordinator.kernel.core import CoordinatorCore
from tests.missions import at, built, yard

BLIP = {"at": 20, "for": 2, "type": "link_down"}
SITES = [at(60, 0), at(0, 60)]
TASKS = {
    "perimeter": {"kind": "perimeter", "posts": SITES[:1]},
    "escort": {"kind": "escort", "track": [at(40, 0), at(40, 100)], "speed": 0.2, "start": 60},
    "visit": {"kind": "visit", "sites": SITES},
    "rounds": {"kind": "visit", "sites": SITES, "every": 100},
    "search": {"kind": "search", "area": [at(30, 0), at(90, 0), at(90, 60), at(30, 60)], "swath": 30},
}


def judged(kind, *, held, faults=(BLIP,), duration=200):
    data = yard(count=3, station={"full_charge": 0, "setup": 5}, fleet={"endurance": 240}, duration=duration)
    data |= {"tasks": [{"id": "job", "altitude": 25, **TASKS[kind]}], "faults": list(faults)}
    mission = built(data | {"events": [{"at": 0, "type": "hold"}] if held else []})
    return Trials(mission).judged(1, mission.faults)


@pytest.mark.parametrize("kind", TASKS)
def test_work_that_goes_on_is_back(kind):
    outcome = judged(kind, held=False)
    assert (outcome.service, outcome.failures) == ("back", ())


@pytest.mark.parametrize("kind", TASKS)
def test_work_that_never_resumes_fails_even_in_a_short_mission(kind):
    outcome = judged(kind, held=True)
    assert [failure.way for failure in outcome.failures] == ["service of job"]
    assert outcome.overtime > 22 + 2 * 245


def test_a_long_mission_needs_no_overtime():
    outcome = judged("perimeter", held=True, duration=600)
    assert (outcome.service, outcome.overtime) == ("not back", None)


@pytest.mark.parametrize(
    "faults",
    [
        [
            {"at": 5, "type": "vehicle_lost", "vehicle": "uav1"},
            {"at": 5, "for": 5, "type": "gps_lost", "vehicle": "uav2"},
        ],
        [{"at": 5, "type": "link_down"}],
    ],
    ids=["too few are left", "a fault never ends"],
)
def test_service_is_not_owed_when(faults):
    outcome = judged("perimeter", held=True, faults=faults, duration=600)
    assert (outcome.service, outcome.failures) == ("unjudged", ())


def judged_in_hours(*events, duration=1440):
    """It is on duty from 60 s to 240 s, and again from 1,200 s to 1,380 s."""
    hours = [{"from": "12:01", "until": "12:04"}, {"from": "12:20", "until": "12:23"}]
    data = yard(count=1, station={"full_charge": 0, "setup": 5}, fleet={"endurance": 240}, duration=duration)
    data |= {"time_zone": "Europe/London", "starts": "2027-01-04 12:00", "events": list(events), "faults": [BLIP]}
    mission = built(data | {"tasks": [{"id": "job", "altitude": 25, "when": hours, **TASKS["visit"]}]})
    return Trials(mission).judged(1, mission.faults)


def test_work_is_not_owed_between_its_hours_though_an_operator_made_it_miss_some():
    outcome = judged_in_hours({"at": 0, "type": "hold"}, {"at": 250, "type": "resume"})
    assert (outcome.service, outcome.failures) == ("back", ())


@pytest.mark.parametrize("duration", [1440, 1380, 1210], ids=["after them", "with them", "within them"])
def test_work_that_is_not_done_in_later_hours_fails_wherever_the_mission_ends(duration):
    outcome = judged_in_hours({"at": 600, "type": "hold"}, duration=duration)
    assert [failure.way for failure in outcome.failures] == ["service of job"]


def test_hours_that_the_end_cuts_short_are_flown_out():
    outcome = judged_in_hours(duration=1210)
    assert (outcome.service, outcome.failures, outcome.overtime > 1380) == ("back", (), True)


def test_a_run_that_ends_before_its_later_hours_fails(monkeypatch):
    monkeypatch.setattr(CoordinatorCore, "done", lambda _, now: now >= 300)
    assert [failure.detail for failure in judged_in_hours().failures] == ["the run ended at 300 s with work left"]
