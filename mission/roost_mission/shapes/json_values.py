"""Checks on the parts of a JSON document. Its whole numbers have been read as floats."""

from collections.abc import Mapping

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import MapError
from roost_mission.shapes.limits import MOST_POINTS, at_most


def as_object(value: object, what: str) -> Mapping[str, object]:
    """Null stands for an empty one."""
    if not isinstance(value, dict | None):
        raise _expected(what, value)
    return value or {}


def as_list(value: object, what: str) -> list[object]:
    """Null stands for an empty one."""
    if not isinstance(value, list | None):
        raise _expected(f"a list of {what}", value)
    at_most(MOST_POINTS, what, len(value or ()))
    return value or []


def as_number(value: object, what: str) -> float:
    try:
        if isinstance(value, float | str):
            return float(value)
    except ValueError:
        pass
    raise _expected(what, value)


def as_pair(value: object, what: str) -> tuple[float, float]:
    """The first two of a list of numbers."""
    if not isinstance(value, list) or len(value) < 2:
        raise _expected(what, value)
    return as_number(value[0], what), as_number(value[1], what)


def _expected(what: str, value: object) -> MapError:
    match value:
        case None:
            found = "nothing"
        case list():
            found = f"a list of {len(value)}"
        case dict():
            found = "an object"
        case _:
            found = quoted(str(value))
    return MapError(f"expected {what}, found {found}")
