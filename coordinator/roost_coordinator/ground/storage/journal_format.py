"""The journal's tables, and how their rows are read: by the coordinator that holds it, and by whoever comes after."""

import json
import sqlite3
from bisect import bisect_left
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from roost_coordinator.ground.storage.alarm_record import Alarm, Signature
from roost_coordinator.ground.storage.samples import Sample
from roost_coordinator.kernel.fleet.states import State
from roost_coordinator.kernel.notices import Notice, Topic
from roost_mission.addresses import without_secrets
from roost_mission.model import Event, Mission
from roost_mission.stored import event_from, mission_from
from roost_protocol.errors import InputError
from roost_protocol.flight.route import Route
from roost_protocol.links.codec import plain_number
from roost_protocol.links.messages import Order

FILE = "journal.sqlite"
FORMAT = 2

_APPLICATION = int.from_bytes(b"rost")
_DISORDER = 120.0  # s by which a sample may be older than one that was written before it
_STATES = {state.value: state for state in State}
_TABLES = """
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE missions (t REAL NOT NULL, mission TEXT NOT NULL);
CREATE TABLE commands (t REAL NOT NULL, event TEXT NOT NULL, time TEXT NOT NULL, sender TEXT NOT NULL);
CREATE TABLE alarms (id INTEGER PRIMARY KEY, t REAL NOT NULL, open INT NOT NULL, alarm TEXT NOT NULL);
CREATE TABLE holdings (vehicle TEXT PRIMARY KEY, holdings BLOB NOT NULL);
CREATE TABLE progress (task TEXT PRIMARY KEY, progress BLOB NOT NULL);
CREATE TABLE orders (
    t REAL NOT NULL, vehicle TEXT NOT NULL, epoch INT NOT NULL, number INT NOT NULL, taken REAL, grant_ BLOB NOT NULL,
    UNIQUE (epoch, number)
);
CREATE TABLE notices (t REAL NOT NULL, text TEXT NOT NULL, topic TEXT, subject TEXT, facts TEXT);
CREATE TABLE telemetry (
    t REAL, vehicle TEXT, state TEXT, east REAL, north REAL, up REAL, charge REAL, activity TEXT, task TEXT, order_ INT
);
"""


class _GrantedOrder(Struct):
    order: Order


def create(db: sqlite3.Connection) -> None:
    for statement in [*_TABLES.split(";"), f"PRAGMA application_id = {_APPLICATION}"]:
        db.execute(statement)
    db.execute(f"PRAGMA user_version = {FORMAT}")


def check(db: sqlite3.Connection, path: Path) -> int:
    """Returns its format."""
    application, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
    if application != _APPLICATION:
        raise InputError(f"{path}: it is not a journal of roost")
    if version > FORMAT:
        raise InputError(f"{path}: its format is {version}, and this roost reads up to {FORMAT}; upgrade roost")
    return int(version)


def fact(db: sqlite3.Connection, name: str) -> Any:
    row = db.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchone()
    return row and msgspec.json.decode(row[0])


def note_mission(db: sqlite3.Connection, t: float, mission: Mission) -> None:
    """Unless it is as before. msgspec's JSON would turn an infinite duration into none."""
    text = as_text(mission)
    if db.execute("SELECT mission FROM missions ORDER BY rowid DESC").fetchone() != (text,):
        db.execute("INSERT INTO missions VALUES (?, ?)", (t, text))


def as_text(mission: Mission) -> str:
    return json.dumps(msgspec.to_builtins(without_secrets(mission), enc_hook=plain_number))


def missions(db: sqlite3.Connection) -> list[tuple[float, Mission]]:
    """Each version, from when it held."""
    rows = db.execute("SELECT t, mission FROM missions ORDER BY rowid")
    return [(t, without_secrets(mission_from(json.loads(text)))) for t, text in rows]


def commands(db: sqlite3.Connection) -> tuple[Event, ...]:
    return tuple(event_from(json.loads(text)) for (text,) in db.execute("SELECT event FROM commands ORDER BY rowid"))


def signatures(db: sqlite3.Connection) -> list[Signature]:
    """Of the `commands`, in their order."""
    rows = db.execute("SELECT sender, t, time FROM commands ORDER BY rowid")
    return [Signature(sender, t, datetime.fromisoformat(time)) for sender, t, time in rows]


def alarms(db: sqlite3.Connection, *, only_open: bool = False) -> list[Alarm]:
    rows = db.execute("SELECT alarm FROM alarms WHERE open >= ? ORDER BY id", (only_open,))
    return [msgspec.json.decode(text, type=Alarm) for (text,) in rows]


def notices(db: sqlite3.Connection, most: int = -1) -> list[tuple[float, Notice]]:
    """The latest, oldest first."""
    rows = db.execute("SELECT * FROM notices ORDER BY t DESC, rowid DESC LIMIT ?", (most,)).fetchall()
    typed = msgspec.convert(rows[::-1], list[tuple[float, str, str | None, str | None, str | None]])
    return [
        (t, Notice(Topic.__members__.get(topic or "", Topic.OTHER), subject or "", json.loads(facts or "{}"), text))
        for t, text, topic, subject, facts in typed
    ]


def notice_row(t: float, notice: Notice) -> tuple[object, ...]:
    return t, notice.text, notice.topic.name, notice.subject, json.dumps(notice.facts, default=float)


def taken_routes(db: sqlite3.Connection) -> Iterator[tuple[str, float, Route]]:
    """Each with its vehicle, and the time of the first report that named it."""
    decode = msgspec.msgpack.Decoder(_GrantedOrder).decode
    for vehicle, taken, grant in db.execute("SELECT vehicle, taken, grant_ FROM orders WHERE taken NOT NULL"):
        if route := decode(grant).order.route:
            yield vehicle, taken, route


def samples(db: sqlite3.Connection, since: float = 0.0) -> Iterator[Sample]:
    """Rows are nearly in order of time, so the first is found by bisection, and writing needs no index."""

    def time_of(row: int) -> float:
        return float(db.execute("SELECT t FROM telemetry WHERE rowid >= ?", (row,)).fetchone()[0])

    last = db.execute("SELECT max(rowid) FROM telemetry").fetchone()[0] or 0
    first = bisect_left(range(last), since - _DISORDER, key=time_of)
    rows = db.execute("SELECT * FROM telemetry WHERE rowid >= ? AND t >= ?", (first, since))
    return (Sample._make((*row[:7], _STATES.get(row[7], State.UNKNOWN), *row[8:])) for row in rows)
