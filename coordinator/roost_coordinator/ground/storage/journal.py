"""The coordinator's memory and its record of the mission, in one SQLite file that only one process can hold."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import msgspec

from roost_coordinator.ground.storage import capture_log, journal_format, receipts
from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_coordinator.ground.storage.journal_format import FILE
from roost_coordinator.ground.storage.migration import migrate
from roost_coordinator.ground.storage.receipts import Receipts, kept_as_found, loss_in_words
from roost_coordinator.ground.storage.samples import Sample
from roost_coordinator.kernel.memory import Checkpoint, Memory, Reservations
from roost_coordinator.kernel.notices import Notice
from roost_mission.model import Event, Mission
from roost_protocol.disk import make_folder, make_private_folder
from roost_protocol.errors import InputError
from roost_protocol.keys import OPERATOR
from roost_protocol.links.codec import plain_number

_MOST_ROWS = {"telemetry": 20_000_000, "orders": 200_000, "notices": 100_000, "alarms": 100_000}
_MOST_OUTAGES = 10_000
_NOTE_ORDER = """
INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET taken = excluded.taken WHERE taken IS NULL
"""


class UnwritableError(Exception):
    """Nothing of the attempt is on disk."""


class Journal:
    def __init__(self, folder: Path, mission: Mission, *, durable: bool = True, accept_loss: bool = False) -> None:
        """One that is not `durable` outlives its process, but not a power cut."""
        self.path, self._receipts = folder / FILE, Receipts(folder) if durable else None
        self._mission = mission
        self._beginning: tuple[int, float] | None = None  # an epoch and its time, until they are on disk
        try:
            (make_private_folder if durable else make_folder)(folder)
            if self._receipts and (folder / receipts.FILE).exists():
                self._check_for_loss(self._receipts, accept=accept_loss)
            self._connect()
            try:
                with self._opening():
                    self._open(mission, durable)
            except BaseException:
                self.close()
                raise
        except OSError as error:
            raise InputError(f"{folder}: cannot keep the journal there: {error.strerror}") from None

    def close(self) -> None:
        self._db.close()

    def recall(self, now: float, least_epoch: int = 1) -> Memory:
        """Begins a new epoch. Only now does a changed mission count, since its start may yet have been refused."""
        with self._opening():
            epoch, rows = max(least_epoch, (self.fact("epoch") or 0) + 1), self._db.execute
            memory = Memory(
                epoch,
                now,
                journal_format.commands(self._db),
                Checkpoint(self.fact("events") or 0, dict(rows("SELECT task, progress FROM progress"))),
                {
                    name: msgspec.msgpack.decode(data, type=Reservations)
                    for name, data in rows("SELECT * FROM holdings")
                },
                capture_log.so_far(self._db),
            )
        self._beginning = epoch, now
        try:
            with self._writing():
                pass
        except UnwritableError as error:
            if now < 0 or not self.fact("epoch"):  # aircraft in flight need a coordinator, even on a full disk
                raise InputError(str(error)) from None
        return memory

    def fact(self, name: str) -> Any:
        return journal_format.fact(self._db, name)

    def samples(self, since: float) -> Iterator[Sample]:
        """In the order in which they were written."""
        return journal_format.samples(self._db, since)

    def notices(self, most: int) -> list[tuple[float, Notice]]:
        """The latest, oldest first."""
        with self._opening():
            return journal_format.notices(self._db, most)

    def open_alarms(self) -> tuple[list[Alarm], int]:
        """And the highest id that any alarm has had."""
        with self._opening():
            highest = self._db.execute("SELECT max(id) FROM alarms").fetchone()[0] or 0
            return journal_format.alarms(self._db, only_open=True), highest

    def note_alarms(self, alarms: Iterable[tuple[Alarm, bool]]) -> None:
        """Each with whether it is open."""
        rows = ((alarm.id, alarm.t, is_open, msgspec.json.encode(alarm).decode()) for alarm, is_open in alarms)
        with self._writing():
            self._db.executemany("REPLACE INTO alarms VALUES (?, ?, ?, ?)", rows)

    def note_fact(self, name: str, value: object) -> None:
        with self._writing():
            self._set(name, value)
        if self._receipts:
            self._receipts.note(self._db, (name, msgspec.json.encode(value).decode()))

    def note_command(self, event: Event, sender: str = OPERATOR, time: datetime | None = None) -> None:
        row = event.at, msgspec.json.encode(event).decode(), (time or datetime.now(UTC)).isoformat(), sender
        with self._writing():
            self._db.execute("INSERT INTO commands VALUES (?, ?, ?, ?)", row)
        if self._receipts:
            self._receipts.note(self._db, row)

    def note_step(
        self,
        now: float,
        holdings: Mapping[str, Reservations],
        checkpoint: Checkpoint | None,
        notices: Iterable[Notice],
        samples: Iterable[Sample],
    ) -> None:
        many = self._db.executemany
        with self._writing():
            many("REPLACE INTO holdings VALUES (?, ?)", ((name, _pack(each)) for name, each in holdings.items()))
            many(_NOTE_ORDER, _orders(now, holdings))
            many(
                "INSERT INTO notices VALUES (?, ?, ?, ?, ?)",
                (journal_format.notice_row(max(0.0, now), each) for each in notices),
            )
            many("INSERT INTO telemetry VALUES (max(?, 0.0), ?, ?, ?, ?, ?, ?, ?, ?, ?)", samples)
            if checkpoint:
                many("REPLACE INTO progress VALUES (?, ?)", checkpoint.progress.items())
                capture_log.add(self._db, checkpoint.captures)
                self._set("events", checkpoint.events)
                self._set("t", now)
                for table, most in _MOST_ROWS.items():
                    self._db.execute(f"DELETE FROM {table} WHERE rowid <= (SELECT max(rowid) FROM {table}) - {most}")

    def _connect(self) -> None:
        with self._opening():
            self._db = sqlite3.connect(self.path, timeout=1.0, isolation_level=None)
            try:
                self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
                self._db.execute("BEGIN EXCLUSIVE")
            except BaseException:
                self.close()
                raise

    def _check_for_loss(self, noted: Receipts, *, accept: bool) -> None:
        """To close the journal folds its log into it, so the files are copied as they were found."""
        log = self.path.with_name(f"{FILE}-wal")
        log_as_found = log.read_bytes() if log.exists() else None
        self._connect()
        with closing(self._db) as db, self._opening():
            if is_empty := not db.execute("SELECT count(*) FROM sqlite_schema").fetchone()[0]:
                journal_format.create(db)
            journal_format.check(db, self.path)
            commands, facts = noted.lost(db)
            if not (commands or facts):
                return
            kept = kept_as_found(self.path, log_as_found)
            if not accept:
                raise InputError(loss_in_words(self.path, commands, facts, kept, is_empty=is_empty))
            if is_empty:
                (self.path.parent / receipts.FILE).unlink()
                return
            db.executemany("INSERT INTO commands VALUES (?, ?, ?, ?)", commands)
            db.executemany("INSERT INTO facts VALUES (?, ?)", facts)
            db.execute("COMMIT")

    def _open(self, mission: Mission, durable: bool) -> None:
        db, identity = self._db, _identity(mission)
        if durable:
            self.path.chmod(0o600)
        if not db.execute("SELECT count(*) FROM sqlite_schema").fetchone()[0]:
            journal_format.create(db)
            self._set("identity", identity)
        if journal_format.check(db, self.path) < journal_format.FORMAT:
            migrate(db)
        capture_log.create(db)
        if changed := [part for part, value in self.fact("identity").items() if identity.get(part) != value]:
            raise InputError(f"{self.path}: it is of a mission with other {changed[0]}; give a new folder to --state")
        if self.fact("epoch"):
            _check_kinds(self.path, journal_format.missions(db)[-1][1], mission)
        else:
            journal_format.note_mission(db, 0.0, mission)
        db.execute("COMMIT")
        db.execute("PRAGMA journal_mode = WAL")
        db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'OFF'}")
        if self._receipts:
            self._receipts.renew(db)

    def _note_beginning(self, epoch: int, now: float) -> None:
        last = self.fact("t") or 0.0
        journal_format.note_mission(self._db, last, self._mission)
        self._set("epoch", epoch)
        if now > 0 and epoch > 1:
            self._set("outages", [*(self.fact("outages") or [])[-_MOST_OUTAGES:], (last, now)])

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
        except (sqlite3.DatabaseError, msgspec.DecodeError, json.JSONDecodeError) as error:
            advice = "Aircraft finish their routes and land; once all are down, give a new folder to --state"
            raise InputError(f"{self.path}: it is damaged: {error}. {advice}") from None

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            self._db.execute("BEGIN")
            if self._beginning:
                self._note_beginning(*self._beginning)
            yield
            self._db.execute("COMMIT")
            self._beginning = None
        except sqlite3.Error as error:
            with suppress(sqlite3.Error):
                self._db.execute("ROLLBACK")
            raise UnwritableError(f"{self.path}: cannot be written: {error}") from None


def check_simulated(folder: Path) -> None:
    """Before another run takes its folder. The journal of a real flight, or of one that goes on, is never moved."""
    path = folder / FILE
    if not os.path.isfile(path):  # noqa: PTH113 - it raises nothing
        return
    try:
        with closing(sqlite3.connect(path, timeout=0.0)) as db:
            flown = db.execute("SELECT count(*) FROM facts WHERE name = 'anchor'").fetchone()[0]
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise InputError(f"{path}: another run is using it; give another folder to --out") from None
        flown = False
    if flown or (folder / receipts.FILE).exists():
        raise InputError(f"{path}: it is the journal of a real flight; give another folder to --out")


def _check_kinds(path: Path, earlier: Mission, mission: Mission) -> None:
    """What a task has saved can be read only by one of its kind."""
    kinds = [{task.id: task.variant for task in each.all_tasks} for each in (earlier, mission)]
    for name in kinds[0].keys() & kinds[1].keys():
        if kinds[0][name] != kinds[1][name]:
            raise InputError(f"{path}: its task {name} is of another kind; give a new folder to --state")


def _orders(now: float, holdings: Mapping[str, Reservations]) -> Iterator[tuple[object, ...]]:
    for name, each in holdings.items():
        for grant, taken in ((each.flight, now), (each.proposed, None)):
            if grant:
                yield now, name, *grant.order.id, taken, _pack(grant)


def _pack(value: object) -> bytes:
    return msgspec.msgpack.encode(value, enc_hook=plain_number)


def _identity(mission: Mission) -> dict[str, object]:
    """What the journal's contents hang on. The rest of a mission may be changed between two runs."""
    return {
        "origin": list(mission.origin),
        "vehicles": [vehicle.id for vehicle in mission.vehicles],
        "pads": [[station.id, *(round(n, 1) for pad in station.pads for n in pad)] for station in mission.stations],
        "tasks": [task.id for task in mission.tasks],
        "events": [event.at for event in mission.events],
    }
