"""A command's folder. What an earlier run left there is moved aside, and a refused command leaves nothing."""

import itertools
import logging
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from roost_coordinator.ground.storage.journal import check_simulated
from roost_coordinator.ground.storage.journal_format import FILE
from roost_coordinator.ground.storage.receipts import FILE as RECEIPTS
from roost_protocol.errors import InputError

OF_A_RUN = (f"{FILE}*", "truth.csv", "report.json", "report.html", "export", "sitl", "overtime")
OF_A_CAMPAIGN = ("campaign.json", "runs.csv", "seed-*.yaml")
CAMPAIGN_LOG = "flown.jsonl"

_log = logging.getLogger(__name__)


@contextmanager
def for_a_run(folder: Path | None) -> Iterator[None]:
    if folder is None:
        yield
        return
    check_simulated(folder)
    made, aside = _missing(folder), set_aside(folder, OF_A_RUN)
    try:
        yield
    except InputError:
        if not (folder / "report.html").exists():  # it is left by any run that began
            with suppress(OSError):
                _put_back(folder, aside, made)
        raise


@contextmanager
def undone_if_refused(state: Path) -> Iterator[None]:
    """A new journal is removed again, unless it has taken a command."""
    made, is_new = _missing(state), not any(state.glob(f"{FILE}*"))
    try:
        yield
    except InputError:
        with suppress(OSError):
            if is_new and not (state / RECEIPTS).exists():
                _remove(_found(state, [f"{FILE}*"]), made)
        raise


@contextmanager
def removed_if_refused(folder: Path | None) -> Iterator[None]:
    """If it is new, and still empty."""
    made = _missing(folder) if folder else []
    try:
        yield
    except InputError:
        with suppress(OSError):
            _remove([], made)
        raise


def set_aside(folder: Path, patterns: Sequence[str]) -> Path | None:
    """Returns where to. Folders of these names may be the user's own, unless a run's files lie beside them."""
    try:
        if not any(path.is_file() for path in _found(folder, patterns)):
            return None
        aside = next(path for n in itertools.count(1) if not (path := folder / f"earlier-{n}").exists())
        aside.mkdir()
        for path in _found(folder, patterns):
            path.rename(aside / path.name)
    except OSError as error:
        raise InputError(f"{folder}: cannot move the earlier run aside: {error.strerror}") from None
    _log.warning("The earlier run is now in %s", aside)
    return aside


def _put_back(folder: Path, aside: Path | None, made: Sequence[Path]) -> None:
    _remove([path for path in _found(folder, OF_A_RUN) if path.is_file() or made or aside], made)
    if aside:
        for path in list(aside.iterdir()):
            path.rename(folder / path.name)
        aside.rmdir()
        _log.warning("The earlier run is back in %s", folder)


def _found(folder: Path, patterns: Sequence[str]) -> list[Path]:
    return [path for pattern in patterns for path in folder.glob(pattern)]


def _missing(folder: Path) -> list[Path]:
    with suppress(OSError):
        return [each for each in (folder, *folder.parents) if not each.exists()]
    return []


def _remove(paths: Sequence[Path], empty_folders: Sequence[Path]) -> None:
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    for folder in empty_folders:
        folder.rmdir()
