import json
import math
import re
import shutil
import zipfile

import numpy as np
import pytest
import rasterio
from msgspec.structs import replace
from rasterio.transform import Affine
from rasterio.warp import transform

from roost_mission.load import parse, parse_event
from roost_mission.terrain import files, mosaic
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.terrain import MOST_POSTS
from tests.hills import write_hill
from tests.missions import PLACES, at, yard

ORIGIN = (47.1, 8.2)
FOOT = 0.3048
VISIT = {"kind": "visit", "id": "masts", "altitude": 40, "sites": [at(-200, -100), at(200, 100)]}


def plane(east, north):
    return 600 + 0.2 * east - 0.1 * north


def holed(hole_east, hole_north):
    return lambda east, north: math.nan if math.hypot(east - hole_east, north - hole_north) < 25 else plane(east, north)


@pytest.fixture
def hill(tmp_path):
    return lambda height_of=plane, reach=900, **rest: write_hill(
        tmp_path / "hill.tif", ORIGIN, height_of, reach, **rest
    )


@pytest.fixture
def load(tmp_path):
    def load(terrain="hill.tif", origin=ORIGIN, **rest):
        data = yard(terrain=terrain, origin={"lat": origin[0], "lon": origin[1]}, **{"tasks": [VISIT], **rest})
        return parse(json.dumps(data), tmp_path / "mission.json")

    return load


def assert_is_plane(terrain, within=0.2):
    ground = ground_of(terrain)
    for place in [(0, 0), (-230, -130), (230, 130), (77, -12), terrain.corner, terrain.far_corner]:
        assert terrain.elevation + ground.height(*place) == pytest.approx(plane(*place), abs=within)
    assert abs(ground.height(0, 0)) < 0.06


def write_projected(path, crs, origin, cell, stored=lambda metres: metres, dtype="float32", turn=0, **options):
    (x,), (y,) = transform("EPSG:4326", crs, [origin[1]], [origin[0]])
    cos, sin = cell * math.cos(math.radians(turn)), cell * math.sin(math.radians(turn))
    placing = Affine(cos, sin, x - 30 * (cos + sin), sin, -cos, y - 30 * (sin - cos))
    rows, columns = np.indices((60, 60)).reshape(2, -1) + 0.5
    lons, lats = transform(
        crs, "EPSG:4326", placing.c + cos * columns + sin * rows, placing.f + sin * columns - cos * rows
    )
    frame = Frame(*origin)
    heights = np.array([plane(*frame.to_local(*place)) for place in zip(lats, lons, strict=True)]).reshape(60, 60)
    with rasterio.open(path, "w", "GTiff", 60, 60, 1, crs, placing, dtype, **options) as file:
        file.write(stored(heights).astype(dtype), 1)
    return path


def write_tile(path, south, west, origin, posts=1201):
    """The plane round the origin, and voids elsewhere."""
    heights, frame, per_degree = np.full((posts, posts), -32768, ">i2"), Frame(*origin), posts - 1
    middle_row, middle_column = round((south + 1 - origin[0]) * per_degree), round((origin[1] - west) * per_degree)
    for row in range(max(0, middle_row - 40), min(posts, middle_row + 40)):
        for column in range(max(0, middle_column - 40), min(posts, middle_column + 40)):
            heights[row, column] = round(
                plane(*frame.to_local(south + 1 - row / per_degree, west + column / per_degree))
            )
    heights.tofile(path)
    return path


@pytest.mark.parametrize("origin", PLACES)
def test_the_grid_follows_the_file_anywhere_on_earth(tmp_path, load, origin):
    write_hill(tmp_path / "hill.tif", origin, plane, 900)
    terrain = load(origin=origin).terrain
    assert_is_plane(terrain)
    assert terrain.spacing == pytest.approx(15, abs=0.1)
    assert terrain.roughness < 0.1
    assert (*terrain.corner, *terrain.far_corner) == pytest.approx((-500, -400, 500, 400), abs=8)


@pytest.mark.parametrize(("crs", "turn"), [("EPSG:32632", 0), ("EPSG:2056", 0), ("EPSG:3035", 0), ("EPSG:32632", 25)])
def test_projections(tmp_path, load, crs, turn):
    write_projected(tmp_path / "HILL.TIF", crs, ORIGIN, 30, turn=turn, compress="deflate", tiled=True)
    assert_is_plane(load("HILL.TIF").terrain)


def test_scale_offset_unit_and_pixel_is_point(tmp_path, load):
    def stored(metres):
        return np.rint((metres / FOOT - 1500) * 10)

    with rasterio.open(write_projected(tmp_path / "hill.tif", "EPSG:32632", ORIGIN, 30, stored, "int16"), "r+") as file:
        file.scales, file.offsets, file.units = (0.1,), (1500,), ("ft",)
        file.update_tags(AREA_OR_POINT="Point")
    assert_is_plane(load().terrain)


