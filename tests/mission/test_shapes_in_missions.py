import json
import math

import pytest
import shapely

from roost_mission.load import load, parse_event
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame

FRAME = Frame(47, 8)
BASE = {
    "origin": {"lat": 47, "lon": 8},
    "duration": 600,
    "stations": [{"id": "b", "at": {"east": 0, "north": 0}, "pads": 1, "full_charge": 60}],
    "fleet": [{"id": "u", "station": "b", "speed": 10, "endurance": 900, "reserve": 0.2}],
    "tasks": [],
}


def square(half, east=0):
    return [(east - half, -half), (east + half, -half), (east + half, half), (east - half, half)]


def degrees(points):
    return [FRAME.to_global(*at) for at in points]


def feature(name, kind, *rings):
    parts = [[(lon, lat) for lat, lon in degrees(ring)] for ring in rings]
    coordinates = {"Polygon": parts, "Point": parts[0][0]}.get(kind, parts[0])
    return {"type": "Feature", "properties": {"name": name}, "geometry": {"type": kind, "coordinates": coordinates}}


def rounded(points):
    return [(round(east, 1), round(north, 1)) for east, north in points]


def picked(name=None, **more):
    return {"file": "map.json", **({"name": name} if name else {}), **more}


@pytest.fixture
def mission(tmp_path):
    def mission(content, **keys):
        content = {"type": "FeatureCollection", "features": content} if isinstance(content, list) else content
        (tmp_path / "map.json").write_text(content if isinstance(content, str) else json.dumps(content))
        (tmp_path / "m.json").write_text(json.dumps(BASE | keys))
        return load(tmp_path / "m.json")

    return mission


YARD = feature("Yard", "Polygon", square(500)[::-1], square(20, 200))
SHED = feature("Shed", "Polygon", square(10, -200))
MASTS = [feature("Mast", "Point", [at]) for at in square(50)]


def test_the_holes_of_a_fence_are_kept_out_of(mission):
    zones = mission([YARD, SHED], airspace={"fence": picked("yard"), "keep_out": [picked("polygon 2")]}).airspace.zones
    assert set(rounded(zones.fence)) == set(square(500))
    assert shapely.LinearRing(zones.fence).is_ccw
    assert list(map(rounded, zones.keep_outs)) == [square(20, 200), square(10, -200)]


@pytest.mark.parametrize("keys", [["fence"], ["keep_out"], ["fence", "keep_out"]])
def test_the_exclusions_of_a_plan_count_once(mission, keys):
    areas = [(False, square(10, 100)), (True, square(500)), (False, square(10, 200))]
    plan = {"geoFence": {"polygons": [{"inclusion": inside, "polygon": degrees(ring)} for inside, ring in areas]}}
    zones = mission(plan, airspace=dict.fromkeys(keys, picked())).airspace.zones
    assert list(map(rounded, zones.keep_outs)) == [square(10, 100), square(10, 200)]
    assert rounded(zones.fence or ()) == (square(500) if "fence" in keys else [])


def test_each_key_takes_the_kind_that_it_needs(mission):
    kinds = {
        "search": {"area": picked(), "swath": 30},
        "visit": {"sites": picked()},
        "perimeter": {"posts": picked()},
        "escort": {"track": picked(), "speed": 1},
    }
    path = [(0, 0), (90, 0), (90, 90)]
    found = mission(
        [YARD, *MASTS, MASTS[0], feature("Path", "LineString", path)],
        tasks=[{"kind": kind, "id": kind, "altitude": 40, **keys} for kind, keys in kinds.items()],
        stations=[BASE["stations"][0] | {"pads": picked("Mast")}],
        tankers=[{"id": "t", "track": picked("Yard"), "altitude": 90, "speed": 4, "service": 30}],
        airspace={"hazards": [picked(radius=5), picked("Yard", risk=0.5)]},
        events=[{"at": 9, "type": "keep_out", "zone": picked("Yard")}],
    )
    search, visit, perimeter, escort = found.tasks
    assert list(map(rounded, search.holes)) == [square(20, 200)]
    assert rounded(visit.sites) == rounded(perimeter.posts) == rounded(found.stations[0].pads) == square(50)
    assert rounded(escort.track) == path
    assert len(found.tankers[0].track) == len(found.events[0].zone) == 4
    assert [round(each.radius) for each in found.airspace.zones.hazards] == [5, 5, 5, 5, 707]


def test_a_paused_recording_is_one_track(mission):
    fixes = [f'<trkpt lat="{lat}" lon="{lon}"/>' for lat, lon in degrees(square(50))]
    text = "<gpx><trk><trkseg>{}{}</trkseg><trkseg>{}{}</trkseg></trk></gpx>".format(*fixes)
    found = mission(text, tasks=[{"kind": "escort", "id": "e", "altitude": 40, "track": picked(), "speed": 1}])
    assert rounded(found.tasks[0].track) == square(50)


def test_long_outlines_are_thinned_on_the_safe_side(mission):
    ring = [(500 * math.cos(n * math.tau / 3000), 500 * math.sin(n * math.tau / 3000)) for n in range(3000)]
    events = [{"at": 9, "type": "keep_out", "zone": picked()}]
    found = mission([feature("Round", "Polygon", ring)], airspace={"fence": picked()}, events=events)
    inner, true, outer = map(shapely.Polygon, (found.airspace.zones.fence, ring, found.events[0].zone))
    assert len(found.airspace.zones.fence) < 300
    assert outer.covers(true)
    assert true.covers(inner)
    assert max(true.hausdorff_distance(inner), true.hausdorff_distance(outer)) < 0.35


AMBIGUOUS = {
    "holds 2 polygons where one is wanted; pick one with `name`: `Yard`, `Shed`": ([YARD, SHED], None),
    "`polygon 1` (`Shed`), `polygon 2` (`Shed`)": ([SHED, SHED], "Shed"),
    "nothing named `Yrad`; did you mean `Yard`?": ([YARD], "Yrad"),
    "`Bow`: the outline crosses or touches itself at lat 47.000000, lon 8.000000": (
        [feature("Bow", "Polygon", [(-90, -90), (90, 90), (90, -90), (-90, 90)])],
        None,
    ),
    "km from the origin; expected at most 50 km; move `origin`": ([feature("Far", "Polygon", square(9, 5e5))], None),
    "look swapped": ({"type": "Polygon", "coordinates": [degrees(square(90))]}, None),
    "only areas to stay out of": (
        {"geoFence": {"polygons": [{"inclusion": False, "polygon": degrees(square(9))}]}},
        None,
    ),
    "holds no points, lines or polygons": ([], None),
}


@pytest.mark.parametrize("cause", AMBIGUOUS)
def test_what_is_not_plain_is_refused(mission, cause):
    content, name = AMBIGUOUS[cause]
    with pytest.raises(InputError, match=r"airspace\.fence: `map\.json`: ") as error:
        mission(content, airspace={"fence": picked(name)})
    assert cause in str(error.value)


@pytest.mark.parametrize("kind", ["keep_out", "hazard"])
def test_a_sender_cannot_have_a_file_read(mission, tmp_path, kind):
    with pytest.raises(InputError, match="cannot be sent"):
        parse_event({"type": kind, "zone": {"file": str(tmp_path / "map.json")}}, mission([SHED]), 1)
