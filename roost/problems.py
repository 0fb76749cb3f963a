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
    place = "" if isinstance(problem, Mapping) else f"{problem}: "
    try:
        given = problem if isinstance(problem, Mapping) else read(Path(problem))
        return solving.solve(given, method, Limits(time_limit, work_limit, seed))
    except ProblemError as error:
        raise InputError(f"{place}{error}") from None


def read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}:{error.colno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not JSON: {error}") from None
