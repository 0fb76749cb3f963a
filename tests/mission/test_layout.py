import json
from itertools import combinations

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from roost_mission.layout import more_pads
from roost_mission.load import parse
from roost_protocol.errors import InputError
from roost_protocol.flight.vectors import across


def at(east, north):
    return {"east": east, "north": north}


def site(*stations, airspace=None, accuracy=2):
    aircraft = {"speed": 12, "endurance": 600, "reserve": 0.2, "accuracy": {"horizontal": accuracy}}
    spec = {
        "origin": {"lat": 47, "lon": 8},
        "airspace": airspace,
        "stations": [
            {"id": f"s{n}", "at": where, "pads": pads, "full_charge": 60} for n, (where, pads) in enumerate(stations)
        ],
        "fleet": [{"id": "uav", "station": "s0", **aircraft}],
        "tasks": [],
    }
    return parse(json.dumps(spec))


def test_nearest_spots_come_first():
    pads = site((at(100, 0), 6)).stations[0].pads
    assert pads == ((100, 0), (120, 0), (100, 20), (80, 0), (100, -20), (120, 20))


def test_the_grid_widens_for_separation_and_poor_accuracy():
    mission = site((at(0, 0), 2), airspace={"separation": {"horizontal": 15}}, accuracy=5)
    assert mission.stations[0].pads == ((0, 0), (31, 0))


def test_listed_pads_keep_their_room_whichever_station_is_first():
    assert site((at(0, 0), 2), (at(30, 0), [at(30, 0)])).stations[0].pads == ((0, 0), (0, 20))


def test_more_pads_adds_to_listed_ones():
    mission = site((at(0, 0), [at(0, 0), at(5, 0)]))
    assert more_pads(mission, mission.stations[0], 3) == ((0, 0), (5, 0), (0, 20))
    assert more_pads(mission, mission.stations[0], 1) == ((0, 0), (5, 0))


def test_a_tight_fence_limits_the_pads():
    airspace = {"fence": {"at": at(0, 0), "radius": 30}}
    mission = site((at(0, 0), 2), airspace=airspace)
    assert len(more_pads(mission, mission.stations[0], 9)) == 5
    with pytest.raises(InputError, match=r"stations\[0\].pads: there is room for only 5 of 9 pads"):
        site((at(0, 0), 9), airspace=airspace)


@given(st.integers(1, 30), st.integers(1, 30), st.floats(-60, 60), st.floats(1, 40))
def test_pads_are_clear_of_everything_and_extend_by_the_same_rules(count, extra, north, radius):
    airspace = {"fence": {"at": at(0, 170), "radius": 200}, "keep_out": [{"at": at(50, 0), "radius": radius}]}
    neighbour = (at(-30, north + 50), 4)
    mission = site(neighbour, (at(0, 0), count), airspace=airspace)
    pads = more_pads(mission, mission.stations[1], count + extra)
    assert len(pads) == count + extra
    assert pads == site(neighbour, (at(0, 0), count + extra), airspace=airspace).stations[1].pads
    assert min(across(a, b) for a, b in combinations(pads + mission.stations[0].pads, 2)) > 19.99
    zones = mission.airspace.zones
    free = shapely.Polygon(zones.fence) - shapely.Polygon(zones.keep_outs[0])
    assert free.buffer(-4.99).contains(shapely.MultiPoint(pads))
