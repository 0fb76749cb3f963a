import pytest

from roost_mission.load import parse_event
from roost_mission.model import zones_of
from roost_protocol.errors import InputError
from tests.missions import at, built, yard

FENCE = {"fence": {"at": at(0, 0), "radius": 300}}
VAN = {"id": "van", "at": at(100, 100), "pads": 2, "full_charge": 60}
SPARE = {"id": "spare", "station": "base", "speed": 12, "endurance": 480, "reserve": 0.2}
WOOD = {"kind": "search", "id": "wood", "swath": 30, "altitude": 40}


def test_a_zone_lasts_until_it_is_drawn_anew_or_lifted():
    zone = {"type": "keep_out", "id": "crane", "zone": {"at": at(90, 90), "radius": 20}}
    events = [zone | {"at": 10}, zone | {"at": 30, "for": 100}, {"at": 50, "type": "lift", "id": "crane"}]
    assert [(each.at, each.ends) for each in zones_of(built(yard(events=events)).events)] == [(10, 30), (30, 50)]


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"type": "lift", "id": "crane"}, "id: no zone named `crane` is in force"),
        ({"type": "add_station", "station": VAN | {"id": "base"}}, "station.id: the id `base` is already used"),
        ({"type": "add_station", "station": VAN | {"at": at(400, 0)}}, "station.at: it is outside"),
        ({"type": "add_station", "station": VAN | {"pads": [at(3, 0)]}}, "within 20 m of one that is there now"),
        ({"type": "add_station", "station": VAN | {"dock": "http://127.0.0.1:9"}}, "station.dock: roost calls only"),
        ({"type": "move_station", "station": "base", "to": at(5, 0)}, "to: a pad would be within 20 m"),
        ({"type": "move_station", "station": "base", "to": at(290, 0)}, "to: a pad would be"),
        ({"type": "add_vehicle", "vehicle": SPARE | {"id": "uav1"}}, "vehicle.id: the id `uav1` is already used"),
        ({"type": "add_vehicle", "vehicle": SPARE}, "pad: `base` would have 5 pads for 6 aircraft"),
        (
            {"type": "add_vehicle", "vehicle": SPARE | {"accuracy": {"horizontal": 6}}, "pad": at(80, 0)},
            "vehicle.accuracy: the pads and the layers are spaced for more accurate aircraft",
        ),
    ],
)
def test_a_change_that_does_not_fit_is_refused_in_a_file_and_in_flight(event, cause):
    with pytest.raises(InputError, match=cause):
        built(yard(airspace=FENCE, events=[event | {"at": 5}]))
    with pytest.raises(InputError, match=cause):
        parse_event(event, built(yard(airspace=FENCE)), 5.0)


def test_an_event_cannot_name_an_aircraft_before_it_is_added():
    added = {"at": 20, "type": "add_vehicle", "vehicle": SPARE, "pad": at(80, 0)}
    assert built(yard(events=[added, {"at": 30, "type": "recall", "vehicle": "spare"}])).all_vehicles[-1].id == "spare"
    with pytest.raises(InputError, match="the vehicle `spare` is only added later"):
        built(yard(events=[added, {"at": 10, "type": "recall", "vehicle": "spare"}]))


def test_a_released_aircraft_leaves_its_pad_to_a_new_one():
    mission = built(yard(events=[{"at": 1, "type": "release", "vehicle": "uav2"}]))
    assert len(parse_event({"type": "add_vehicle", "vehicle": SPARE}, mission, 5.0).placed.pads) == 5


def test_a_task_wholly_outside_the_fence_is_refused():
    def sent(east):
        task = WOOD | {"area": {"at": at(east, 0), "radius": 50}}
        return parse_event({"type": "add_task", "task": task}, built(yard(airspace=FENCE)), 5.0)

    assert sent(320).task.id == "wood"
    with pytest.raises(InputError, match="all of it is outside the fence"):
        sent(400)


@pytest.mark.parametrize(
    "sent",
    [
        {"type": "add_vehicle", "vehicle": SPARE, "pad": at(80, 0)},
        {"type": "move_station", "station": "base", "to": at(0, -120)},
        {"type": "add_station", "station": VAN},
    ],
)
def test_a_change_is_refused_while_one_of_the_file_is_to_come_there(sent):
    mission = built(yard(events=[{"at": 20, "type": "move_station", "station": "base", "to": at(100, 100)}]))
    with pytest.raises(InputError, match="the mission file changes `base` at 20 s"):
        parse_event(sent, mission, 5.0)


def test_a_file_cannot_amend_a_find():
    tasks = [WOOD | {"area": {"at": at(0, 0), "radius": 50}}]
    with pytest.raises(InputError, match="this can only be sent"):
        built(yard(tasks=tasks, events=[{"at": 9, "type": "withdraw_find", "task": "wood", "find": 1}]))
