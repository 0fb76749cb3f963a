"""Formats that GDAL reads, fences, DJI's routes, and tables in which no row may vanish."""

import json

import numpy as np
import pyogrio
import pytest
import shapely

from roost_mission.load import load
from roost_mission.shapes import read_features
from roost_protocol.errors import InputError
from tests.mission.test_shapes import zipped
from tests.mission.test_shapes_in_missions import BASE, feature, square


@pytest.fixture
def places(tmp_path):
    def places(name, content=None, crs=None):
        if content is not None:
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        found = read_features(tmp_path / name, crs)
        return [(each.name, [(round(lat, 4), round(lon, 4)) for lat, lon in each.points]) for each in found]

    return places


@pytest.fixture
def mission(tmp_path):
    def mission(features, **keys):
        (tmp_path / "map.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        (tmp_path / "m.json").write_text(json.dumps(BASE | keys))
        return load(tmp_path / "m.json")

    return mission


def search(**area):
    return [{"kind": "search", "id": "s", "altitude": 40, "swath": 30, "area": {"file": "map.json", **area}}]


@pytest.mark.parametrize("name", ["masts.gpkg", "masts.fgb"])
def test_gdal_reads_a_layer_in_its_own_system(places, tmp_path, name):
    bern, names = np.array([shapely.Point(2_600_000, 1_200_000).wkb]), np.array(["Bern"], dtype=object)
    pyogrio.raw.write(tmp_path / name, bern, [names], ["name"], geometry_type="Point", crs="EPSG:2056")
    assert places(name) == [("Bern", [(46.9511, 7.4386)])]
    with pytest.raises(InputError, match="damaged or cut short"):
        places(name, (tmp_path / name).read_bytes()[:-40])


@pytest.mark.parametrize("name", ["masts.xlsx", "masts.ods"])
def test_a_workbook_is_a_table(places, tmp_path, name):
    columns = [np.array(["Mast"], dtype=object), np.array([47.25]), np.array([8.5])]
    pyogrio.raw.write(tmp_path / name, None, columns, ["Name", "Latitude", "Longitude"])
    assert places(name) == [("Mast", [(47.25, 8.5)])]


def test_the_first_row_of_a_fence_is_no_corner(places):
    corners = [(47.0, 8.0), (47.0, 8.1), (47.1, 8.1)]
    text = "".join(f"{lat} {lon}\n" for lat, lon in [(47.02, 8.07), *corners, corners[0]])
    assert places("site.fen", text) == [("return point", [(47.02, 8.07)]), ("fence", corners)]


def test_of_a_dji_route_the_points_that_are_flown_count(places):
    def document(*points):
        marks = "".join(f"<Placemark><Point><coordinates>{at}</coordinates></Point></Placemark>" for at in points)
        return f"<kml><Document><Folder>{marks}</Folder></Document></kml>"

    route = zipped({"wpmz/template.kml": document("8,47"), "wpmz/waylines.wpml": document("8.1,47", "8.2,47")})
    assert [points for _, points in places("route.kmz", route)] == [[(47, 8.1)], [(47, 8.2)]]


@pytest.mark.parametrize(
    "header", ["decimalLatitude,decimalLongitude", "INTPTLAT,INTPTLONG", "ylat,xlong", "latitude_deg,longitude_deg"]
)
def test_columns_as_public_data_names_them(places, header):
    assert places("a.csv", f"name,{header}\nTotal,47.25,8.5\n") == [("Total", [(47.25, 8.5)])]


def test_eastings_and_northings_need_their_system(places):
    text = "name;Northing;Easting\nBern;1'200'000;2'600'000,0\n"
    assert places("a.csv", text, "EPSG:2056") == [("Bern", [(46.9511, 7.4386)])]
    with pytest.raises(InputError, match="state the `crs`"):
        places("a.csv", text)


@pytest.mark.parametrize(
    "row",
    [
        '"Mast 2,47.26,8.51',
        '"Mast 2,47.26,8.51\nMast 2",47.26,8.52',
        "Mast 2;47.26;8.51",
        "Mast 2,TBD,TBD",
        "Mast 2,,",
        "#2 mast,TBD,TBD",
        '"Mast 2,47,8\nMast 2",47,9',
    ],
)
def test_a_row_that_cannot_be_read_is_refused_by_its_line(places, row):
    with pytest.raises(InputError, match="line 3"):
        places("a.csv", f"name,lat,lon\nMast 1,47.25,8.50\n{row}\nMast 3,47.27,8.53\n")


def test_an_area_of_several_parts_is_searched_in_all(mission):
    parts = [feature("", "Polygon", square(60, east))["geometry"]["coordinates"] for east in (-200, 200)]
    woods = {"type": "Feature", "properties": {}, "geometry": {"type": "MultiPolygon", "coordinates": parts}}
    [task] = mission([woods], tasks=search()).tasks
    assert sorted(round(shapely.Polygon(ring).centroid.x) for ring in (task.area, *task.other_parts)) == [-200, 200]


def test_an_open_line_is_no_area(mission):
    with pytest.raises(InputError, match=r"`Trail`.*line"):
        mission([feature("Trail", "LineString", square(100))], tasks=search())


def test_a_point_may_come_from_a_file(mission):
    marks = [feature("Gate", "Point", [(30, 40)]), feature("Shed", "Point", [(90, 0)])]
    [station] = BASE["stations"]
    [placed] = mission(marks, stations=[station | {"at": {"file": "map.json", "name": "Gate"}}]).stations
    assert placed.at == pytest.approx((30, 40), abs=0.01)
    with pytest.raises(InputError, match="2 points where one is wanted"):
        mission(marks, stations=[station | {"at": {"file": "map.json"}}])


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@a", " =1"])
def test_an_id_may_not_begin_like_a_formula(mission, name):
    with pytest.raises(InputError, match="runs as a formula"):
        mission([], fleet=[BASE["fleet"][0] | {"id": name}])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252"])
@pytest.mark.parametrize("name", ["€5", "Zürich \u2013 Süd"])
def test_a_short_file_keeps_its_names_in_any_encoding(places, encoding, name):
    assert places("a.csv", f"name,lat,lon\r\n{name},47.25,8.5".encode(encoding)) == [(name, [(47.25, 8.5)])]


def test_short_rows_above_a_repeated_header_count(places):
    assert len(places("a.csv", "name,lat,lon,note\nA,47,8\nname,lat,lon,note\nB,47,9,x\n")) == 2


@pytest.mark.parametrize(
    "entry",
    [
        {"video": "rtsp://ann:hunter2/x@127.0.0.1/s"},
        {"video": "rtmps://127.0.0.1/live/hunter2"},
        {"video": "rtsp://127.0.0.1/password=hunter2 "},
        {"video:rtsp://ann:hunter2@127.0.0.1/s": None},
    ],
)
def test_a_mistake_in_an_address_does_not_print_its_password(mission, entry):
    with pytest.raises(InputError) as error:
        mission([], fleet=[BASE["fleet"][0] | entry])
    assert "video" in str(error.value)
    assert "hunter2" not in str(error.value)
