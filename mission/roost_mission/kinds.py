"""Finds the kinds of task that are installed.

A kind is a package that an entry point in the group `roost.tasks` names. Each of its modules holds one part, which is
loaded only by whoever needs it: `keys`, `planner`, `judge` and `presentation`, and optionally `records`, `starter`
and `upsets`.
"""

from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from typing import Any

from roost_mission.mistakes import quoted
from roost_protocol.errors import InputError

GROUP = "roost.tasks"


@cache
def packages() -> dict[str, str]:
    """By the kind's name."""
    return dict(sorted((each.name, each.module) for each in entry_points(group=GROUP)))


def has_part(kind: str, module: str) -> bool:
    return find_spec(f"{packages()[kind]}.{module}") is not None


@cache
def part(kind: str, module: str, base: type) -> Any:
    """The one subclass of `base` that the kind defines in that module."""
    if kind not in packages():
        raise InputError(f"no installed package has the kind of task {quoted(kind)}; install the one that had it")
    home = import_module(f"{packages()[kind]}.{module}")
    classes = [each for each in vars(home).values() if isinstance(each, type) and each.__module__ == home.__name__]
    if len(found := [each for each in classes if issubclass(each, base)]) != 1:
        raise InputError(f"{home.__name__}: expected one subclass of {base.__name__}, found {len(found)}")
    return found[0]
