"""The stored journal was written by 289bb58, 120 s into a rehearsal of the mission beside it."""

import gzip
import json
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import msgspec
import pytest

from roost_coordinator.ground.storage.journal import Journal
from roost_coordinator.ground.storage.journal_format import FILE, FORMAT
from roost_coordinator.kernel.duty import Work
from roost_coordinator.kernel.notices import Topic
from tests.missions import built

STORED = Path(__file__).parent / "stored"
MISSION = built(json.loads((STORED / "journal-1.json").read_text()))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / FILE).write_bytes(gzip.decompress((STORED / "journal-1.sqlite.gz").read_bytes()))
    return tmp_path


def asked(folder, query):
    with closing(sqlite3.connect(folder / FILE)) as db:
        return db.execute(query).fetchall()


def rows(folder):
    tables = "commands", "holdings", "progress", "orders", "notices", "telemetry"
    return {table: asked(folder, f"SELECT count(*) FROM {table}") for table in tables}


def test_a_coordinator_takes_over_every_flight_of_format_1(folder):
    before, old = rows(folder), dict(asked(folder, "SELECT * FROM holdings"))
    with closing(Journal(folder, MISSION)) as journal:
        memory, [(t, notice)] = journal.recall(125.0), journal.notices(9)
    flights = {name: each.flight for name, each in memory.reservations.items() if each.flight}
    kinds = Counter((flight.shift.duty.key[0], flight.shift.duty.kind) for flight in flights.values())
    assert set(kinds) == {("ring", Work.STAND), ("walk", Work.TRACK), ("masts", Work.PATH), ("wood", Work.PATH)}
    assert kinds.total() == 7
    for name, flight in flights.items():
        assert msgspec.msgpack.encode(flight.order) == msgspec.msgpack.encode(
            msgspec.convert(msgspec.msgpack.decode(old[name])["flight"]["order"], type(flight.order))
        )
    assert (memory.epoch, t, notice.topic, notice.subject) == (2, 70, Topic.REFUSED, "runner")
    assert (rows(folder), asked(folder, "PRAGMA user_version")) == (before, [(FORMAT,)])
