import csv
import dataclasses
import io
import json
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from msgspec.structs import replace
from pyogrio.raw import read as gdal_read

from roost.common.spreadsheet import write_rows
from roost.records.export.files import export
from roost.records.read import read
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from tests.roost.records.runs import CLIMBER, GUARD, MARKUP, MISSION, STARTED

FORMATS = "gpx", "geojson", "csv"
FRAME = Frame(*MISSION.origin)


@pytest.fixture(scope="module")
def files(record, tmp_path_factory):
    return {path.name: path for path in export(record, tmp_path_factory.mktemp("export"), FORMATS)}


def opened(path, **options):
    about, _, shapes, columns = gdal_read(path, **options)
    return shapely.from_wkb(shapes), dict(zip(about["fields"], columns, strict=True))


def local(shapes):
    return np.array([FRAME.to_local(lat, lon) for lon, lat in shapely.get_coordinates(shapes)])


def flown(record):
    return sum(figures.flights for figures in record.report.vehicles.values())


def test_gpx_has_a_track_for_each_flight_with_times_and_heights(files, record):
    lines, fields = opened(files["tracks.gpx"], layer="tracks")
    assert list(fields["type"]) == ["vehicle"] * flown(record) + ["customer"]
    assert (fields["name"][0], fields["name"][-1]) == (f"{GUARD}, flight 1", CLIMBER)
    assert "above the ground" in fields["desc"][0]
    points, fields = opened(files["tracks.gpx"], layer="track_points", datetime_as_string=True)
    row = [time.startswith("2000-01-01T00:00:55") for time in fields["time"]].index(True)
    assert (*local(points[row])[0], fields["ele"][row]) == pytest.approx(record.vehicles[GUARD].position[55], abs=0.02)
    assert local(lines[0])[[0, -1]] == pytest.approx(record.vehicles[GUARD].position[[0, 0], :2], abs=25)


def test_geojson_tracks_are_cut_at_longitude_180(files, record):
    lines, fields = opened(files["tracks.geojson"])
    assert list(fields["kind"]) == ["vehicle"] * flown(record) + ["customer"]
    assert (lines[0].geom_type, lines[-1].geom_type) == ("MultiLineString", "LineString")
    assert shapely.length(lines).max() < 0.01
    assert local(lines[-1])[[0, -1]] == pytest.approx(np.array([[-80, 0], [-80, 60]]), abs=0.02)
    for line, feature in zip(lines, json.loads(files["tracks.geojson"].read_text())["features"], strict=True):
        about = feature["properties"]
        assert len(about["times"]) == len(about["heights_above_ground"]) == shapely.get_num_coordinates(line)


def test_the_site_has_every_place_and_rings_by_the_right_hand_rule(files):
    shapes, fields = opened(files["site.geojson"])
    assert list(fields["kind"]) == ["fence", "keep_out", "station", "pad", "pad", "pad", "post", "escort"]
    fence, keep_out, *_, post, _ = shapes
    assert [part.exterior.is_ccw for part in (*fence.geoms, keep_out)] == [True] * 3
    assert (fence.bounds[0], fence.bounds[2]) == (-180, 180)
    assert np.hypot(*local(fence).T) == pytest.approx(400, abs=4)
    assert (fields["from"][1], fields["until"][1], fields["name"][6]) == (50, 150, MARKUP)
    assert local(post)[0] == pytest.approx((100, 0), abs=0.02)


def test_the_table_opens_as_points_with_numbers_and_names_as_text(files, record):
    points, fields = opened(files["tracks.csv"])
    assert {point.geom_type for point in points} == {"Point"}
    (row,) = np.flatnonzero((fields["id"] == GUARD) & (fields["t"] == 55))
    place = (*local(points[row])[0], fields["height_above_ground"][row])
    assert place == pytest.approx(record.vehicles[GUARD].position[55], abs=0.02)
    assert (fields["activity"][row], fields["task"][row], fields["id"][-1]) == ("working", MARKUP, CLIMBER)


def test_a_real_flight_has_its_date_and_a_break_where_it_was_silent(flight, tmp_path):
    (path,) = export(read(flight), tmp_path, ["gpx"])
    first, second, *_ = ElementTree.parse(path).find("{*}trk").findall("{*}trkseg")
    times = [datetime.fromisoformat(point.findtext("{*}time")) for point in (first[-1], second[0])]
    assert [(time - STARTED).total_seconds() for time in times] == pytest.approx([60, 80], abs=2)


def test_control_characters_and_a_record_with_no_flight_still_give_valid_files(record, tmp_path):
    odd = dataclasses.replace(record, mission=replace(MISSION, name="a\x00\x1b]]>&"), vehicles={}, subjects={})
    names = [path.name for path in export(odd, tmp_path, FORMATS)]
    assert sorted(names) == sorted(path.name for path in tmp_path.iterdir())
    assert ElementTree.parse(tmp_path / "tracks.gpx").findtext("{*}metadata/{*}name") == "a��]]>&"
    assert json.loads((tmp_path / "tracks.geojson").read_text())["features"] == []


def test_a_place_that_cannot_be_written_is_named(record, tmp_path):
    (tmp_path / "tracks.gpx").mkdir()
    with pytest.raises(InputError, match=r"tracks\.gpx: cannot be written"):
        list(export(record, tmp_path, FORMATS))
    assert [path.name for path in tmp_path.iterdir()] == ["tracks.gpx"]


def test_no_cell_starts_like_a_formula():
    risky, file = ["=1+1", "+1", "-1", "@a", "\t=1", "\r=1", " =1"], io.StringIO(newline="")
    write_rows(file, [[*risky, "a\n=1", -1.5]])
    file.seek(0)
    assert list(csv.reader(file)) == [[*(f"'{cell}" for cell in risky), "a\n=1", "-1.5"]]
