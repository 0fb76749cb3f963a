import io
import json
import os
import struct
import subprocess
import sys
import zipfile

import pyproj
import pytest
from typer.testing import CliRunner

from roost.cli import app
from roost_mission.shapes import Feature, read_features
from roost_protocol.errors import InputError

A, B, C, D = (47.1, 8.2), (47.1, 8.21), (47.11, 8.21), (47.11, 8.2)
RING = "8.2,47.1,0 8.21,47.1,0 8.21,47.11,0 8.2,47.1,0"
KML = f"""<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><name>Site</name>
<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>
<Placemark><name>Süd</name><LookAt><longitude>1</longitude></LookAt><MultiGeometry>
<Point><coordinates> 8.2, 47.1 </coordinates></Point>
<Polygon><outerBoundaryIs><LinearRing><coordinates>{RING}</coordinates></LinearRing></outerBoundaryIs></Polygon>
</MultiGeometry></Placemark></Folder>
<Placemark><gx:Track><gx:coord>8.2 47.1 5</gx:coord><gx:coord/><gx:coord>8.21 47.1 5</gx:coord></gx:Track></Placemark>
</Document></kml>"""
IN_KML = [
    Feature("Süd", "point", (A,), folders=("Site",)),
    Feature("Süd", "polygon", (A, B, C), folders=("Site",)),
    Feature("line 1", "line", (A, B)),
]


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        content = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_features(tmp_path / name)

    return read


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def outline(features):
    return [(each.name, each.kind, each.points) for each in features]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_kml_in_any_encoding(read, encoding):
    assert read("A.KML", ("\n" + KML).replace("\n", "\r\n").encode(encoding)) == IN_KML


def test_a_kmz_is_its_first_top_level_document(read):
    assert (
        read("a.kmz", zipped({"files/x.kml": "<kml/>", "._doc.kml": "?", "doc.kml": KML, "z.kml": "<kml/>"})) == IN_KML
    )


def test_gpx(read):
    a, b, c = (f'lat="{lat}" lon="{lon}"' for lat, lon in (A, B, C))
    text = f"""<gpx><metadata><name>no</name></metadata><wpt {a}><name>Gate</name></wpt>
    <rte><rtept {a}><extensions><x:rpt {c}/></extensions></rtept><rtept {b}/></rte>
    <trk><name>Walk</name><trkseg><trkpt {a}/></trkseg><trkseg><trkpt {a}/><trkpt {a}/><trkpt {b}/></trkseg>
    <trkseg><trkpt {b}/><trkpt {c}/></trkseg></trk></gpx>"""
    assert read("a.gpx", text) == [
        Feature("Gate", "point", (A,)),
        Feature("line 1", "line", (A, B)),
        Feature("Walk", "line", (A, B)),
        Feature("Walk", "line", (B, C), continues=True),
    ]


def test_geojson_obeys_its_crs_with_east_first(read):
    bare = {"type": "Point", "coordinates": [2600000, 1200000]}
    features = [{"type": "Feature", "geometry": None}, {"properties": {"NAME": 7}, "geometry": bare}]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2056"}}
    [found] = read("a.json", {"type": "FeatureCollection", "crs": crs, "features": features})
    assert (found.name, found.points[0]) == ("7", pytest.approx((46.95108, 7.43863), abs=1e-4))


def point_shapefile(east, north):
    def header(words):
        return struct.pack(">i20xi", 9994, words) + struct.pack("<ii8d", 1000, 1, east, north, east, north, 0, 0, 0, 0)

    shapes = header(64) + struct.pack(">ii", 1, 10) + struct.pack("<idd", 1, east, north)
    field = b"NAME".ljust(11, b"\0") + b"C" + bytes(4) + b"\x04" + bytes(15)
    table = struct.pack("<4BIHH20x", 3, 124, 1, 1, 1, 65, 5) + field + b"\r Mast"
    system = pyproj.CRS("EPSG:32632").to_wkt("WKT1_ESRI").encode()
    return {"shp": shapes, "shx": header(54) + struct.pack(">ii", 50, 10), "dbf": table, "prj": system}


