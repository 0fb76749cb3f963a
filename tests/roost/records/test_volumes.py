import json
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from pyogrio.raw import read as gdal_read
from pyproj import Geod
from typer.testing import CliRunner

from roost.cli import app
from roost.volumes import files
from roost.volumes.sizing import volumes_of
from roost_mission.shapes.patches import polygons_of
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from tests.hills import write_hill
from tests.missions import at, built, yard
from tests.roost.records.runs import MARKUP, MISSION

SQUARE = [at(-200, -200), at(200, -200), at(200, 200), at(-200, 200)]
ELL = [at(-200, -200), at(600, -200), at(600, 200), at(200, 200), at(200, 600), at(-200, 600)]


def fenced(fence=SQUARE, ceiling=120, **keys):
    return yard(**{"terrain": "flat", "wind_limit": 2, "airspace": {"fence": fence, "ceiling": ceiling}} | keys)


def opened(path):
    about, _, shapes, columns = gdal_read(path)
    return shapely.from_wkb(shapes), dict(zip(about["fields"], columns, strict=True))


def command(data, folder):
    (folder / "mission.json").write_text(json.dumps(data))
    words = ["volumes", str(folder / "mission.json"), "--out", str(folder)]
    return CliRunner().invoke(app, words, catch_exceptions=False)


@pytest.mark.parametrize(("rule", "width"), [("one_to_one", 116.9), ("ballistic", 49.5)])
def test_the_margins_are_those_worked_by_hand(rule, width):
    """7 + 10 + 100 / 19.62 sideways, 4 + 7 + 100 / 19.62 up, and then 116.1 or 10 * sqrt(232.2 / 9.81), plus 0.75."""
    stated = {"ground_speed": 10, "pitch": 45, "buffer": rule}
    found = volumes_of(built(fenced(ceiling=100, fleet={"speed": 8, "size": 1.5}, volumes=stated)))
    assert (found.flight.height, found.contingency.width, found.contingency.height) == (100, 22.1, 116.1)
    assert found.buffer.width == pytest.approx(width, abs=0.11)
    assert found.flight.outline.area == pytest.approx(400**2, rel=1e-3)


def test_the_speed_allows_for_a_wind_limit_that_is_raised_later():
    assert volumes_of(built(fenced())).margins.speed == 15
    assert volumes_of(built(fenced(events=[{"at": 9, "type": "wind_limit", "speed": 7}]))).margins.speed == 19


@pytest.mark.parametrize("name", ["volumes.kml", "volumes.geojson"])
def test_a_rehearsal_astride_longitude_180_stays_in_the_flight_volume(record, tmp_path, name):
    files.write(MISSION, volumes_of(MISSION), tmp_path)
    (flight, contingency, buffer), _ = opened(tmp_path / name)
    assert all(each.is_valid and each.area < 1e-3 for each in (flight, contingency, buffer))
    assert (len(polygons_of(flight)), buffer.covers(contingency), contingency.covers(flight)) == (2, True, True)
    places = np.vstack([track.position for track in record.vehicles.values()])
    lat, lon = np.array([Frame(*MISSION.origin).to_global(*place) for place in places[:, :2]]).T
    assert lon.min() < 0 < lon.max()
    assert shapely.contains_xy(flight, lon, lat).all()
    assert places[:, 2].max() < volumes_of(MISSION).flight.height


def test_each_outline_as_written_encloses_the_exact_offset_on_the_ellipsoid(tmp_path):
    fence = [at(-4000, -300), at(5000, -310), at(300, 250), at(-100, 3000)]
    command(fenced(fence, origin={"lat": 69.6, "lon": 18.9}), tmp_path)
    shapes, fields = opened(tmp_path / "volumes.geojson")
    for inner, outer, width in zip(shapes, shapes[1:], fields["width"][1:], strict=False):
        corners = shapely.get_coordinates(inner.segmentize(0.002))
        lon, lat, bearing = np.column_stack([corners.repeat(90, axis=0), np.tile(np.arange(0, 360, 4), len(corners))]).T
        reached = Geod(ellps="WGS84").fwd(lon, lat, bearing, np.full(len(lon), width))[:2]
        assert shapely.contains_xy(outer, *reached).all()
        assert not shapely.contains_xy(
            outer, *Geod(ellps="WGS84").fwd(lon, lat, bearing, lon * 0 + width + 1)[:2]
        ).all()


