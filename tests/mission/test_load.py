import contextlib
import json
import math
import re
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from roost_mission import model
from roost_mission.faults import (
    AgentCrash,
    ChargerDown,
    ClockSkew,
    CoordinatorCrash,
    DiskFull,
    Drain,
    FalseFull,
    GpsLost,
    LinkDown,
    LinkNoise,
    Pilot,
    VehicleLost,
    Wind,
)
from roost_mission.load import load, parse
from roost_protocol.errors import InputError
from roost_protocol.flight.config import Airframe, Extent
from roost_tasks.perimeter.spec import Perimeter

GATE = """\
name: Gate watch
origin: {lat: 47.4, lon: 8.5}
duration: 1 h
stations:
  - {id: base, at: {east: 0, north: 0}, pads: 3, full_charge: 10 min}
fleet:
  - {id: uav, count: 3, station: base, speed: 12, endurance: 20 min, reserve: 20%}
tasks:
  - kind: perimeter
    id: gate
    altitude: 25
    posts: [{east: 90, north: 40}]
"""
POSTS = "posts: [{east: 90, north: 40}]"
EXAMPLE = (Path(__file__).parents[2] / "docs/reference/mission.md").read_text().split("```yaml\n")[1].split("```")[0]
SPEC = json.dumps(YAML(typ="safe").load(EXAMPLE))


def points(*corners):
    return json.dumps([{"east": east, "north": north} for east, north in corners])


def changed(*swaps, add=""):
    text = GATE
    for old, new in swaps:
        assert old in text
        text = text.replace(old, new)
    return text + add


def told(text):
    with pytest.raises(InputError) as caught:
        parse(text, "m.yaml")
    return str(caught.value)


def test_a_small_mission_and_its_defaults(tmp_path):
    (tmp_path / "gate.yaml").write_text(changed(("name: Gate watch\n", "")))
    assert load(tmp_path / "gate.yaml") == model.Mission(
        name="gate",
        origin=(47.4, 8.5),
        duration=3600,
        stations=(model.Station("base", (0, 0), ((0, 0), (20, 0), (0, 20)), chargers=3, full_charge=600),),
        vehicles=tuple(model.Vehicle(f"uav{n + 1}", "base", n, Airframe(12, 1200, 0.2)) for n in range(3)),
        tasks=(Perimeter(id="gate", altitude=25, posts=((90, 40),)),),
    )


def test_the_documented_example():
    mission = parse(EXAMPLE)
    assert (mission.wind_limit, mission.airspace.ceiling) == (3, pytest.approx(121.92))
    assert [(round(x), round(y)) for x, y in mission.tasks[0].posts] == [(250, 0), (0, 250), (-250, 0), (0, -250)]
    assert parse(SPEC) == mission


def test_optional_keys():
    mission = parse(
        changed(
            ("1 h", "forever"),
            ("pads: 3", "pads: 3, chargers: 2, setup: 1 min"),
            (
                "count: 3",
                "charge: 50%, firmware: px4, cells: 6, take_over: ground_station, accuracy: {horizontal: 10 cm}",
            ),
            add="    priority: -2\n    start: 1 min\n    shifts: shortest\n"
            "airspace: {floor: 10, separation: {vertical: 8}, hazards: []}\ntankers: []\nevents: []\nfaults:\n",
        )
    )
    (station,), (task,) = mission.stations, mission.tasks
    assert (mission.duration, station.chargers, station.setup) == (math.inf, 2, 60)
    airframe = Airframe(12, 1200, 0.2, Extent(0.1, 1.5), cells=6, radio=False)
    assert mission.vehicles == (model.Vehicle("uav", "base", 0, airframe, 0.5, firmware="px4"),)
    assert (task.priority, task.start, task.shifts) == (-2, 60, "shortest")
    assert mission.airspace == model.Airspace(floor=10, separation=Extent(10, 8))


