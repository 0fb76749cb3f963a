"""Finds, ground and probabilities over three days of searching."""

import csv
import dataclasses
import json

import pytest
from msgspec.structs import replace

import roost
from roost.records.export.files import export
from roost.records.read import read
from roost.report.page import html
from roost_mission.model import EarlierFind, marks_of
from roost_mission.shapes.patches import as_ground
from roost_tasks.search.spec import CorrectFind, Find, WithdrawFind
from tests.missions import at
from tests.tasks.test_search import box
from tests.truth import job

FORMATS = "geojson", "kml", "gpx", "csv"
NOTE = "=1+1 <b>boot</b> & sock"
WEST, EAST, FAR = box(-90, 40, 0, 110), box(0, 40, 90, 110), box(0, -130, 70, -60)
LIKELY = [{"name": "West", "area": WEST, "probability": 0.2}, {"name": "East", "area": EAST, "probability": 0.6}]


def written(folder, name, *others, events=(), **keys):
    task = {"kind": "search", "id": "wood", "swath": 40, "altitude": 30, "likely": LIKELY, "detection": 0.5, **keys}
    (folder / f"{name}.yaml").write_text(json.dumps(job(task, *others, count=1, events=list(events))))
    return folder / f"{name}.yaml"


def flown(mission, *sent):
    roost.rehearse(mission, out=mission.with_suffix(""))
    record = read(mission.with_suffix(""))
    record = dataclasses.replace(record, mission=replace(record.mission, events=record.mission.events + sent))
    list(export(record, mission.with_suffix(""), FORMATS))
    return record


def find(t, note):
    return {"at": t, "type": "find", "task": "wood", "point": at(t, 70), "note": note}


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Day one sees all once, in two searches. Day two has one search, on another grid, and flies the east again."""
    folder = tmp_path_factory.mktemp("days")
    far = {"kind": "search", "id": "far", "swath": 40, "altitude": 30, "area": FAR}
    flown(written(folder, "one", far, events=[find(10, NOTE), find(20, "Litter")]), WithdrawFind("wood", 2, at=30.0))
    again = {"at": 1, "type": "search_again", "task": "wood", "area": EAST}
    flown(written(folder, "two", swath=33, searched={"file": "one/search.geojson"}, events=[again, find(15, "Hat")]))
    return folder


def test_the_clue_log_has_all_days_and_gives_no_number_twice(folder):
    one, two = (rows(folder / day / "finds.csv") for day in ("one", "two"))
    assert [(row["find"], row["note"]) for row in two] == [("1", f"'{NOTE}"), ("3", "Hat")]
    assert two[0] == one[0]


def test_the_coverage_of_each_segment_adds_up(folder):
    table = {(row["task"], row["segment"]): row for row in rows(folder / "two/coverage.csv")}
    assert float(table["far", ""]["coverage"]) > 0.99
    assert float(table["wood", "West"]["pod"]) == pytest.approx(0.5, abs=0.02)
    assert float(table["wood", "East"]["pod"]) == pytest.approx(0.75, abs=0.01)
    record = read(folder / "two")
    assert record.report.tasks["wood"].chances.pos == pytest.approx(float(table["wood", ""]["pos"]), abs=0.01)
    assert record.report.tasks["wood"].chances.pos == pytest.approx(0.2 * 0.5 + 0.6 * 0.75, abs=0.01)
    page = html(record)
    assert "with a probability of 50%" in page
    assert "&lt;b&gt;boot" in page


@pytest.mark.parametrize("form", FORMATS[:3])
def test_each_format_hands_everything_on(folder, form):
    mission = roost.load(
        written(folder, "three", searched=[{"file": f"{day}/search.{form}"} for day in ("one", "two")])
    )
    sent = Find("wood", (0.0, 50.0), "Glove", at=5.0), CorrectFind("wood", 3, (1.0, 60.0), "Cap", at=6.0)
    marks = replace(mission, events=sent).marks
    assert [(mark.number, mark.note) for _, mark in marks] == [(1, NOTE), (3, "Cap"), (4, "Glove")]
    (task,) = mission.tasks
    assert [as_ground(each).area for each in task.earlier_passes] == [pytest.approx(6300, rel=0.06)]
    assert {(each.id, len(each.segments), each.detection) for each in task.past} == {("wood", 2, 0.5), ("far", 0, None)}


def test_searched_ground_does_not_shrink(folder):
    """It is carried onto a coarse and slanting grid, on a day when nothing more is seen."""
    area = [at(-150, 20), at(140, 65), at(120, 400), at(-160, 380)]
    stop = {"at": 3, "type": "cancel_task", "task": "wood"}
    before = flown(written(folder, "idle", area=area, swath=150, searched={"file": "one/search.kml"}, events=[stop]))
    after = roost.load(written(folder, "after", searched={"file": "idle/search.geojson"}))
    assert as_ground(before.mission.tasks[0].searched).difference(as_ground(after.tasks[0].searched)).area < 3


def test_two_teams_finds_with_one_number_are_both_kept(folder):
    finds = EarlierFind(1, (0.0, 0.0), "Ours", "2026-05-04T10:00:00.000Z"), EarlierFind(1, (9.0, 9.0), "Theirs")
    task = replace(roost.load(folder / "one.yaml").tasks[0], finds=finds)
    marks = marks_of([task, replace(task, id="other")], [])
    assert [(mark.number, mark.note) for _, mark in marks] == [(1, "Ours"), (2, "Theirs")]
