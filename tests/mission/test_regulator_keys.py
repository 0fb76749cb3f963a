import pytest

from roost_mission.load import parse_event
from roost_protocol.errors import InputError
from tests.missions import built, yard


@pytest.mark.parametrize(
    ("count", "stated", "wanted"),
    [(2, "D-{id}", ["D-uav1", "D-uav2"]), (2, ["007", 12], ["007", "12"]), (1, "A", ["A"]), (2, None, [None, None])],
)
def test_each_aircraft_gets_its_registration(count, stated, wanted):
    mission = built(yard(count=count, fleet={"registration": stated}))
    assert [each.registration for each in mission.vehicles] == wanted


def test_an_aircraft_that_joins_in_flight_has_one_too():
    entry = yard(count=1, fleet={"id": "new", "registration": "B", "size": "2 ft"})["fleet"][0]
    event = parse_event({"type": "add_vehicle", "vehicle": entry}, built(yard(station={"pads": 6})), 5.0)
    assert (event.vehicles[0].registration, event.vehicles[0].size) == ("B", pytest.approx(0.6096))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fleet": {"registration": "A"}}, r"registration: expected one for each of the 5 aircraft.*found 1"),
        ({"fleet": {"registration": ["A", "B"]}}, "found 2"),
        ({"fleet": {"size": 0}}, "size: expected"),
        ({"pilot": "two\nlines"}, "pilot: expected printable text"),
        ({"volumes": {"pitch": 60}}, "pitch: expected"),
        ({"volumes": {"ground_speed": 5}}, r"at least the fastest aircraft's speed \(12 m/s\)"),
        ({"events": [{"at": 1, "type": "on_duty"}]}, "pilot: missing"),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        built(yard(**keys))
