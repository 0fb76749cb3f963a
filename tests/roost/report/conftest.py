import json
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest

import roost
from roost.records.read import read
from tests.missions import at, built, yard

STARTED = datetime(2031, 5, 4, 21, 30, tzinfo=UTC)


@pytest.fixture(scope="session")
def busy_folder(tmp_path_factory):
    """Every kind of task, with a post that is left for a while."""
    data = yard(posts=1, count=5, duration=300, airspace={"keep_out": [{"at": at(70, 0), "radius": 15}]})
    data["tasks"] += [
        {"kind": "visit", "id": "masts", "altitude": 40, "dwell": 5, "sites": [at(-90, 60), at(-120, -40)]},
        {"kind": "search", "id": "a=1+1", "altitude": 55, "swath": 40, "area": {"at": at(0, 150), "radius": 60}},
        {"kind": "escort", "id": "ada", "altitude": 30, "speed": 1.5, "start": 80, "track": [at(0, -90), at(90, -90)]},
    ]
    data["name"] = "<img src=x onerror=alert(1)>"
    data["events"] = [{"at": 170, "type": "recall"}, {"at": 200, "type": "resume"}]
    folder = tmp_path_factory.mktemp("busy")
    roost.rehearse(built(data), out=folder)
    return folder


@pytest.fixture
def as_flown(tmp_path):
    """Reads a rehearsal's journal as if it were a real flight's, after some SQL."""

    def convert(folder, *statements):
        shutil.copy(folder / "journal.sqlite", tmp_path)
        with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as db, db:
            db.execute("REPLACE INTO facts VALUES ('anchor', ?)", [json.dumps({"wall": STARTED.timestamp(), "t": 0})])
            for statement in statements:
                db.execute(statement)
        return read(tmp_path)

    return convert
