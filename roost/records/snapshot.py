"""Opens a journal without touching its folder, even one that a coordinator holds or was killed with."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from roost_coordinator.ground.storage import journal_format
from roost_coordinator.ground.storage.migration import migrate
from roost_protocol.errors import InputError

_TRIES = 5
_LOG_HEADER = 32  # bytes; they change whenever SQLite begins its write-ahead log anew


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with ExitStack() as stack:
            path.open("rb").close()  # SQLite would not say why it cannot
            if _log_of(path).exists():
                copy = Path(stack.enter_context(TemporaryDirectory(prefix="roost-"))) / path.name
                _copy(path, copy)
                address = copy.as_uri()
            else:
                address = f"{path.resolve().as_uri()}?immutable=1"
            db = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
            if journal_format.check(db, path) < journal_format.FORMAT:
                found, db = db, stack.enter_context(closing(sqlite3.connect("")))  # a temporary one
                found.backup(db)
                migrate(db)
            yield db
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{error.filename or path}: cannot be read: {error.strerror}") from None
    except (sqlite3.Error, msgspec.MsgspecError, ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path}: it is damaged: {error}") from None


def _copy(path: Path, copy: Path) -> None:
    """Pages that change in the file meanwhile are all in the log, which is copied later, unless it was begun anew."""
    log = _log_of(path)
    for _ in range(_TRIES):
        header = _header(log)
        _log_of(copy).unlink(missing_ok=True)
        for source, target in [(path, copy), *([(log, _log_of(copy))] if header else [])]:
            try:
                shutil.copyfile(source, target)
            except OSError as error:
                if source.exists():
                    raise InputError(f"{source}: cannot copy it to {target.parent}: {error.strerror}") from None
        if _header(log) == header:
            return
    raise InputError(f"{path}: a running coordinator changes it faster than it can be copied; try again")


def _header(log: Path) -> bytes:
    try:
        with log.open("rb") as file:
            return file.read(_LOG_HEADER)
    except FileNotFoundError:
        return b""


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")
