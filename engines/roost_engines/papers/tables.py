"""A paper's tables and figures, and what remaking one gives."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct

from roost_engines import solving

BESIDE = ["figure", "printed", "remade", "agreement"]


class Sampling(NamedTuple):
    seed: int = 0  # of the first generated problem
    maps: int | None = None  # None: few enough for a quick run


class Table(Struct, frozen=True):
    columns: list[str]
    rows: list[list[str]]
    notes: list[str] = []


class Exhibit(NamedTuple):
    name: str
    title: str
    remake: Callable[[Sampling], Table] | None
    lacks: str = ""  # what the text does not give


class Paper(NamedTuple):
    credit: str
    exhibits: tuple[Exhibit, ...]


def beside(figure: str, printed: str, remade: str) -> list[str]:
    return [figure, printed, remade, "same" if printed == remade else "differs"]


def beside_number(figure: str, printed: str, remade: float | None) -> list[str]:
    """To as many places as were printed."""
    if remade is None or not math.isfinite(remade):
        return [figure, printed, "none found", "differs"]
    row = beside(figure, printed, f"{remade:.{len(printed.partition('.')[2])}f}")
    return row if row[3] == "same" else [*row[:3], f"{remade / float(printed) - 1:+.2%}"]


def listed(items: Iterable[object]) -> str:
    return ",".join(map(str, items))


def scored(problem: Mapping[str, Any], answer: Mapping[str, Any]) -> Mapping[str, Any]:
    """The figures of an answer that no method of ours gave. Raises InvalidAnswerError."""
    kind, typed = solving.read(problem)
    engine = solving.engine_of(kind)
    return engine.score(typed, msgspec.convert(answer, engine.answer))
