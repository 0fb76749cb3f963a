"""Brings a journal of format 1 up to date, inside the caller's transaction."""

import json
import re
import sqlite3

import msgspec

from roost_coordinator.ground.storage import journal_format
from roost_coordinator.kernel.duty import Work
from roost_coordinator.kernel.notices import Topic
from roost_mission.addresses import without_secrets
from roost_mission.stored import mission_from

_FLAGS = {"standing": Work.STAND, "slides": Work.PATH, "chases": Work.CHASE, "in_formation": Work.FORMATION}
_REFUSAL = re.compile(r"(\w+) refused: (.*)", re.DOTALL)


def migrate(db: sqlite3.Connection) -> None:
    _remove_secrets(db)
    _name_the_work(db)
    _type_the_refusals(db)
    db.execute(f"PRAGMA user_version = {journal_format.FORMAT}")


def _remove_secrets(db: sqlite3.Connection) -> None:
    """It kept the whole URLs of cameras and docks."""
    db.execute("PRAGMA secure_delete = ON")
    for row, text in db.execute("SELECT rowid, mission FROM missions").fetchall():
        if without_secrets(mission := mission_from(json.loads(text))) != mission:
            db.execute("UPDATE missions SET mission = ? WHERE rowid = ?", (journal_format.as_text(mission), row))
    db.execute("PRAGMA secure_delete = OFF")


def _name_the_work(db: sqlite3.Connection) -> None:
    """A duty had a flag for each kind of work."""
    for vehicle, packed in db.execute("SELECT * FROM holdings").fetchall():
        saved = msgspec.msgpack.decode(packed)
        for duty in (
            grant["shift"]["duty"] for grant in (saved["flight"], saved["proposed"]) if grant and grant["shift"]
        ):
            duty["kind"] = next((kind for flag, kind in _FLAGS.items() if duty.get(flag)), Work.TRACK)
        db.execute("UPDATE holdings SET holdings = ? WHERE vehicle = ?", (msgspec.msgpack.encode(saved), vehicle))


def _type_the_refusals(db: sqlite3.Connection) -> None:
    """A notice was only its text, in which the reason for a refusal began with the id that it was about."""
    for column in ("topic", "subject", "facts"):
        db.execute(f"ALTER TABLE notices ADD COLUMN {column} TEXT")
    events = [*journal_format.commands(db), *(e for _, mission in journal_format.missions(db) for e in mission.events)]
    for row, t, text in db.execute("SELECT rowid, t, text FROM notices WHERE text LIKE '% refused: %'").fetchall():
        if found := _REFUSAL.fullmatch(text):
            names = (event.subject_id for event in events if found[2].startswith(event.subject_id))
            notice = Topic.REFUSED.notice(max(names, key=len, default=""), event=found[1], reason=found[2])
            db.execute(
                "REPLACE INTO notices (rowid, t, text, topic, subject, facts) VALUES (?, ?, ?, ?, ?, ?)",
                (row, *journal_format.notice_row(t, notice)),
            )