def test_shapefiles_plain_zipped_and_incomplete(read, tmp_path):
    parts = point_shapefile(500000, 0)
    for suffix in ("dbf", "prj"):
        (tmp_path / f"A.{suffix.upper()}").write_bytes(parts[suffix])
    packed = {f"site/a.{suffix}": content for suffix, content in parts.items()}
    for [found] in (read("A.SHP", parts["shp"]), read("a.zip", zipped(packed))):
        assert (found.name, found.points[0]) == ("Mast", pytest.approx((0, 9)))
    with pytest.raises(InputError, match=r"no \.prj"):
        read("b.shp", parts["shp"])
    with pytest.raises(InputError, match="cut short"):
        read("a.zip", zipped(packed | {"site/a.shp": parts["shp"][:-4]}))


def item(command, at, first=0):
    return {"type": "SimpleItem", "command": command, "frame": 3, "params": [first, 0, 0, None, *at, 50]}


def test_a_plan(read):
    items = [
        item(22, (0, 0)),
        {"command": 16, "params": [0, 0, 0, 0], "coordinate": [*A, 50]},
        item(195, D),
        {"complexItemType": "CorridorScan", "polyline": [A, D], "TransectStyleComplexItem": {"Items": [item(16, B)]}},
        {"complexItemType": "StructureScan", "polygon": [A, B, C]},
        {"complexItemType": "fwLandingPattern", "loiterCoordinate": [*C, 40], "landCoordinate": [*D, 0]},
    ]
    fence = {"polygon": [A, B, D], "circles": [{"inclusion": False, "circle": {"center": A, "radius": 2000}}]}
    plan = {"fileType": "Plan", "mission": {"items": items}, "geoFence": fence, "rallyPoints": {"points": [[*C, 9]]}}
    *found, circle, rally = read("a.plan", plan)
    assert outline([*found, rally]) == [
        ("structure 1", "polygon", (A, B, C)),
        ("mission", "line", (A, B, C, D)),
        ("inclusion 1", "polygon", (A, B, D)),
        ("rally 1", "point", (C,)),
    ]
    reaches = [pyproj.Geod(ellps="WGS84").inv(A[1], A[0], lon, lat)[2] for lat, lon in circle.points]
    assert circle.role == "exclusion"
    assert 2000 < min(reaches) <= max(reaches) < 2000.3


def wpl(*items):
    rows = (
        f"{n}\t0\t3\t{command}\t{first}\t0\t0\t0\t{lat}\t{lon}\t0\t1"
        for n, (command, first, (lat, lon)) in enumerate(items)
    )
    return "\n".join(["QGC WPL 110", *rows])


def test_waypoint_lists(read):
    route = wpl((16, 0, D), (22, 0, A), (201, 0, D), (82, 0, B), (21, 0, (0, 0)))
    assert (
        outline(read("a.txt", route))
        == outline(read("a.waypoints", route.replace(".", ",")))
        == [("mission", "line", (A, B))]
    )
    fence = read("a.waypoints", wpl(*((5002, 3, at) for at in (A, B, C, A, C, D)), (5000, 0, A), (5100, 0, B)))
    assert [(each.role, each.points) for each in fence] == [
        ("exclusion", (A, B, C)),
        ("exclusion", (A, C, D)),
        (None, (B,)),
    ]


def test_a_poly(read):
    text = "#saved by Mission Planner\n47,1 8,2\n\n47.1,8.21 # gate\n47.11\t8.21\n47.1 8.2\n"
    assert outline(read("a.poly", text)) == [("polygon 1", "polygon", (A, B, C))]