def test_vehicles_beyond_the_pads_get_indexes_past_the_end():
    mission = parse(changed(("- {id: uav", "- &uav {id: uav"), ("tasks:", "  - {<<: *uav, id: no, count: 2}\ntasks:")))
    assert [(vehicle.id, vehicle.pad) for vehicle in mission.vehicles[2:]] == [("uav3", 2), ("no1", 3), ("no2", 4)]
    assert len(mission.stations[0].pads) == 3


def test_latitude_and_longitude_become_metres():
    (post,) = parse(changed((POSTS, "posts: [{lat: 47.401, lon: 8.499}]"))).tasks[0].posts
    assert post == pytest.approx((-75.5, 111.2), abs=0.1)


def test_posts_are_spaced_along_an_outline_anticlockwise():
    around = points((0, 0), (0, 100), (200, 100), (200, 0))
    posts = parse(changed((POSTS, f"posts: 4\n    around: {around}"))).tasks[0].posts
    assert posts == ((0, 0), (150, 0), (200, 100), (50, 100))


def test_posts_as_a_circle():
    posts = parse(changed((POSTS, "posts: {at: {east: 5, north: 0}, radius: 50, count: 2}"))).tasks[0].posts
    assert posts == ((55, 0), pytest.approx((-45, 0)))


def test_rings_are_normalised():
    ring = points((50, 50), (50, 90), (50, 90), (90, 50), (50, 50))
    zones = parse(changed(add=f"airspace: {{keep_out: [{ring}]}}")).airspace.zones
    assert zones.keep_outs == (((50, 50), (90, 50), (50, 90)),)


def test_circles_err_on_the_safe_side():
    airspace = "{fence: {at: &o {east: 500, north: 0}, radius: 900}, keep_out: [{at: *o, radius: 100}]}"
    zones = parse(changed(add=f"airspace: {airspace}")).airspace.zones
    assert (zones.fence[0][0], zones.keep_outs[0][0][0]) == pytest.approx((1400, 600.86), abs=0.01)


def test_faults_read_back_as_they_are_reported():
    faults = (
        LinkDown(at=1),
        LinkNoise(at=2, lasts=30, vehicle="uav1", loss=0.3, delay=0.5),
        VehicleLost(at=3, vehicle="uav2"),
        Drain(at=4, vehicle="uav3", factor=1.4),
        Wind(at=5, speed=4, bearing=270),
        ChargerDown(at=6, station="base"),
        CoordinatorCrash(at=7, lasts=5),
        DiskFull(at=8),
        AgentCrash(at=9, vehicle="uav1"),
        Pilot(at=10, vehicle="uav1"),
        ClockSkew(at=11, vehicle="uav1", offset=-3600),
        GpsLost(at=12, vehicle="uav1"),
        FalseFull(at=13, vehicle="uav1", charge=0.6),
    )
    assert parse(changed(add=f"faults: {json.dumps(msgspec.to_builtins(faults))}")).faults == faults


def zone(key, shape):
    return "duration: 1 h", f"duration: 1 h\nairspace: {{{key}: {shape}}}"


def top(line):
    return "duration: 1 h", f"duration: 1 h\n{line}"


