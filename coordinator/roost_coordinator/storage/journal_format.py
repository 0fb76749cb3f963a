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

from roost_coordinator.operating.operations import Alarm, Signature
from roost_coordinator.storage.samples import Sample
from roost_mission.addresses import without_secrets
from roost_mission.model import Event, Mission
from roost_protocol.errors import InputError
from roost_protocol.messages import Order
from roost_protocol.route import Route

FILE = "journal.sqlite"
FORMAT = 1

_APPLICATION = int.from_bytes(b"rost")
_DISORDER = 120.0  # s by which a sample may be older than one that was written before it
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
CREATE TABLE notices (t REAL NOT NULL, text TEXT NOT NULL);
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


def check(db: sqlite3.Connection, path: Path) -> None:
    application, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
    if application != _APPLICATION:
        raise InputError(f"{path}: it is not a journal of roost")
    if version > FORMAT:
        raise InputError(f"{path}: its format is {version}, and this roost reads up to {FORMAT}; upgrade roost")


def fact(db: sqlite3.Connection, name: str) -> Any:
    row = db.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchone()
    return row and msgspec.json.decode(row[0])


def note_mission(db: sqlite3.Connection, t: float, mission: Mission) -> None:
    """Unless it is as before. msgspec's JSON would turn an infinite duration into none."""
    text = _as_text(mission)
    if db.execute("SELECT mission FROM missions ORDER BY rowid DESC").fetchone() != (text,):
        db.execute("INSERT INTO missions VALUES (?, ?)", (t, text))


def remove_secrets(db: sqlite3.Connection) -> None:
    """Earlier releases kept the whole URLs of cameras and docks."""
    db.execute("PRAGMA secure_delete = ON")
    for row, text in db.execute("SELECT rowid, mission FROM missions").fetchall():
        if without_secrets(mission := msgspec.convert(json.loads(text), Mission)) != mission:
            db.execute("UPDATE missions SET mission = ? WHERE rowid = ?", (_as_text(mission), row))
    db.execute("PRAGMA secure_delete = OFF")


def _as_text(mission: Mission) -> str:
    return json.dumps(msgspec.to_builtins(without_secrets(mission), enc_hook=lambda number: number.item()))


def missions(db: sqlite3.Connection) -> list[tuple[float, Mission]]:
    """Each version, from when it held."""
    rows = db.execute("SELECT t, mission FROM missions ORDER BY rowid")
    return [(t, without_secrets(msgspec.convert(json.loads(text), Mission))) for t, text in rows]


def commands(db: sqlite3.Connection) -> tuple[Event, ...]:
    events = [row[0] for row in db.execute("SELECT event FROM commands ORDER BY rowid")]
    return msgspec.json.decode(f"[{','.join(events)}]", type=tuple[Event, ...])


def signatures(db: sqlite3.Connection) -> list[Signature]:
    """Of the `commands`, in their order."""
    rows = db.execute("SELECT sender, t, time FROM commands ORDER BY rowid")
    return [Signature(sender, t, datetime.fromisoformat(time)) for sender, t, time in rows]


def alarms(db: sqlite3.Connection, *, only_open: bool = False) -> list[Alarm]:
    rows = db.execute("SELECT alarm FROM alarms WHERE open >= ? ORDER BY id", (only_open,))
    return [msgspec.json.decode(text, type=Alarm) for (text,) in rows]


def notices(db: sqlite3.Connection) -> list[tuple[float, str]]:
    rows = db.execute("SELECT t, text FROM notices ORDER BY t, rowid").fetchall()
    return msgspec.convert(rows, list[tuple[float, str]])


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
    return map(Sample._make, db.execute("SELECT * FROM telemetry WHERE rowid >= ? AND t >= ?", (first, since)))
