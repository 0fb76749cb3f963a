"""Reads what the simulated world left: truth.csv and report.json."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, islice
from math import floor
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from roost.records.tracks import BATCH, Sorter
from roost_mission.judging.judges import figures_from
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_sim.summary import FORMAT, RunSummary
from roost_sim.truth import HEADER

_LOST = -1
_FLYING = {"ground": 0, "subject": 0, "air": 1, "docked": 1, "lost": _LOST}


class _Versioned(Struct):
    format: int


class _Tasks(Struct):
    tasks: dict[str, dict[str, Any]]


def read_report(path: Path) -> RunSummary:
    with _reading(path):
        data = path.read_bytes()
    try:
        if (found := msgspec.json.decode(data, type=_Versioned).format) > FORMAT:
            raise InputError(f"{path}: its format is {found}, and this roost reads up to {FORMAT}; upgrade roost")
        tasks = {name: figures_from(each) for name, each in msgspec.json.decode(data, type=_Tasks).tasks.items()}
        return replace(msgspec.convert(msgspec.json.decode(data) | {"tasks": {}}, RunSummary), tasks=tasks)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: it is damaged: {error}") from None


def read_truth(path: Path, frame: Frame, ended: float | None) -> tuple[Sorter, float]:
    """With its end. A run that was interrupted may lack the rows of its last second, and one with no end any more."""
    sorter, line, last = Sorter(), 2, -1.0
    with _reading(path), path.open(encoding="utf-8") as file:
        if file.readline() != HEADER:
            raise InputError(f"{path}:1: expected the columns {HEADER.strip()}")
        while lines := list(islice(file, BATCH)):
            if not lines[-1].endswith("\n"):
                if ended is not None:
                    raise InputError(f"{path}:{line + len(lines) - 1}: it is cut short")
                if not (lines := lines[:-1]):
                    break
            if (rows := _parsed(lines, sorter.numbers)) is None:
                bad = next((n for n, text in enumerate(lines) if _parsed([text], sorter.numbers) is None), 0)
                raise InputError(f"{path}:{line + bad}: expected {HEADER.strip()}, found {lines[bad].strip()[:80]!r}")
            line, last = line + len(lines), rows[-1, 1]
            places = chain.from_iterable(map(frame.to_local, rows[:, 2].tolist(), rows[:, 3].tolist()))
            rows[:, 2:4] = np.fromiter(places, float, 2 * len(rows)).reshape(-1, 2)
            sorter.add(rows[rows[:, 6] != _LOST])
    if ended is None:
        return sorter, max(0.0, float(last) - 1)
    if last < floor(ended) - 1:
        raise InputError(f"{path}: it is cut short at {max(last, 0):g} s, of a run that lasted {ended:g} s")
    return sorter, ended


def _parsed(lines: list[str], numbers: Mapping[str, int]) -> NDArray[np.float64] | None:
    if "\n" in lines:
        return None
    try:
        rows = np.loadtxt(
            lines,
            delimiter=",",
            quotechar='"',
            comments=None,
            ndmin=2,
            usecols=(1, 0, 2, 3, 4, 5, 6),
            converters={1: numbers.__getitem__, 6: _FLYING.__getitem__},
        )
    except ValueError:
        return None
    return rows if np.isfinite(rows).all() else None


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: it is damaged: it is not UTF-8 text") from None
