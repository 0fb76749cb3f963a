"""The two days of examples/hill.yaml, and what passes from one to the next."""

import dataclasses
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import msgspec
import numpy as np
import pytest
import shapely
from msgspec.structs import replace
from pyogrio.raw import read as gdal_read

import roost
from roost.records.export.files import export
from roost.records.read import read
from roost.report.page import html
from roost_coordinator.ground.storage.journal import Journal
from roost_mission.load import parse_event
from roost_mission.shapes.patches import as_ground, ground_of_area
from roost_protocol.errors import InputError
from roost_tasks.search.exports import parts_of_searches
from roost_tasks.search.grid import Grid
from roost_tasks.search.saved import SavedCells, pack
from roost_tasks.search.sight import Sight
from roost_tasks.search.spec import Find
from tests.missions import at
from tests.roost.records.runs import MARKUP, STARTED

FORMATS = "gpx", "kml", "geojson"
DAY_ONE = "../../out/day1/export/search.geojson"


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hill")
    shutil.copytree(Path(__file__).parents[3] / "examples", folder / "examples")
    return folder


def flown(top, mission, out):
    roost.rehearse(top / "examples" / mission, out=top / "out" / out)
    record = read(top / "out" / out)
    list(export(record, top / "out" / out / "export", FORMATS))
    return record


@pytest.fixture(scope="module")
def one(top):
    return flown(top, "hill.yaml", "day1")


@pytest.fixture(scope="module")
def two(top, one):
    return flown(top, "hill/day2.yaml", "day2")


def carried(top, searched, **changes):
    """The ground that day two takes as searched."""
    text = (top / "examples/hill/day2.yaml").read_text().replace(f"{{file: {DAY_ONE}}}", json.dumps(searched))
    for old, new in ({"terrain.tif": "flat"} | changes).items():
        text = text.replace(old, new)
    (top / "examples/hill/other.yaml").write_text(text)
    return as_ground(roost.load(top / "examples/hill/other.yaml").tasks[0].searched)


def test_day_one_is_steered_safely_and_leaves_ground(one):
    figures = one.report.tasks["slope"]
    assert (one.report.verdict, one.report.refused) == ("pass", ())
    assert 0.4 < figures.coverage < 0.8
    assert [find.note for find in figures.finds] == ["Red rucksack"]
    assert figures.looks[0] < 240
    assert figures.again[0] > 0.99
    assert sum("Red rucksack" in notice.text for _, notice in one.notices) == 1


def test_day_two_flies_only_what_was_left(one, two):
    task, figures = two.mission.tasks[0], two.report.tasks["slope"]
    assert (two.report.verdict, figures.served) == ("pass", True)
    assert one.report.tasks["slope"].coverage - 0.07 < figures.earlier <= one.report.tasks["slope"].coverage
    left = ground_of_area(task.shape).difference(as_ground(task.searched)).buffer(task.swath / 2)
    at_work = [
        track.position[(span.begins <= track.t) & (track.t < span.ends), :2]
        for name, track in two.vehicles.items()
        for span in two.spans[name]
        if span.activity == "working"
    ]
    assert shapely.contains_xy(left, np.concatenate(at_work)).mean() > 0.85
    flown_today = shapely.union_all(shapely.buffer([shapely.LineString(line) for line in at_work], task.swath / 2))
    assert flown_today.intersection(ground_of_area(task.shape)).area < 0.8 * ground_of_area(task.shape).area


def test_the_second_export_has_both_days(top, two):
    both, area = carried(top, {"file": DAY_ONE.replace("day1", "day2")}), ground_of_area(two.mission.tasks[0].shape)
    assert both.symmetric_difference(area).area < 0.002 * area.area


@pytest.mark.parametrize("origin", [(54.46, -3.09), (-16.8, 179.9995)], ids=["hill", "astride 180"])
def test_each_format_gives_back_the_ground_with_its_holes_and_islands(top, one, tmp_path, origin):
    task = one.mission.tasks[0]
    ground = shapely.box(-200, 100, 200, 500) - shapely.box(-100, 200, 100, 400) | shapely.box(-30, 270, 30, 330)
    grid = Grid(task, 2.0)
    record = dataclasses.replace(
        one,
        mission=replace(one.mission, origin=origin),
        progress={"slope": msgspec.msgpack.encode(pack(grid, grid.cells_in(ground)))},
    )
    moved = {"lat: 54.4600, lon: -3.0900": "lat: {}, lon: {}".format(*origin)}
    for path in export(dataclasses.replace(record, vehicles={}), tmp_path, FORMATS):
        if path.stem == "search":
            back = carried(top, {"file": str(path)}, **moved)
            assert back.symmetric_difference(ground).area < grid.cell * ground.length / 2, path.name
            missed = carried(top, {"file": str(path), "name": "missed: slope"}, **moved)
            assert (back | missed).symmetric_difference(ground_of_area(task.shape)).area < 30


