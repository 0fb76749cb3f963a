"""Photos from the mission file to the geotags, held to what the simulated cameras truly took."""

import csv
import dataclasses
import io
import json
import math
import sqlite3
from contextlib import closing
from random import Random

import pytest
from msgspec.structs import replace

from roost.campaign.draw import Draw
from roost.feasibility.dry_run import shortfall
from roost.records.export import geotags
from roost.records.read import read
from roost.records.telemetry import judged
from roost_coordinator.ground.storage.journal import Journal
from roost_coordinator.kernel.memory import Logged, Photographed
from roost_mission.faults import CameraFails
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from tests.missions import at, built, yard
from tests.stage import on_stage

SITES = [(40, 0), (40, 40), (0, 40)]
VISIT = {"kind": "visit", "id": "masts", "altitude": 20, "photos": True, "sites": [at(*site) for site in SITES]}
STRIP = [at(40, 40), at(200, 40), at(200, 58), at(40, 58)]
SEARCH = {"kind": "search", "id": "wood", "altitude": 20, "swath": 30, "photo_every": "20 m", "area": STRIP}


def mission(task, *faults, count=1, **rest):
    data = yard(count=count, tasks=[task], faults=list(faults), **rest)
    del data["duration"]
    return data


def fault(kind, when, lasts=None, **fields):
    return {"at": when, "type": kind, "for": lasts, **fields}


def true_photos(stage, name="uav1"):
    return stage.simulation._autopilots[name].camera.photos


def written(write, record):
    write(record, file := io.StringIO())
    return file.getvalue()


@pytest.fixture(scope="module")
def troubled_visit(tmp_path_factory):
    """The first photos are taken out of touch, and then both programs are killed, one with its disk full."""
    faults = [
        fault("link_down", 20, 34),
        fault("agent_crash", 50, 2, vehicle="uav1"),
        fault("disk_full", 52, 8),
        fault("coordinator_crash", 59, 2),
    ]
    with on_stage(mission(VISIT, *faults), folder := tmp_path_factory.mktemp("visit")) as stage:
        stage.finish()
        truth = true_photos(stage)
    return folder, read(folder), truth


def test_no_capture_is_lost_or_doubled_and_each_is_logged_where_it_was_taken(troubled_visit):
    folder, record, truth = troubled_visit
    assert sum(t < 50 for t, _ in truth) == 2
    assert sorted(capture.site for _, capture in record.captures) == [0, 1, 2]
    for (_, capture), (t, place) in zip(record.captures, truth, strict=True):
        assert capture.t == pytest.approx(t, abs=0.3)
        assert math.dist(capture.position, place) < 3
        assert math.dist(place[:2], SITES[capture.site]) < 5
    assert json.loads((folder / "report.json").read_text())["photos"]["masts"]["taken"] == 3
    assert judged(record).photos["masts"].taken == 3
    assert "3 photos taken, and none missed." in (folder / "report.html").read_text()


def test_geotags_hold_the_confirmed_photos_and_keep_a_file_name_as_text(troubled_visit):
    _, record, _ = troubled_visit
    first, second, third = (each.capture for each in record.captures)
    captures = replace(first, file="/DCIM/=1+1.jpg", altitude=-3.0), replace(second, taken=False), third
    southern = replace(record.mission, origin=(-33.4, -70.6))
    record = dataclasses.replace(record, mission=southern, captures=tuple(Logged("uav1", each) for each in captures))
    rows = list(csv.DictReader(io.StringIO(written(geotags.write_table, record))))
    assert [row["SourceFile"] for row in rows] == ["'=1+1.jpg", "uav1_00002.jpg"]
    assert [rows[0][f"GPS{tag}Ref"] for tag in ("Latitude", "Longitude", "Altitude")] == ["S", "W", "Below Sea Level"]
    lat, lon = Frame(*southern.origin).to_global(*third.position[:2])
    assert (float(rows[1]["GPSLatitude"]), float(rows[1]["GPSLongitude"])) == pytest.approx((lat, lon), abs=1e-7)
    _, point = json.loads(written(geotags.write_points, record))["features"]
    assert point["geometry"]["coordinates"] == pytest.approx([lon, lat], abs=1e-7)
    assert (point["properties"]["site"], point["properties"]["image_index"]) == (third.site + 1, 3)
    assert set(geotags.files_of(record)) == {"csv", "geojson"}
    assert not geotags.files_of(dataclasses.replace(record, mission=built(yard()), captures=()))


