import csv
import io
import json
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from typer.testing import CliRunner

from roost.cli import app
from roost.field.live_log import LiveLog
from roost.records.logbook import logbook
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.storage.journal import Journal
from roost_mission.model import Recall
from roost_protocol.errors import InputError
from roost_tasks.search.spec import Find
from tests.coordinator.test_api import ask
from tests.missions import yard
from tests.operations import TOKEN
from tests.roost.records.runs import GUARD, MISSION, STARTED
from tests.watched import watched


def log(folder, *flags):
    return CliRunner().invoke(app, ["log", str(folder), *flags], catch_exceptions=False).stdout


def of_kind(kind, book):
    return [entry for entry in book.entries if entry.kind == kind]


def test_a_simulated_run_is_told_from_its_truth(run, record):
    book = logbook(run)
    assert len(of_kind("flight", book)) == sum(each.flights for each in record.report.vehicles.values())
    assert all(entry.until > entry.time for entry in of_kind("flight", book))
    [closure] = of_kind("command", book)
    assert (closure.by, closure.time) == ("mission file", datetime(2000, 1, 1, 0, 0, 50, tzinfo=UTC))
    assert closure.text.startswith("keep_out: zone of 24 points from -16.79")


def test_a_real_flight_has_utc_and_names_and_its_text_stays_text(flight):
    with closing(Journal(flight, MISSION)) as journal:
        journal.note_fact("started_by", "ann")
        journal.note_command(Recall(at=90, vehicle=GUARD), "bob")
        journal.note_command(Find(at=95, task="@wood", point=(0, 0), note="red\x1b[2J"), "bob")
    book = logbook(flight)
    start, _, recall, find = of_kind("command", book)
    assert (start.time, start.by, start.text) == (STARTED, "ann", "start")
    assert (recall.by, recall.subject, recall.text) == ("bob", GUARD, "recall")
    assert datetime.now(UTC) - recall.time < timedelta(minutes=1)
    assert find.text.startswith("find: point -16.800000, 179.999500; note red")
    gap = of_kind("gap", book)[0]
    assert (gap.time - STARTED).total_seconds() == pytest.approx(60, abs=2)
    assert gap.seconds == pytest.approx(20, abs=3)
    rows = list(csv.DictReader(io.StringIO(log(flight, "--format", "csv"))))
    assert rows[0]["time"] == "2026-05-04T22:30:00Z"
    assert {GUARD, "'@wood"} <= {row["subject"] for row in rows}
    assert log(flight).replace("\n", "").isprintable()


def test_a_mission_that_has_not_started_has_only_its_commands_and_a_wrong_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="has no journal"):
        log(tmp_path)
    with closing(Journal(tmp_path, MISSION)) as journal:
        journal.note_command(Recall(at=0), "ann")
    assert [(entry.by, entry.text) for entry in logbook(tmp_path).entries] == [("ann", "recall")]


async def test_the_api_gives_the_log_so_far(tmp_path):
    with watched(yard(posts=1, count=1, faults=[{"at": 65, "type": "link_down", "for": 15}]), tmp_path) as stage:
        stage.run(95)
        stage.control.acknowledge(None, "ann")
        async with serve_api(stage.control, TOKEN, Endpoint("0"), read_log=LiveLog(tmp_path)) as url:
            assert (await ask(url, "/api/log?format=xml"))[0] == 422
            entries = json.loads((await ask(url, "/api/log"))[1])["entries"]
    told = [(entry["kind"], entry["by"], entry["text"]) for entry in entries]
    assert told[0][2].endswith("still in the air")
    assert ("gap", None, "no aircraft was heard to be there") in told
    assert any(kind == "alarm" and "lost_link" in text and "last heard at 47.1" in text for kind, _, text in told)
    assert any(by == "ann" and text.startswith("acknowledge") for _, by, text in told)
