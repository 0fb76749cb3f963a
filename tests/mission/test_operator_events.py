import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roost_mission import model
from roost_mission.load import load, parse_event
from roost_protocol.errors import InputError
from roost_tasks.visit.spec import Visit
from tests.missions import at, built, yard

LINE = [at(0, 0), at(100, 0)]
MASTS = {"kind": "visit", "id": "masts", "altitude": 40, "sites": LINE}
WALK = {"kind": "escort", "id": "walk", "altitude": 30, "track": LINE, "speed": 1}
MISSION = built(
    yard(
        events=[
            {"at": 10, "type": "add_task", "task": MASTS | {"id": "old", "method": "plans:solve"}},
            {"at": 20, "type": "cancel_task", "task": "old"},
            {"at": 300, "type": "add_task", "task": MASTS | {"id": "later"}},
            {"at": 400, "type": "cancel_task", "task": "ring"},
        ]
    )
)


def adding(task, **keys):
    return {"type": "add_task", "task": task | keys}


GOOD = [
    ({"type": "hold"}, model.Hold(at=60)),
    ({"type": "resume", "vehicle": None}, model.Resume(at=60)),
    ({"type": "recall", "vehicle": "uav2"}, model.Recall(at=60, vehicle="uav2")),
    ({"type": "land"}, model.LandNow(at=60)),
    ({"type": "handback", "vehicle": "uav1"}, model.Handback(at=60, vehicle="uav1")),
    ({"type": "release", "vehicle": "uav1"}, model.Release(at=60, vehicle="uav1")),
    ({"type": "out_of_service", "station": "base"}, model.OutOfService(at=60, station="base")),
    ({"type": "in_service", "vehicle": "uav3"}, model.InService(at=60, vehicle="uav3")),
    ({"type": "cancel_task", "task": "ring"}, model.CancelTask(at=60, task="ring")),
    (
        adding(MASTS, id=7, sites=[{"lat": 47.1, "lon": 8.2}]),
        model.AddTask(at=60, task=Visit(id="7", altitude=40, start=60, sites=((0, 0),))),
    ),
]
BAD = {
    "event: expected a mapping with a `type`, found a list": [1],
    "at: an event that is sent takes effect at once": {"type": "hold", "at": 60},
    "type: missing": {},
    "vehicle: unknown vehicle `uav9`": {"type": "recall", "vehicle": "uav9"},
    "vehicel: unknown key `vehicel`; did you mean `vehicle`?": {"type": "land", "vehicel": "uav1"},
    "vehicle: expected the id of a vehicle, found nothing": {"type": "land", "vehicle": None},
    "vehicle: missing": {"type": "release"},
    "vehicle: the vehicle `uav1` has no `tanker`": {"type": "refuel", "vehicle": "uav1"},
    "station: unknown station `far`": {"type": "in_service", "station": "far"},
    "found neither": {"type": "in_service"},
    "found both": {"type": "out_of_service", "vehicle": "uav1", "station": "base"},
    "task: unknown task `wood`": {"type": "cancel_task", "task": "wood"},
    "task: the task `old` is already cancelled": {"type": "cancel_task", "task": "old"},
    "task: the task `later` is only added later": {"type": "cancel_task", "task": "later"},
    "task: expected a task of kind `escort`": {"type": "reroute", "task": "ring", "track": LINE},
    "task.id: the id `old` is already used by a task": adding(MASTS, id="old"),
    "task.id: the id `later` is already used by a task": adding(MASTS, id="later"),
    "task.id: the id `uav1` is already used by a vehicle": adding(WALK, id="uav1"),
    "task.start: expected a time from the mission's start": adding(MASTS, start=30),
    "task.start: expected a time before the mission's duration": adding(MASTS, start=700),
    "task.altitude: expected a height from the airspace's floor": adding(MASTS, altitude=500),
    "task.altitude: expected a finite number": adding(MASTS, altitude=math.nan),
    "task.dwell: expected a finite number": adding(MASTS, dwell=10**5000),
    "task.dwell: expected a time such as `25 min`, found `true`": adding(MASTS, dwell=True),
    "task.id: text longer than": adding(MASTS, id="x" * 1001),
    "task.method: expected a built-in method": adding(MASTS, method="other:solve"),
    "nested more than 20 deep": {"type": "hold", "vehicle": json.loads("[" * 30 + "]" * 30)},
}


@pytest.mark.parametrize(("data", "event"), GOOD)
def test_an_event_means_the_same_sent_as_in_a_file(data, event):
    assert parse_event(data, MISSION, 60) == event
    assert built(yard(events=[data | {"at": 60}])).events == (event,)


@pytest.mark.parametrize("cause", BAD)
def test_a_mistake_is_named(cause):
    with pytest.raises(InputError) as refusal:
        parse_event(BAD[cause], MISSION, 60)
    assert cause in str(refusal.value)


def test_after_the_duration_aircraft_can_be_commanded_but_given_no_work():
    assert parse_event({"type": "land"}, MISSION, 650) == model.LandNow(at=650)
    with pytest.raises(InputError, match=r"duration .* is over"):
        parse_event(adding(MASTS), MISSION, 650)


def test_an_endless_task_needs_a_duration():
    data = yard(tasks=[WALK])
    del data["duration"]
    with pytest.raises(InputError, match="never finishes"):
        parse_event(adding(MASTS, every=60), built(data), 0)


def test_a_plugin_of_the_mission_file_may_be_used_again():
    assert parse_event(adding(MASTS, method="plans:solve"), MISSION, 60).task.method == "plans:solve"


def test_no_file_is_read(tmp_path):
    file = tmp_path / "zone.geojson"
    file.write_text(json.dumps({"type": "Polygon", "coordinates": [[[8.2, 47.1], [8.21, 47.1], [8.2, 47.11]]]}))
    with pytest.raises(InputError, match="zone: a shape from a file"):
        parse_event({"type": "keep_out", "zone": {"file": str(file)}}, MISSION, 60)


JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(st.characters()) | st.binary(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text() | st.integers(), inner),
    max_leaves=5,
)


@given(st.sampled_from([data for data, _ in GOOD]), st.sampled_from(["type", "vehicle", "task", "\ud800"]), JUNK)
def test_junk_is_only_ever_an_input_error(data, key, junk):
    try:
        parse_event(data | {key: junk}, MISSION, 60)
    except InputError as error:
        str(error).encode()


@pytest.mark.parametrize("left_out", ["terrain", "wind_limit"])
def test_a_flight_wants_terrain_and_wind_stated(tmp_path, left_out):
    file, data = tmp_path / "yard.json", yard(terrain="flat", wind_limit=3)
    file.write_text(json.dumps(data))
    assert load(file, for_flight=True).wind_limit == 3
    del data[left_out]
    file.write_text(json.dumps(data))
    load(file)
    with pytest.raises(InputError, match=f"{left_out}: missing; a real flight"):
        load(file, for_flight=True)