def test_a_journal_from_before_photos_is_read_and_taken_over(troubled_visit, tmp_path):
    for path in troubled_visit[0].iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as db:
        db.execute("DROP TABLE captures")
    record = read(tmp_path)
    with closing(Journal(tmp_path, record.mission_at(0), durable=False)) as journal:
        assert (record.captures, journal.recall(200.0).photographed) == ((), Photographed())


def test_the_stretch_of_a_missed_photo_is_flown_again_and_no_other():
    with on_stage(mission(SEARCH, fleet={"firmware": "px4"})) as stage:
        stage.until(lambda: len(true_photos(stage)) == 3, 90)
        stage.simulation.inject(CameraFails("uav1", at=stage.now + 0.5, lasts=1.7))
        assert stage.simulation._autopilots["uav1"].pointing.tilt == -math.pi / 2
        report, places = stage.finish(), [place for _, place in true_photos(stage)]
    assert (report.served, report.photos["wood"].missed) == (True, 1)
    assert all(35 < east < 205 and 35 < north < 63 for east, north, _ in places)
    missed = (places[2][0] + places[3][0]) / 2
    assert places[7:]
    assert all(abs(east - missed) < 12 for east, _, _ in places[7:])


@pytest.mark.parametrize("task", [VISIT, SEARCH], ids=["visit", "search"])
def test_another_aircraft_takes_over_from_a_dead_camera(task):
    with on_stage(mission(task, count=2)) as stage:
        stage.until(lambda: stage.aloft, 60)
        stage.simulation.inject(CameraFails(dead := stage.aloft[0], at=stage.now))
        report = stage.finish()
        assert (report.served, true_photos(stage, dead)) == (True, [])
        assert report.photos[task["id"]].taken >= 3


@pytest.mark.parametrize(
    ("task", "notice"), [(VISIT, "no photo confirmed, though it was flown 3 times"), (SEARCH, "no camera confirms")]
)
def test_with_no_camera_that_works_the_task_is_given_up_and_not_served(task, notice):
    with on_stage(mission(task, fault("camera_fails", 0, vehicle="uav1"))) as stage:
        report = stage.finish(400)
        assert "the camera of uav1 has missed 4 photos in a row" in stage.notices
        assert notice in stage.notices
    assert (report.served, report.tasks[task["id"]].served, report.photos[task["id"]].taken) == (False, False, 0)


def test_check_flies_photos_and_finds_those_that_come_too_fast():
    assert shortfall(built(mission(VISIT))) is None
    assert shortfall(built(mission(SEARCH))) is None
    assert "more than one a second" in shortfall(built(mission(SEARCH | {"photo_every": 5})))
    with pytest.raises(InputError, match="photo_every"):
        built(mission(SEARCH | {"photo_every": 0}))


@pytest.mark.parametrize("photos", [True, False])
def test_a_campaign_fails_cameras_only_where_photos_are_taken(photos):
    class NoSpares:
        def enough_without(self, names):
            return False

    draw = Draw(built(mission(VISIT | {"photos": photos})), NoSpares(), Random(1))
    assert any(isinstance(draw.fault(9, (10, 900), ["uav1"], []), CameraFails) for _ in range(100)) == photos


def test_captures_reach_a_task_that_needs_some_aircraft_only():
    assert shortfall(built(mission(VISIT | {"needs": ["zoom"]}, fleet={"carries": ["zoom"]}))) is None