TWIN = "  - {id: uav2, station: base, speed: 12, endurance: 600, reserve: 0.2}\ntasks:"
MISTAKES = {
    "7: fleet[0].endurence: unknown key `endurence`; did you mean `endurance`?": ("endurance", "endurence"),
    "7: fleet[0].endurance: missing; expected a time such as": (" endurance: 20 min,", ""),
    "7: fleet[0].reserve: expected a fraction from 0% to 99%, found `20`; did you mean `20%`?": ("20%", "20"),
    "7: fleet[0].speed: expected more than the wind_limit (2 m/s)": ("speed: 12", "speed: 2"),
    "7: fleet[0].count: expected a whole number from 1 to 5,000": ("count: 3", "count: 3000000000"),
    "7: fleet[0].count: expected a whole number such as": ("count: 3", "count: 2.5"),
    "7: fleet[0].station: unknown station `bass`; did you mean `base`?": ("station: base", "station: bass"),
    "7: fleet[0].id: expected printable text on one line, found `a\\x1b`": ("id: uav", 'id: "a\\e"'),
    "8: fleet[1].id: the id `uav2` is already used by fleet[0]": ("tasks:", TWIN),
    "6: fleat: unknown key `fleat`; did you mean `fleet`?": ("fleet", "fleat"),
    "3: duraton: unknown key": ("duration", "duraton"),
    "3: duration: unknown time `for ever`; did you mean `forever`?": ("1 h", "for ever"),
    "1: duration: missing; tasks[0] never finishes": ("duration: 1 h\n", ""),
    "2: origin.lat: expected an angle from -90": ("47.4", "147.4"),
    "2: origin.lat: expected N or S, found `8°30'E`; are lat and lon swapped?": ("47.4", "8°30'E"),
    "2: origin.longitude: unknown key `longitude`; did you mean `lon`?": ("lon", "longitude"),
    "7: fleet[0].speed: expected a speed such as `10 m/s`, found `12,5`; write decimals": ("12", "12,5"),
    "7: fleet[0].speed:12: expected a space after the colon": ("speed: 12", "speed:12"),
    "4: faults[0].from: expected degrees without N": top("faults: [{at: 1, type: wind, speed: 4, from: 20 W}]"),
    "5: stations[0].chargers: expected at most one for each pad (3)": ("pads: 3", "pads: 3, chargers: 4"),
    "5: stations[0].pads[1]: the pad is on top of stations[0].pads[0]": (
        "pads: 3",
        f"pads: {points((0, 0), (0.5, 0))}",
    ),
    "6: stations[0].at: the station is outside the fence": zone("fence", "{at: {east: 99, north: 0}, radius: 50}"),
    "9: tasks[0].kind: unknown task kind `perimiter`; did you mean `perimeter`?": ("perimeter", "perimiter"),
    "9: tasks[0].kind: missing; expected one of escort": ("kind: perimeter", "priority: 1"),
    "9: tasks[0].knd: unknown key `knd`; did you mean `kind`?": ("kind", "knd"),
    "11: tasks[0].altitude: expected a height from the airspace's floor (20 m)": ("altitude: 25", "altitude: 130"),
    "11: tasks[0].start: expected a time before": ("id: gate", "id: gate\n    start: 2 h"),
    "9: tasks[0].posts: missing; expected a list of points": (POSTS, "\n"),
    "12: tasks[0].posts: a count of posts needs `around`": (POSTS, "posts: 4"),
    "12: tasks[0].around: expected a shape": (POSTS, "around: 3\n    posts: 4"),
    "12: tasks[0].posts.count: missing": (POSTS, "posts: {at: {east: 0, north: 0}, radius: 50}"),
    "12: tasks[0].posts: posts[1] is on top of posts[0]": (POSTS, f"posts: {points((9, 9), (9, 9))}"),
    "12: tasks[0].posts[0]: expected either {lat, lon} or {east, north}": ("east: 90", "lat: 47"),
    "12: tasks[0].posts[0].alt: unknown key `alt`; expected one of": (POSTS, "posts: [{lat: 47, lon: 8, alt: 9}]"),
    "4: airspace: expected the floor (20 m) below the ceiling (15 m)": zone("ceiling", 15),
    "4: airspace.fence: the outline crosses": zone("fence", points((0, 0), (9, 9), (9, 0), (0, 9))),
    "4: airspace.fence: the points lie on one line": zone("fence", points((0, 0), (5, 5), (9, 9))),
    "4: airspace.fence: expected at least 3 different points": zone("fence", points((0, 0), (5, 5), (0, 0))),
    "4: airspace.keep_out[0]: expected a shape, found one point": zone("keep_out", points((0, 0))),
    "4: faults[0].vehicle: unknown vehicle `uav4`": top("faults: [{at: 1, type: link_down, vehicle: uav4}]"),
    "4: faults[0].offset: expected a time from": top("faults: [{at: 1, type: clock_skew, vehicle: uav1, offset: 2 h}]"),
    "4: faults[0].from: missing; expected an angle": top("faults: [{at: 1, type: wind, speed: 4}]"),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_one_mistake_gives_one_line(cause):
    (line,) = told(changed(MISTAKES[cause])).splitlines()
    assert line.startswith(f"m.yaml:{cause}")


@pytest.mark.parametrize("place", ["{lat: 8.5, lon: 47.4}", "{lat: -47.4, lon: -171.5}"])
def test_a_far_point_suggests_swapped_coordinates(place):
    assert "are lat and lon swapped" in told(changed((POSTS, f"posts: [{place}]")))


def test_listed_pads_must_be_clear_of_zones():
    pads = points((0, 0), (30, 10), (16, 10), (96, 0), (101, 0))
    fence, shed = points((-99, -99), (100, -99), (100, 99), (-99, 99)), points((20, 0), (40, 0), (40, 20), (20, 20))
    message = told(changed(("pads: 3", f"pads: {pads}"), add=f"airspace: {{fence: {fence}, keep_out: [{shed}]}}"))
    assert re.findall(r"pads\[(\d)\]: the pad is (.*);", message) == [
        ("1", "inside airspace.keep_out[0]"),
        ("2", "within 5 m of airspace.keep_out[0]"),
        ("3", "within 5 m of the fence"),
        ("4", "outside the fence"),
    ]


def test_all_mistakes_are_told_at_once_in_order():
    text = changed(("47.4", "north"), ("10 min", "10 km"), ("n: base", "n: x"), ("12", "1"), ("25", "25\n    id: x"))
    assert [line.split(": ")[:2] for line in told(text).splitlines()] == [
        ["m.yaml:2", "origin.lat"],
        ["m.yaml:5", "stations[0].full_charge"],
        ["m.yaml:7", "fleet[0].station"],
        ["m.yaml:7", "fleet[0].speed"],
        ["m.yaml:12", "tasks[0].id"],
    ]


def test_a_misspelt_kind_hides_no_other_mistake():
    lines = told(changed(("perimeter", "perimiter"), ("altitude", "alt"))).splitlines()
    assert [line.rpartition(" ")[2] for line in lines] == ["`perimeter`?", "`altitude`?"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    text = changed(("Gate", "Café"), ("47.4", "47°24\u2019N"), ("8.5", "E 8° 30\u2019"), (": ", ":\u00a0"))
    (tmp_path / "GATE.YAML").write_text(text, encoding, newline="\r\n")
    assert load(tmp_path / "GATE.YAML") == parse(changed(("Gate", "Café")))


def test_an_accent_is_the_same_however_it_is_stored():
    mission = parse(changed(("id: base", "id: cafe\u0301"), ("station: base", "station: caf\u00e9")))
    assert mission.stations[0].id == mission.vehicles[0].station == "caf\u00e9"


def test_a_name_may_hold_joined_emoji_but_an_id_may_not():
    pilot = "👩\u200d🔧"
    assert parse(changed(("Gate", pilot))).name == f"{pilot} watch"
    assert "tasks[0].id: expected printable text" in told(changed(("id: gate", f"id: {pilot}")))


def test_the_message_is_bounded():
    message = told(changed(add="faults:\n" + "  - {at: soon, type: link_down}\n" * 300))
    assert len(message) < 4000
    assert re.fullmatch(r"\.\.\. and at least \d+ more", message.splitlines()[-1])


def slots(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from slots(value)


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["at", "lat", "east", "radius", "file", "id", "kind", "type", "x"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=150)
@given(st.data(), JUNK)
@pytest.mark.slow
def test_any_value_anywhere_loads_or_is_refused(data, junk):
    spec = json.loads(SPEC)
    holder, key = data.draw(st.sampled_from(list(slots(spec))))
    holder[key] = junk
    with contextlib.suppress(InputError):
        parse(json.dumps(spec))


@pytest.mark.slow
def test_a_plain_mission_needs_no_heavy_import():
    code = f"import sys, roost_mission.load as m; m.parse({GATE!r}); print({{'shapely', 'numpy'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