def test_gdal_opens_a_real_flights_files_and_a_note_stays_text(top, one, tmp_path):
    shutil.copy(top / "out/day1/journal.sqlite", tmp_path)
    note = f"{MARKUP} & ]]>"
    with closing(Journal(tmp_path, one.mission)) as journal:
        journal.note_fact("started", STARTED.timestamp())
        journal.note_fact("anchor", {"t": 100.0, "boot": None, "uptime": 0.0, "wall": 0.0})
        journal.note_command(Find(point=(10.0, 90.0), note=note, at=300.0, task="slope"))
    record = read(tmp_path)
    list(export(record, tmp_path, FORMATS))
    for name in ("search.kml", "search.geojson"):
        shapes = shapely.from_wkb(gdal_read(tmp_path / name)[2])
        assert [shape.geom_type for shape in shapes] == ["MultiPolygon"] * 3 + ["Point"] * 2
        assert shapely.is_valid(shapes).all()
    *_, waypoint = ElementTree.parse(tmp_path / "search.gpx").findall("{*}wpt")
    assert (waypoint.findtext("{*}desc"), waypoint.findtext("{*}time")) == (note, "2026-05-04T22:35:00.000Z")
    *_, description = ElementTree.parse(tmp_path / "search.kml").findall(".//{*}description")
    assert description.text.startswith("&lt;img")
    assert carried(top, {"file": str(tmp_path / "search.kml")}).area == pytest.approx(
        carried(top, {"file": DAY_ONE}).area, rel=1e-4
    )
    page = html(dataclasses.replace(record, report=one.report))
    assert "Red rucksack" in page
    assert MARKUP not in page


def test_a_list_joins_files_and_shapes(top, one):
    walked = [at(-900, 0), at(-800, 0), at(-800, 100), at(-900, 100)]
    alone = carried(top, {"file": DAY_ONE}, **{"id: slope": "id: renamed"})
    assert carried(top, [{"file": DAY_ONE}, walked]).area == pytest.approx(alone.area + 10_000)


def test_ground_that_is_not_said_to_be_searched_is_not_taken_for_it(top, one):
    with pytest.raises(InputError, match=r"searched: .* holds no searched ground; give search\.geojson"):
        carried(top, {"file": DAY_ONE.replace("search", "site")})


def test_a_look_beyond_the_terrain_is_refused(one):
    with pytest.raises(InputError, match=r"point: .* is beyond the terrain"):
        parse_event({"type": "look", "task": "slope", "point": at(0, 1500)}, one.mission, 10.0)


def test_coverage_outlives_a_restart_with_another_area_and_swath(one):
    task = replace(one.mission.tasks[0], area=((-400, 0), (400, 90), (350, 700), (-380, 600)), swath=40)
    grid = Grid(task, 2.0)
    sight = Sight(task, grid)
    saved = msgspec.msgpack.decode(one.progress["slope"], type=SavedCells)
    sight.restore(saved)
    assert sight.seen.sum() * grid.cell**2 == pytest.approx(saved.ground().area, rel=0.02)


def test_damaged_coverage_is_named(top, one, tmp_path):
    copy = shutil.copytree(top / "out/day1", tmp_path / "copy")
    with closing(sqlite3.connect(copy / "journal.sqlite")) as db, db:
        db.execute("UPDATE progress SET progress = ?", (b"\x82\xa4grid\x90\xa4seen\xc4\x01x",))
    with pytest.raises(InputError, match="journal is damaged: a search's cells"):
        list(parts_of_searches(read(copy)))


def test_kml_alone_needs_a_search(record, tmp_path):
    with pytest.raises(InputError, match="no task of this mission has any"):
        list(export(record, tmp_path, ["kml"]))