@pytest.mark.parametrize(
    "text",
    [
        "Lat,Lon\n-32.5,-70.25\n",
        "sep=;\nMasts, lat, lon\n;\nLONGITUDE;LATITUDE\n(deg);(deg)\n-70,25;-32,5\n;\n",
        "GPS Latitude (deg)\tGPS Longitude (deg)\nS 32° 30.0'\tW 70° 15.0'\n",
        'lat,lng\n"32°30\'00""S",70d15m00sW\n',
        "X,Y,Z\n-70.25,-32.5,4\n",
        'WKT,id\n"POINT (-70.25 -32.5)",1\n',
        "LATITUDE,N/S,LONGITUDE,E/W\n32.5,S,70.25,W\n",
        "Latitude (°S),Longitude (°W)\n32.5,70.25\n",
        "lat lon\n\u221232:30 -70:15\n",
    ],
)
def test_tables(read, text):
    assert [each.points for each in read("a.csv", text)] == [((-32.5, -70.25),)]


VRT = "<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>b.csv</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
REFUSED = {
    "could be in either order": ("a.csv", "47.1,8.2\n"),
    "line 1: both `lat1` and `lat2`": ("a.csv", "lat1,lon1,lat2,lon2\n1,2,3,4\n"),
    "line 3: more cells": ("a.csv", "lat,lon\n\n47,1,8,2\n"),
    "line 2: a quote is never closed": ("a.csv", 'lat,lon,name\n1,2,"a\n3,4,b\n'),
    "line 2: expected a longitude": ("a.csv", "lat,lon\n47.1,\n"),
    "are the columns swapped": ("a.csv", "lat,lon\n8E,47N\n"),
    "minutes and seconds below 60": ("a.csv", "lat,lon\n47 61,8\n"),
    "feature 1: expected a latitude": ("a.geojson", {"type": "Point", "coordinates": [47, 120]}),
    "links are not followed": ("a.json", {"type": "Point", "crs": {"type": "link", "properties": {"href": "b.prj"}}}),
    "line 2: not valid JSON": ("a.geojson", '{"type":\n'),
    "line 4: expected longitude,latitude": ("a.kml", KML.replace("\n<Point>", "<Point>").replace("8.2, ", "x, ")),
    "entities": ("a.kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>'),
    "expected KML or GPX": ("a.geojson", VRT),
    "not a Shapefile": ("a.zip", zipped({"a.shp": VRT})),
    "nested over 100": ("a.kml", "<kml>" + "<Folder>" * 200),
    "nested over": ("a.json", "[" * 100_000),
    "states 4 corners and has 3": ("a.waypoints", wpl(*((5001, 4, at) for at in (A, B, C)))),
    "Osmosis": ("a.poly", "area\n1\n8 47\nEND\nEND\n"),
    "expected a .shp or a .kml": ("a.xlsx", zipped({"[Content_Types].xml": ""})),
    "damaged": ("a.kmz", zipped({"doc.kml": KML})[:-30]),
    "empty": ("a.gpx", ""),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_refused(read, cause):
    name, content = REFUSED[cause]
    with pytest.raises(InputError) as error:
        read(name, content)
    assert f"{name}: " in str(error.value)
    assert cause in str(error.value)


def test_limits(read, tmp_path):
    with pytest.raises(InputError, match="over 1,000,000 points"):
        read("a.gpx", "<gpx>" + "<trkpt/>" * 1_000_001)
    archive = bytearray(zipped({"doc.kml": KML}))
    struct.pack_into("<I", archive, archive.index(b"PK\x01\x02") + 24, 200_000_000)
    with pytest.raises(InputError, match="bytes when unpacked"):
        read("a.kmz", archive)
    os.truncate(tmp_path / "a.kmz", 100_000_001)
    with pytest.raises(InputError, match="over 100,000,000 bytes"):
        read_features(tmp_path / "a.kmz")


def test_the_command_prints_geojson_that_reads_back(read, tmp_path):
    found = read("a.kml", KML)
    printed = CliRunner().invoke(app, ["shapes", str(tmp_path / "a.kml")]).stdout
    assert outline(read("b.geojson", printed)) == outline(found)


@pytest.mark.slow
def test_heavy_readers_are_loaded_late():
    code = "import sys, roost_mission.shapes; print({'pyogrio', 'pyproj', 'shapely'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
