"""Every feature of a keep-out file becomes a keep-out, or is refused by name, or cannot touch the site."""

import json

import pytest
import shapely

import roost
from roost_mission.load import load
from roost_protocol.errors import InputError
from tests.mission.test_shapes import zipped
from tests.mission.test_shapes_in_missions import BASE, FRAME, degrees, feature, square

FAR = feature("Far", "Polygon", square(900, 300_000))
BOW_TIE = [(200, -50), (300, 50), (300, -50), (200, 50)]


@pytest.fixture
def zoned(tmp_path):
    def zoned(content, entry=(), **keys):
        content = {"type": "FeatureCollection", "features": content} if isinstance(content, list) else content
        content = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / "zones.txt").write_bytes(content.encode() if isinstance(content, str) else content)
        airspace = {"keep_out": [{"file": "zones.txt", **dict(entry)}]}
        (tmp_path / "m.json").write_text(json.dumps(BASE | {"airspace": airspace} | keys))
        return load(tmp_path / "m.json")

    return zoned


def closed(mission, east, north):
    return any(shapely.Polygon(ring).covers(shapely.Point(east, north)) for ring in mission.airspace.zones.keep_outs)


def ed318(east=300, **layer):
    zone = feature("Prison", "Point", [(east, 0)])
    zone["geometry"] |= {"extent": {"subType": "Circle", "radius": 100}, "layer": {"uom": "m", **layer}}
    return zone


def sexagesimal(east, north):
    lat, lon = (divmod(round(value * 60, 4), 60) for value in FRAME.to_global(east, north))
    return f"{lat[0]:.0f}:{lat[1]:07.4f} N {lon[0]:03.0f}:{lon[1]:07.4f} E"


def test_a_circle_of_ed318_is_kept_out_of_to_its_edge_and_a_far_zone_is_left_out(zoned):
    mission = zoned([FAR, ed318()])
    assert [closed(mission, east, 0) for east in (198, 200.1, 399.9, 402)] == [False, True, True, False]
    assert [zone.name for zone in mission.airspace.charted] == ["Prison"]
    assert "Prison" in roost.check(mission).zones[0]


def test_ed269_gives_each_volume_with_its_heights_and_its_times(zoned):
    lat, lon = FRAME.to_global(300, 0)
    volume = {
        "uomDimensions": "M",
        "lowerLimit": 60,
        "lowerVerticalReference": "AGL",
        "upperLimit": 90,
        "upperVerticalReference": "AGL",
        "horizontalProjection": {"type": "Circle", "center": [lon, lat], "radius": 80},
    }
    times = [{"permanent": "NO", "startDateTime": "2020-01-01T00:00Z", "endDateTime": "2020-02-01T00:00Z"}]
    mission = zoned({"features": [{"name": "Heliport", "applicability": times, "geometry": [volume]}]})
    [zone], [event] = mission.airspace.charted, mission.events
    assert (zone.name, zone.above, zone.below) == ("Heliport", 60, 90)
    assert zone.times == "from 2020-01-01T00:00Z to 2020-02-01T00:00Z"
    assert (event.at, event.lasts, event.above, event.below) == (0, None, 60, 90)


@pytest.mark.parametrize(
    ("layer", "keys", "is_closed"),
    [
        ({"lower": 150, "lowerReference": "AGL"}, {}, False),
        ({"lower": 150, "lowerReference": "AMSL"}, {}, True),
        ({"lower": 900, "lowerReference": "AMSL"}, {"elevation": 500}, False),
        ({"lower": 510, "lowerReference": "AMSL"}, {"elevation": 500}, True),
        ({"lower": "high", "lowerReference": "AGL"}, {}, True),
        ({"lower": 150, "lowerReference": "AGL", "uom": "rods"}, {}, True),
    ],
)
def test_a_zone_is_left_out_only_if_its_floor_is_surely_above_the_ceiling(zoned, layer, keys, is_closed):
    assert closed(zoned([ed318(**layer)], **keys), 300, 0) == is_closed


def test_a_zone_over_the_whole_site_lowers_the_ceiling_which_an_autopilot_can_hold(zoned):
    above = feature("Approach", "Polygon", square(40_000))
    above["geometry"]["layer"] = {"uom": "ft", "lower": 200, "lowerReference": "AGL"}
    mission = zoned([above])
    assert (mission.airspace.ceiling, mission.events) == (pytest.approx(60.96), ())


@pytest.mark.parametrize(("second", "slabs"), [(50, []), (80, [(None, 50), (80, None)])])
def test_layers_that_touch_are_one_zone_which_an_autopilot_can_hold(zoned, second, slabs):
    layers = [(second, 150), (0, 50)]
    mission = zoned([ed318(lower=low, upper=top, lowerReference="AGL", upperReference="AGL") for low, top in layers])
    assert [(event.above, event.below) for event in mission.events] == slabs
    assert closed(mission, 300, 0) == (not slabs)


def test_openair_has_circles_and_arcs_either_way_round(zoned):
    mission = zoned(
        f"* a comment\nAC P\nAN Round\nAL GND\nAH 2000ft AMSL\nV X={sexagesimal(500, 0)}\nDC 0.1\n"
        f"AC R\nAN Quarter\nAL SFC\nAH FL65\nV X={sexagesimal(-900, 0)}\nDP {sexagesimal(-900, 0)}\nDA 0.2,0,90\n"
        f"AC R\nAN Rest\nAL SFC\nAH FL65\nV D=-\nV X={sexagesimal(0, 900)}\nDP {sexagesimal(0, 900)}\nDA 0.2,0,90\n"
        f"AC C\nAN High\nAL 1000ft AGL\nAH FL95\nV X={sexagesimal(0, -900)}\nDC 0.2\n"
    )
    inside, outside = [(684, 0), (-700, 200), (-200, 700)], [(688, 0), (-1100, -200), (200, 1100), (0, -900)]
    assert [closed(mission, *point) for point in (*inside, *outside)] == [True] * 3 + [False] * 4


