"""A record says what happened: nothing is wiped, and nothing is overstated."""

import json

import pytest
from typer.testing import CliRunner

import roost
from roost.cli import app
from roost.common.out_folder import for_a_run
from roost.records.logbook import logbook
from roost.records.read import read
from roost_mission.load import parse
from roost_protocol.errors import InputError
from tests.missions import at, built, yard
from tests.watched import watched

WOOD = {"kind": "search", "id": "wood", "altitude": 40, "swath": 30, "area": {"at": at(150, 0), "radius": 90}}
SHORT = yard(posts=1, count=1, duration=20)


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def cancelled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cancelled")
    zone = {"zone": {"at": at(-300, 0), "radius": 40}, "above": 60, "below": 90}
    events = [{"at": 80, "type": "cancel_task", "task": "wood"}]
    roost.rehearse(built(yard(count=1, tasks=[WOOD], events=events, airspace={"keep_out": [zone]})), out=folder)
    command("export", folder)
    return folder


def test_a_second_run_moves_the_first_aside_with_its_exports(copy, caplog):
    command("export", copy, "--format", "gpx")
    first = files(copy)
    roost.rehearse(built(SHORT), out=copy)
    assert files(copy / "earlier-1") == first
    assert not (copy / "export").exists()
    assert "earlier-1" in caplog.text


def test_a_refused_run_leaves_all_as_it_was(copy, tmp_path):
    def refused(folder):
        with for_a_run(folder):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "truth.csv").write_text("t")
            raise InputError("the port is taken")

    first = files(copy)
    for folder in (copy, tmp_path / "new/out"):
        with pytest.raises(InputError):
            refused(folder)
    assert (files(copy), (tmp_path / "new").exists()) == (first, False)


def test_an_export_replaces_only_an_export(cancelled, tmp_path):
    assert command("export", cancelled).exit_code == 0
    (tmp_path / "site.geojson").write_text('{"type":"FeatureCollection","name":"Mine","features":[]}')
    mine = files(tmp_path)
    with pytest.raises(InputError, match="not an earlier export"):
        command("export", cancelled, "--out", tmp_path)
    assert files(tmp_path) == mine


@pytest.mark.parametrize("text", ["name: Mine", '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'])
def test_a_report_replaces_only_a_report(copy, text):
    (copy / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match="not an earlier report"):
        command("report", copy, "--out", copy / "mine.yaml")
    assert (copy / "mine.yaml").read_text() == text
    assert command("report", copy).exit_code == 0


def test_a_killed_run_is_exported_and_reported_as_stopped(copy):
    (copy / "report.json").write_text("")
    truth = (copy / "truth.csv").read_bytes()
    (copy / "truth.csv").write_bytes(truth[: len(truth) // 2])
    assert (command("export", copy).exit_code, command("report", copy).exit_code) == (0, 0)
    assert "Service: stopped" in (copy / "report.html").read_text()


def test_the_log_shows_an_outage(run):
    [outage] = (entry for entry in logbook(run).entries if entry.kind == "outage")
    assert outage.t + outage.seconds == pytest.approx(105, abs=1)
    assert 5 <= outage.seconds <= 10


def test_a_cancelled_search_says_how_far_it_got(cancelled):
    coverage = read(cancelled).report.tasks["wood"].coverage
    assert 0.1 < coverage < 0.9
    assert f"Service: stopped at {int(coverage * 100)}%" in (cancelled / "report.html").read_text()


def test_an_export_keeps_the_heights_of_a_zone(cancelled):
    features = json.loads((cancelled / "export/site.geojson").read_text())["features"]
    [zone] = (each["properties"] for each in features if each["properties"]["kind"] == "keep_out")
    assert (zone["above"], zone["below"]) == (60, 90)


@pytest.mark.parametrize("suffix", ["geojson", "kml", "gpx"])
def test_simulated_coverage_is_refused_for_a_real_flight(cancelled, suffix):
    task = WOOD | {"searched": {"file": f"export/search.{suffix}"}}
    text = json.dumps(yard(tasks=[task], terrain="flat", wind_limit=2))
    assert parse(text, cancelled / "day2.json").tasks[0].searched
    with pytest.raises(InputError, match="from a simulation"):
        parse(text, cancelled / "day2.json", for_flight=True)


def test_a_refused_escort_is_logged_as_refused_and_is_no_gap_no_alarm_and_not_drawn(tmp_path):
    walk = {"kind": "escort", "id": "walk", "altitude": 30, "speed": 2, "track": [at(9000, 0), at(9000, 300)]}
    with watched(yard(count=1, tasks=[], events=[{"at": 5, "type": "add_task", "task": walk}]), tmp_path) as stage:
        stage.run(60)
        assert "add_task refused" in stage.notices
        assert not stage.control.alarms.open
        assert not stage.pictures.layout(None).tasks
    assert [(entry.kind, entry.text[:7]) for entry in logbook(tmp_path).entries] == [("command", "refused")]
    assert not read(tmp_path).mission.all_tasks