def test_feet_are_taken_from_the_vertical_system_and_never_guessed(tmp_path, load):
    new_york = (40.7, -73.9)
    write_projected(tmp_path / "hill.tif", "EPSG:2263+6360", new_york, 100, lambda metres: metres / FOOT)
    assert_is_plane(load(origin=new_york).terrain)
    write_projected(tmp_path / "hill.tif", "EPSG:2263", new_york, 100)
    with pytest.raises(InputError, match="does not give the unit of its heights; state it"):
        load(origin=new_york)


@pytest.mark.parametrize(("name", "posts"), [("N47E008.hgt", 1201), ("n47e008 (1).HGT", 1201), ("N47E008.hgt", 3601)])
def test_srtm(tmp_path, load, name, posts):
    write_tile(tmp_path / name, 47, 8, ORIGIN, posts)
    assert_is_plane(load(name).terrain, 0.6)


def test_a_site_across_two_tiles_one_of_them_zipped(tmp_path, load):
    origin = (-33.4, -70.0004)
    write_tile(tmp_path / "S34W071.hgt", -34, -71, origin)
    with zipfile.ZipFile(tmp_path / "S34W070.SRTMGL3.hgt.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(write_tile(tmp_path / "east", -34, -70, origin), "S34W070.hgt")
    assert_is_plane(load(["S34W071.hgt", "S34W070.SRTMGL3.hgt.zip"], origin).terrain, 0.6)
    with pytest.raises(InputError, match=r"does not cover the site .*`S34W071.hgt` spans lat -34.0004 to -32.9996"):
        load("S34W071.hgt", origin)


def test_tiles_that_only_touch_leave_no_seam(tmp_path, hill, load):
    with rasterio.open(hill()) as whole:
        heights, (right, _, west, _, down, north) = whole.read(1), whole.transform[:6]
    for name, first, part in [("west.tif", 0, heights[:, :33]), ("east.tif", 33, heights[:, 33:])]:
        placing = Affine(right, 0, west + first * right, 0, down, north)
        with rasterio.open(
            tmp_path / name, "w", "GTiff", *part.shape[::-1], 1, "EPSG:4326", placing, "float32"
        ) as file:
            file.write(part, 1)
    terrain = load(["west.tif", "east.tif"]).terrain
    assert_is_plane(terrain)
    assert ground_of(terrain).steepest == pytest.approx(math.hypot(0.2, 0.1), abs=0.01)


@pytest.mark.parametrize(("mark", "nodata"), [(math.nan, None), (0, 0), (-9999, None), (-3.4e38, -3.4e38)])
def test_a_void_in_the_site_is_refused_with_its_place(hill, load, mark, nodata):
    with rasterio.open(hill(lambda *place: mark if math.dist(place, (90, 60)) < 5 else plane(*place)), "r+") as file:
        file.nodata = nodata
    lat, lon = Frame(*ORIGIN).to_global(90, 60)
    with pytest.raises(InputError, match=f"terrain: `hill.tif` has a void at lat {lat:.5f}, lon {lon:.5f}, .*voids: 0"):
        load()


def test_a_void_outside_only_narrows_the_margin(hill, load):
    hill(holed(300, 0))
    terrain = load().terrain
    assert_is_plane(terrain, 2)
    assert (*terrain.corner, *terrain.far_corner) == pytest.approx((-500, -400, 285, 400), abs=8)
    hill(holed(240, 0))
    with pytest.raises(InputError, match="has a void"):
        load()


def test_a_later_file_fills_voids_and_changes_nothing_else(tmp_path, hill, load):
    hill(holed(0, 0))
    write_hill(tmp_path / "rough.tif", ORIGIN, lambda *place: plane(*place) + 9 * (math.hypot(*place) > 150), 900, 60)
    terrain = load(["hill.tif", "rough.tif"]).terrain
    assert_is_plane(terrain)
    assert terrain.roughness < 3


def test_the_file_must_reach_30_m_beyond_the_site(hill, load):
    hill(reach=230, cell=10)
    assert load().terrain.far_corner[0] == pytest.approx(230, abs=1)
    hill(reach=220, cell=10)
    with pytest.raises(InputError, match=r"does not cover the site at lat .*`hill.tif` spans .* covers lat 47.0988 to"):
        load()
    with pytest.raises(InputError, match="does not cover"):
        load(origin=(-47.1, -171.8))


def test_events_and_tankers_are_part_of_the_site(hill, load):
    hill(reach=1500)
    added = {"at": 60, "type": "add_task", "task": VISIT | {"id": "more", "sites": [at(900, 0)]}}
    tanker = {"id": "t", "track": [at(0, 0), at(0, -800)], "altitude": 80, "speed": 3, "service": 30}
    terrain = load(events=[added], tankers=[tanker]).terrain
    assert (terrain.far_corner[0], terrain.corner[1]) == pytest.approx((1200, -1100), abs=8)


def test_a_fence_makes_room_for_events_if_the_file_covers_it(hill, load):
    hill()
    event = {"type": "add_task", "task": VISIT | {"id": "more", "sites": [at(700, 0)]}}
    assert parse_event(event, load(airspace={"fence": {"at": at(0, 0), "radius": 800}}), 5)
    with pytest.raises(InputError, match=r"task: lat 47.10000, lon 8.20922 is beyond the terrain .* east -4\d\d to"):
        parse_event(event, load(airspace={"fence": {"at": at(0, 0), "radius": 2000}}), 5)


def test_a_track_that_is_sent_must_lie_on_the_grid(hill, load):
    hill()
    mission = load(tasks=yard()["tasks"])
    event = {"type": "intruder", "task": "ring", "speed": 1}
    assert parse_event(event | {"track": [at(390, 0), at(0, 0)]}, mission, 5)
    with pytest.raises(InputError, match=r"track: .* is beyond the terrain"):
        parse_event(event | {"track": [at(420, 0), at(0, 0)]}, mission, 5)


@pytest.mark.parametrize(("east", "elevation"), [(800, 440), (1500, 600)])
def test_an_origin_away_from_the_site(hill, load, east, elevation):
    hill()
    origin = Frame(*ORIGIN).to_global(-east, 0)
    mission = load(origin=origin, station={"at": at(east, 0)}, tasks=[VISIT | {"sites": [at(east + 100, 0)]}])
    assert mission.terrain.elevation == pytest.approx(elevation, abs=0.2)


def test_a_wide_site_gets_a_coarser_grid(hill, load):
    hill(lambda east, north: plane(east, north) + 2000, 6000, cell=100)
    terrain = load(tasks=[VISIT | {"sites": [at(-5500, -5500), at(5500, 5500)]}]).terrain
    assert 0.97 * MOST_POSTS < terrain.rows * terrain.columns <= MOST_POSTS
    assert_is_plane(replace(terrain, elevation=terrain.elevation - 2000))


def test_the_floor_must_clear_what_the_grid_misses(hill, load):
    hill(lambda east, north: 630 if math.hypot(east - 52, north - 52) < 1 else 600, 240, cell=2)
    with pytest.raises(InputError, match=r"airspace.floor: expected at least \d+ m over this terrain") as refusal:
        load()
    floor = int(re.search(r"at least (\d+)", str(refusal.value))[1])
    terrain = load(airspace={"floor": floor}, tasks=[VISIT | {"altitude": 100}]).terrain
    assert terrain.spacing == 5
    assert terrain.roughness == pytest.approx(630 - terrain.elevation - ground_of(terrain).height(52, 52), abs=0.1)


def test_what_is_no_terrain_file(tmp_path, hill, load):
    whole = hill().read_bytes()
    (tmp_path / "cut.tif").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "empty.tif").touch()
    (tmp_path / "N47E008.hgt").write_bytes(bytes(1000))
    (tmp_path / "tile.hgt").write_bytes(bytes(1000))
    (tmp_path / "cut.zip").write_bytes(b"PK\3\4")
    (tmp_path / "link.tif").write_text(
        '<VRTDataset rasterXSize="61" rasterYSize="61"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        '<SourceFilename relativeToVRT="1">hill.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'
    )
    for name, bands, crs in [("photo.tif", 3, "EPSG:4326"), ("nowhere.tif", 1, None)]:
        rasterio.open(tmp_path / name, "w", "GTiff", 4, 4, bands, crs, Affine(1, 0, 6, 0, -1, 49), "uint8").close()
    causes = {
        "hil.tif": "there is no file `hil.tif`; did you mean `hill.tif`",
        "cut.tif": "damaged",
        "empty.tif": "not a GeoTIFF",
        "link.tif": "not a GeoTIFF",
        "N47E008.hgt": "has 1,000 bytes",
        "tile.hgt": "has lost the name",
        "cut.zip": "damaged",
        "photo.tif": "is a picture",
        "nowhere.tif": "does not say where",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"terrain: .*{cause}"):
            load(name)


def test_files_beside_it_are_not_read(tmp_path, hill, load):
    shutil.copy(hill(lambda east, north: 0), tmp_path / "hill.tif.msk")
    (tmp_path / "hill.tif").unlink()
    hill()
    (tmp_path / "hill.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>'
    )
    assert_is_plane(load().terrain)


@pytest.mark.parametrize(("module", "limit"), [(mosaic, "MOST_CELLS"), (files, "MOST_UNPACKED")])
def test_limits(hill, load, monkeypatch, module, limit):
    hill()
    monkeypatch.setattr(module, limit, 500)
    with pytest.raises(InputError, match="expected at most 500"):
        load()


def test_voids_may_be_given_a_height_and_all_an_offset(hill, load):
    hill(lambda east, north: math.nan if east > 100 else 3.0)
    terrain = load({"file": "hill.tif", "voids": 0, "offset": -1}).terrain
    assert terrain.elevation == pytest.approx(2, abs=0.1)
    assert ground_of(terrain).height(200, 100) == pytest.approx(-3, abs=1.1)