def test_the_flight_volume_holds_each_firmwares_own_return_and_has_no_holes():
    airspace = {"fence": ELL, "keep_out": [{"at": at(400, 0), "radius": 50}]}
    px4, copter = (
        volumes_of(built(fenced(airspace=airspace, fleet={"firmware": each}))).flight.outline
        for each in ("px4", "ardupilot")
    )
    across_the_bay = shapely.LineString([(590, 190), (190, 590)])
    assert (px4.covers(across_the_bay), copter.covers(across_the_bay)) == (True, False)
    assert copter.covers(shapely.Polygon([(each["east"], each["north"]) for each in ELL]).buffer(4))


def test_over_a_slope_the_top_is_level_and_the_fall_is_to_the_lowest_ground(tmp_path):
    hill = write_hill(tmp_path / "hill.tif", (47.1, 8.2), lambda east, _: 500 + east / 10, 600, 60)
    done = command(fenced(terrain=str(hill), volumes={"pitch": 8}), tmp_path)
    _, fields = opened(tmp_path / "volumes.geojson")
    top, upper_top, _ = fields["top_above_sea_level"]
    assert 520 + 120 <= top < 520 + 126
    assert top - 480 <= fields["height_above_ground"][0] < top - 474
    assert fields["width"][2] > upper_top - 455
    assert "beyond the terrain" in done.stderr
    assert shapely.get_coordinates(opened(tmp_path / "volumes.kml")[0][0], include_z=True)[:, 2] == pytest.approx(top)
    assert ElementTree.parse(tmp_path / "volumes.kml").findtext(".//{*}altitudeMode") == "absolute"
    with pytest.raises(InputError, match="terrain: it does not cover the fence"):
        command(fenced({"at": at(0, 0), "radius": 2000}, terrain=str(hill)), tmp_path)


def test_the_method_is_in_every_file_and_names_stay_text(tmp_path):
    done = command(fenced(name=MARKUP, operator="]]>&"), tmp_path)
    method = (tmp_path / "volumes.txt").read_text()
    assert done.stdout.startswith(method)
    assert all(words in method for words in ("CD = not stated", "uav1: not stated", "= 67.0 m beyond the flight"))
    assert "`size` of 5 of the 5 aircraft is not stated" in done.stderr
    assert set(opened(tmp_path / "volumes.geojson")[1]["method"]) == {method}
    shapes, _ = opened(tmp_path / "volumes.kml")
    assert [shapely.get_coordinates(each, include_z=True)[0, 2] for each in shapes] == [120, 146, 0]
    kml = ElementTree.parse(tmp_path / "volumes.kml")
    assert [each.text for each in kml.iterfind(".//{*}extrude")] == ["1", "1"]
    shown = kml.findtext(".//{*}description")
    assert ("&lt;img" in shown, "<img" in shown, "S_GRB" in shown) == (True, False, True)


def test_it_replaces_its_own_files_and_no_others(tmp_path):
    command(fenced(), tmp_path)
    command(fenced(name="Second"), tmp_path)
    (tmp_path / "volumes.txt").write_text("my notes")
    with pytest.raises(InputError, match=r"volumes\.txt: it is not from an earlier"):
        command(fenced(name="Third"), tmp_path)
    assert (tmp_path / "volumes.txt").read_text() == "my notes"
    assert "Second" in (tmp_path / "volumes.kml").read_text()


def test_with_no_fence_nothing_is_promised(tmp_path):
    with pytest.raises(InputError, match=r"airspace\.fence: missing"):
        command(fenced(airspace={}), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["mission.json"]
