"""Planning problems as users give them."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roost_engines import solving
from roost_engines.base import ProblemError
from roost_engines.budget import Limits
from roost_protocol.errors import InputError

_LARGEST_FILE = 100 << 20


def solve(
    problem: Mapping[str, Any] | str | Path,
    method: str = "default",
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
) -> dict[str, Any]:
    """Solve a problem, given as a dict or as the path of a JSON file."""
    for name, limit in (("time_limit", time_limit), ("work_limit", work_limit)):
        if limit is not None and not 0 < limit < math.inf:
            raise InputError(f"{name}: expected a number above 0, found {limit}")
    if not 0 <= seed < 2**32:
        raise InputError(f"seed: expected a whole number from 0 to {2**32 - 1}, found {seed}")
    place = "" if isinstance(problem, Mapping) else f"{problem}: "
    try:
        given = problem if isinstance(problem, Mapping) else read(Path(problem))
        return solving.solve(given, method, Limits(time_limit, work_limit, seed))
    except ProblemError as error:
        raise InputError(f"{place}{error}") from None


def checked(path: Path) -> Any:
    problem = read(path)
    try:
        solving.read(problem)
    except ProblemError as error:
        raise InputError(f"{path}: {error}") from None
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
