"""Planning problems as users give them."""

import json
import math
from collections.abc import Mapping
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from roost_engines import solving
from roost_engines.base import ProblemError
from roost_engines.budget import Limits
from roost_engines.papers import generators
from roost_engines.plugins import Method
from roost_protocol.errors import InputError

_LARGEST_FILE = 100 << 20


def solve(
    problem: Mapping[str, Any] | str | Path,
    method: str | Method = "default",
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
) -> dict[str, Any]:
    """Solve a problem, given as a dict or as the path of a JSON file, by a method's name or by a function."""
    limits = checked_limits(time_limit, work_limit, seed)
    if not isinstance(problem, Mapping | str | PathLike):
        raise InputError(f"expected a problem as a dict or the path of a file, found a {type(problem).__name__}")
    place = "" if isinstance(problem, Mapping) else f"{problem}: "
    try:
        given = problem if isinstance(problem, Mapping) else read(Path(problem))
        return solving.solve(given, method, limits)
    except ProblemError as error:
        raise InputError(f"{place}{error}") from None


def generate(kind: str, seed: int = 0, *, size: int | None = None, vehicles: int | None = None) -> dict[str, Any]:
    """A problem like those of the engine's paper. One seed gives one problem."""
    try:
        return generators.generate(kind, checked_seed(seed), size, vehicles)
    except ProblemError as error:
        raise InputError(str(error)) from None


def checked_limits(time_limit: float | None, work_limit: float | None, seed: int = 0) -> Limits:
    for name, limit in (("time_limit", time_limit), ("work_limit", work_limit)):
        if limit is not None and not 0 < limit < math.inf:
            raise InputError(f"{name}: expected a number above 0, found {limit}")
    return Limits(time_limit, work_limit, checked_seed(seed))


def checked_seed(seed: object) -> int:
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"seed: expected a whole number from 0 to {2**32 - 1}, found {seed!r}")
    return int(seed)


def checked(problem: Any, place: object) -> Any:
    try:
        solving.read(problem)
    except ProblemError as error:
        raise InputError(f"{place}: {error}") from None
    return problem


def read(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            text = file.read(_LARGEST_FILE + 1)
        if len(text) > _LARGEST_FILE:
            raise ValueError(f"it is larger than {_LARGEST_FILE >> 20} MB")
        return json.loads(text, object_pairs_hook=_without_repeats)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}:{error.colno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: cannot be read as JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"the key {key!r} is given twice in one object")
        fields[key] = value
    return fields
