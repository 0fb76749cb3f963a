"""Planning problems as users give them."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roost_engines import solving
from roost_engines.base import ProblemError
from roost_protocol.errors import InputError


def solve(problem: Mapping[str, Any] | str | Path, method: str = "default") -> dict[str, Any]:
    """Solve a problem, given as a dict or as the path of a JSON file."""
    place = "" if isinstance(problem, Mapping) else f"{problem}: "
    try:
        return solving.solve(problem if isinstance(problem, Mapping) else read(Path(problem)), method)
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
