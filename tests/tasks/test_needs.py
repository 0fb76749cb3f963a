"""`carries` and `needs`, for each kind of task."""

import pytest

from roost.feasibility.assessment import problems
from roost.feasibility.dry_run import shortfall
from roost_coordinator.kernel.flights.tower import Tower
from roost_mission.judging.judges import judge_for
from roost_mission.judging.sky import Seen, Sky
from roost_protocol.errors import InputError
from tests.missions import at, built
from tests.truth import job

AIRCRAFT = {"speed": 12, "endurance": 480, "reserve": 0.2}
WORK = {
    "perimeter": {"posts": [at(100, 0)]},
    "escort": {"track": [at(60, 0), at(160, 0)], "speed": 2, "start": 90},
    "visit": {"sites": [at(100, 0), at(0, 100)]},
    "search": {"area": {"at": at(100, 0), "radius": 40}, "swath": 30},
    "patrol": {"line": [at(60, 0), at(160, 0)], "every": 200},
    "response": {"sites": [at(100, 0)], "within": 90},
}


def mixed(kind, needs, **rest):
    data = job({"kind": kind, "id": "work", "altitude": 30, "needs": needs, **WORK[kind]}, duration=240, **rest)
    data["stations"].append(data["stations"][0] | {"id": "far", "at": at(-150, 0)})
    data["fleet"] = [
        AIRCRAFT | {"id": "plain", "station": "base", "count": 2},
        AIRCRAFT | {"id": "heat", "station": "far", "count": 2, "carries": ["thermal", "zoom"]},
    ]
    return data


@pytest.mark.parametrize("kind", WORK)
def test_only_aircraft_that_carry_it_fly_the_task(kind, monkeypatch):
    sent, send = set(), Tower.send_to_work
    monkeypatch.setattr(
        Tower, "send_to_work", lambda self, now, each, duty: sent.add(each.id) or send(self, now, each, duty)
    )
    events = [{"at": 20, "type": "call_out", "task": "work", "site": 1}] * (kind == "response")
    assert shortfall(built(mixed(kind, "thermal", events=events))) is None
    assert sent
    assert sent <= {"heat1", "heat2"}


@pytest.mark.parametrize(("aircraft", "visited"), [("plain1", 0), ("heat1", 1)])
def test_nor_does_any_other_count_for_it(aircraft, visited):
    mission = built(mixed("visit", ["thermal"]))
    judge = judge_for(mission, mission.tasks[0])
    judge.watch(1, Sky([Seen(aircraft, (100.0, 0.0, 30.0), (0.0, 0.0, 0.0))]))
    assert judge.figures(1).visited == visited


def test_a_need_that_nothing_meets_is_named():
    with pytest.raises(InputError, match="needs: no aircraft carries `termal`; did you mean `thermal`"):
        built(mixed("visit", ["termal"]))
    assert problems(built(mixed("visit", ["zoom", "THERMAL"]))) == []
