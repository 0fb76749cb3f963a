"""A second record of what the operator was told is on disk, by which a journal that has lost any of it is found out.

SQLite takes a write-ahead log that is cut short, and a file that is empty, for sound ones.
"""

import os
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

import msgspec

from roost_protocol.disk import replace_file

FILE = "acknowledged.jsonl"

Command = tuple[float, str, str, str]  # a row of the journal's `commands`
Fact = tuple[str, str]

_START = ("started", "started_by", "anchor")
_MOST_NAMED = 8


class Receipts:
    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE
        self._is_behind = False

    def lost(self, db: sqlite3.Connection) -> tuple[list[Command], list[Fact]]:
        """The commands, and the facts of the start, that the journal lacks."""
        commands, facts = list[Command](), dict[str, str]()
        for line in self._path.read_bytes().splitlines() if self._path.exists() else ():
            with suppress(msgspec.DecodeError):  # one that a power cut tore was never acknowledged
                row = msgspec.json.decode(line, type=list[float | str])
                if len(row) == 2:
                    facts[str(row[0])] = str(row[1])
                else:
                    commands.append(msgspec.convert(row, Command))
        kept, known = set(db.execute("SELECT * FROM commands")), dict(db.execute("SELECT * FROM facts"))
        return [each for each in commands if each not in kept], [each for each in facts.items() if each[0] not in known]

    def renew(self, db: sqlite3.Connection) -> None:
        facts = [row for row in db.execute("SELECT * FROM facts") if row[0] in _START]
        rows = [*facts, *db.execute("SELECT * FROM commands ORDER BY rowid")]
        self._is_behind = True
        with suppress(OSError):
            if rows or self._path.exists():
                replace_file(self._path, b"".join(msgspec.json.encode(row) + b"\n" for row in rows))
            self._is_behind = False

    def note(self, db: sqlite3.Connection, row: Command | Fact) -> None:
        """The journal has it already, so a failure here refuses nothing."""
        if len(row) == 2 and row[0] not in _START:
            return
        if self._is_behind or not self._path.exists():
            self.renew(db)
            return
        try:
            with self._path.open("ab") as file:
                file.write(msgspec.json.encode(row) + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            self._is_behind = True


def kept_as_found(journal: Path, log: bytes | None) -> Path:
    """Once for each loss, however often the coordinator is started on it."""
    noted = journal.with_name(FILE)
    kept = journal.with_name(f"damaged-{noted.stat().st_mtime_ns // 10**9}")
    if not kept.exists():
        kept.mkdir()
        for path in (journal, noted):
            shutil.copy(path, kept)
        if log is not None:
            (kept / f"{journal.name}-wal").write_bytes(log)
    return kept


def loss_in_words(journal: Path, commands: list[Command], facts: list[Fact], kept: Path, *, is_empty: bool) -> str:
    kinds = [f"`{msgspec.json.decode(event)['type']}` at {t:.0f} s" for t, event, _, _ in commands]
    lost = ["the start"] * any(name == "anchor" for name, _ in facts) + kinds[-_MOST_NAMED:]
    more = f", and {len(kinds) - _MOST_NAMED} more" * (len(kinds) > _MOST_NAMED)
    remedy = "begin a new mission, without them" if is_empty else "put them back and go on"
    return (
        f"{journal}: it has lost what was acknowledged: {', '.join(lost) or 'the start'}{more}. The files are kept in "
        f"{kept}. Nothing launches, and aircraft finish their routes and land. "
        f"Once all are down, --accept-loss will {remedy}"
    )
