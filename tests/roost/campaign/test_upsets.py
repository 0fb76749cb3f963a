import roost
from roost.campaign.case_file import CaseWriter
from roost.campaign.outcome import Outcome
from roost.campaign.upsets import drawn, with_events
from tests.missions import EXAMPLES

SEARCH = next(path for path in EXAMPLES if path.stem == "search")


def test_every_kind_of_event_is_drawn_and_is_over_in_good_time():
    mission = roost.load(SEARCH)
    events = [event for seed in range(40) for event in drawn(mission, 1000, seed)]
    kinds = {"clear_sky", "resume", "endurance", "wind", "keep_out", "search_first"}
    assert {event["type"] for event in events} == kinds
    assert max(event["at"] + event.get("for", 0) for event in events) <= 700


def test_a_case_file_holds_the_events_of_its_seed(tmp_path):
    mission, path = roost.load(SEARCH), tmp_path / "case.yaml"
    events = max((drawn(mission, 1000, seed) for seed in range(10)), key=len)
    outcome = Outcome(seed=1, faults=(), failures=(), events=events)
    path.write_text(CaseWriter(SEARCH, mission.name, best_effort=False).text(outcome, path))
    assert len(events) >= 3
    assert roost.load(path).events == with_events(mission, events).events