@pytest.mark.parametrize(
    "zone",
    [
        feature("Crossed", "Polygon", BOW_TIE),
        feature("Traced", "LineString", square(50, 250)),
        feature("Swapped", "Polygon", square(5, 250), square(50, 250)),
    ],
    ids=lambda zone: zone["properties"]["name"],
)
def test_a_zone_that_is_drawn_badly_keeps_out_of_more(zoned, zone):
    mission = zoned([feature("Shed", "Polygon", square(10, -200)), zone])
    assert all(closed(mission, *point) for point in [(210, 0), (290, 0), (-200, 0)])


def test_a_zone_that_reaches_in_from_far_away_counts(zoned):
    assert closed(zoned([feature("Range", "Polygon", square(100_000, 100_300))]), 400, 0)


def test_a_lone_point_needs_a_radius_unless_it_labels_a_zone(zoned):
    mast, shed = feature("Mast", "Point", [(300, 0)]), feature("Shed", "Polygon", square(10, -200))
    with pytest.raises(InputError, match=r"`Mast` is a point near the site.*`radius`"):
        zoned([shed, mast])
    assert closed(zoned([shed, mast], {"radius": 50}), 349, 0)
    assert not closed(zoned([shed, mast], {"except": ["mast"]}), 300, 0)
    assert closed(zoned([shed, feature("Label", "Point", [(-200, 0)])]), -200, 0)


@pytest.mark.parametrize(
    "content",
    [
        [FAR, {"type": "Feature", "properties": {"name": "Lost"}, "geometry": None}],
        f"AC P\nAN Lost\nAL GND\nDP {sexagesimal(0, 300)}\nDP somewhere\n",
    ],
    ids=["geojson", "openair"],
)
def test_a_zone_that_cannot_be_placed_is_refused_by_name(zoned, content):
    with pytest.raises(InputError, match=r"`Lost`.*(no geometry|line 5)"):
        zoned(content)


def test_a_file_with_its_axes_swapped_is_not_taken_for_one_of_far_zones(zoned):
    ring = degrees([*square(50, 300), square(50, 300)[0]])
    with pytest.raises(InputError, match="look swapped"):
        zoned({"type": "Polygon", "coordinates": [ring]})


@pytest.mark.parametrize(
    ("column", "value"), [("radius", "9000"), ("Radius (km)", "9"), ("radius_nm", "4.86"), ("radius_ft", "29528")]
)
def test_a_point_has_the_radius_that_its_file_gives(zoned, column, value):
    rows = "".join(f"Mast,{lat},{lon},{value}\n" for lat, lon in degrees([(9300, 0), (9400, 90), (9400, -90)]))
    mast = feature("Mast", "Point", [(9300, 0)])
    mast["properties"][column] = value
    for content in f"name,lat,lon,{column}\n{rows}", [mast]:
        assert [closed(zoned(content), east, 0) for east in (295, 305)] == [False, True]


def test_a_row_with_a_place_and_an_outline_keeps_its_outline(zoned):
    outline = shapely.Polygon([at[::-1] for at in degrees(square(80, 300))])
    assert closed(zoned(f'name,lat,lon,WKT\nPit,{outline.centroid.y},{outline.centroid.x},"{outline}"\n'), 370, 0)


ROUND = f"V X={sexagesimal(300, 0)}\nDC 0.05\n"
HIGH = f"AC C\nAN High\nAL 2000ft AGL\nAH FL95\nV X={sexagesimal(0, -900)}\nDC 0.2\n"


@pytest.mark.parametrize(
    "text",
    [
        f"AC R\nAN Near\nAL GND\nAH 1.500 ft AGL\n{ROUND}",
        f"{HIGH}AN Near\nAL GND\n{ROUND}",
        f"AC: R\nAN Near\nAL GND\n{ROUND}{HIGH}",
        f"AC R\nAN Near\nAL 3000ft AGL\nAL GND\n{ROUND}",
    ],
)
def test_a_slip_in_openair_neither_drops_a_zone_nor_shrinks_it(zoned, text):
    assert closed(zoned(text), 300, 0)


@pytest.mark.parametrize(
    "content",
    [
        "<kml><Placemark><name>Lost</name><MultiGeometry><Point><coordinates>9,48</coordinates></Point>"
        "<Polygon><outerBoundaryIs/></Polygon></MultiGeometry></Placemark></kml>",
        [FAR, {"name": "Lost", "geometry": [{"horizontalProjection": shape} for shape in (FAR["geometry"], None)]}],
        [FAR, feature("Lost", "Point", [(5000, 0)]) | {"properties": {"name": "Lost", "radius": "wide"}}],
        [ed318(), {"properties": {"name": "Lost"}, "geometry": {"type": "Polygon", "coordinates": [degrees(BOW_TIE)]}}],
    ],
    ids=["empty polygon", "empty volume", "radius", "swapped"],
)
def test_a_flaw_in_one_part_is_refused_though_the_rest_is_sound(zoned, content):
    with pytest.raises(InputError, match="`Lost`"):
        zoned(content)


def test_a_second_file_in_an_archive_is_refused_by_name(zoned):
    far = "<kml><Placemark><Point><coordinates>9,48</coordinates></Point></Placemark></kml>"
    with pytest.raises(InputError, match=r"`b\.kml` could be a zone"):
        zoned(zipped({"a.kml": far, "b.kml": far}))
