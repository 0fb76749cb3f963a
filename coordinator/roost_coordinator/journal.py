"""The coordinator's memory and its record of the mission, in one SQLite file that only one process can hold."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import msgspec

from roost_coordinator.memory import Checkpoint, Holdings, Memory
from roost_coordinator.samples import Sample
from roost_mission.model import Event, Mission
from roost_protocol.errors import InputError

FILE = "journal.sqlite"
FORMAT = 1

_APPLICATION = int.from_bytes(b"rost")
_MOST_ROWS = {"telemetry": 20_000_000, "orders": 200_000, "notices": 100_000}
_TABLES = """
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE commands (t REAL NOT NULL, event TEXT NOT NULL);
CREATE TABLE holdings (vehicle TEXT PRIMARY KEY, holdings BLOB NOT NULL);
CREATE TABLE progress (task TEXT PRIMARY KEY, progress BLOB NOT NULL);
CREATE TABLE orders (t REAL NOT NULL, vehicle TEXT NOT NULL, grant_ BLOB NOT NULL);
CREATE TABLE notices (t REAL NOT NULL, text TEXT NOT NULL);
CREATE TABLE telemetry (
    t REAL, vehicle TEXT, state TEXT, east REAL, north REAL, up REAL, charge REAL, activity TEXT, task TEXT, order_ INT
);
"""


class UnwritableError(Exception):
    """Nothing of the attempt is on disk."""


class Journal:
    def __init__(self, folder: Path, mission: Mission, *, durable: bool = True) -> None:
        """One that is not `durable` outlives its process, but not a power cut."""
        self.path = folder / FILE
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot keep the journal there: {error.strerror}") from None
        with self._opening():
            self._db = sqlite3.connect(self.path, timeout=1.0, isolation_level=None)
            try:
                self._open(_identity(mission), durable)
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self._db.close()

    def recall(self, now: float, least_epoch: int = 1) -> Memory:
        """Begins a new epoch."""
        with self._opening():
            epoch, rows = max(least_epoch, (self.fact("epoch") or 0) + 1), self._db.execute
            commands = [row[0] for row in rows("SELECT event FROM commands ORDER BY rowid")]
            memory = Memory(
                epoch,
                now,
                msgspec.json.decode(f"[{','.join(commands)}]", type=tuple[Event, ...]),
                Checkpoint(self.fact("events") or 0, dict(rows("SELECT task, progress FROM progress"))),
                {name: msgspec.msgpack.decode(data, type=Holdings) for name, data in rows("SELECT * FROM holdings")},
            )
            self._set("epoch", epoch)
        return memory

    def fact(self, name: str) -> Any:
        row = self._db.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchone()
        return row and msgspec.json.decode(row[0])

    def note_fact(self, name: str, value: object) -> None:
        with self._writing():
            self._set(name, value)

    def note_command(self, event: Event) -> None:
        with self._writing():
            self._db.execute("INSERT INTO commands VALUES (?, ?)", (event.at, msgspec.json.encode(event).decode()))

    def note_step(
        self,
        now: float,
        holdings: Mapping[str, Holdings],
        checkpoint: Checkpoint | None,
        notices: Iterable[str],
        samples: Iterable[Sample],
    ) -> None:
        many = self._db.executemany
        with self._writing():
            many("REPLACE INTO holdings VALUES (?, ?)", ((name, _pack(each)) for name, each in holdings.items()))
            proposed = ((now, name, _pack(each.proposed)) for name, each in holdings.items() if each.proposed)
            many("INSERT INTO orders VALUES (?, ?, ?)", proposed)
            many("INSERT INTO notices VALUES (?, ?)", ((max(0.0, now), text) for text in notices))
            many("INSERT INTO telemetry VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", samples)
            if checkpoint:
                many("REPLACE INTO progress VALUES (?, ?)", checkpoint.progress.items())
                self._set("events", checkpoint.events)
                self._set("t", now)
                for table, most in _MOST_ROWS.items():
                    self._db.execute(f"DELETE FROM {table} WHERE rowid <= (SELECT max(rowid) FROM {table}) - {most}")

    def _open(self, identity: dict[str, object], durable: bool) -> None:
        db = self._db
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        db.execute("BEGIN EXCLUSIVE")
        application, version = (
            db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
        )
        if not db.execute("SELECT count(*) FROM sqlite_schema").fetchone()[0]:
            for statement in [
                *_TABLES.split(";"),
                f"PRAGMA application_id = {_APPLICATION}",
                f"PRAGMA user_version = {FORMAT}",
            ]:
                db.execute(statement)
            self._set("mission", identity)
        elif application != _APPLICATION:
            raise InputError(f"{self.path}: it is not a journal of roost")
        elif version > FORMAT:
            raise InputError(
                f"{self.path}: its format is {version}, and this roost reads up to {FORMAT}; upgrade roost"
            )
        if changed := [part for part, value in self.fact("mission").items() if identity.get(part) != value]:
            raise InputError(f"{self.path}: it is of a mission with other {changed[0]}; give a new folder to --state")
        db.execute("COMMIT")
        db.execute("PRAGMA journal_mode = WAL")
        db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'OFF'}")

    def _set(self, name: str, value: object) -> None:
        self._db.execute("REPLACE INTO facts VALUES (?, ?)", (name, msgspec.json.encode(value).decode()))

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(f"{self.path}: another coordinator is using it") from None
            raise InputError(f"{self.path}: cannot use it: {error}") from None
        except (sqlite3.DatabaseError, msgspec.DecodeError) as error:
            advice = "Aircraft finish their routes and land; once all are down, give a new folder to --state"
            raise InputError(f"{self.path}: it is damaged: {error}. {advice}") from None

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            self._db.execute("BEGIN")
            yield
            self._db.execute("COMMIT")
        except sqlite3.Error as error:
            with suppress(sqlite3.Error):
                self._db.execute("ROLLBACK")
            raise UnwritableError(f"{self.path}: cannot be written: {error}") from None


def discard_simulated(folder: Path) -> None:
    """To make room for another simulated run. The journal of a real flight is never written over."""
    path = folder / FILE
    if not path.exists():
        return
    try:
        with closing(sqlite3.connect(path, timeout=0.0)) as db:
            flown = db.execute("SELECT count(*) FROM facts WHERE name = 'anchor'").fetchone()[0]
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot replace it: {error}; give another folder to --out") from None
    if flown:
        raise InputError(f"{path}: it is the journal of a real flight; give another folder to --out")
    path.unlink()


def _pack(value: object) -> bytes:
    return msgspec.msgpack.encode(value, enc_hook=lambda number: number.item())


def _identity(mission: Mission) -> dict[str, object]:
    """What the journal's contents hang on. The rest of a mission may be changed between two runs."""
    return {
        "origin": list(mission.origin),
        "vehicles": [vehicle.id for vehicle in mission.vehicles],
        "pads": [[station.id, *(round(n, 1) for pad in station.pads for n in pad)] for station in mission.stations],
        "tasks": [task.id for task in mission.tasks],
        "events": [event.at for event in mission.events],
    }
