"""What is compared, and on what, as users give them."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, count
from os import PathLike
from pathlib import Path
from typing import Any

from msgspec import Struct

from roost.loading import GivenMission, load
from roost.solving import problems
from roost_engines import plugins
from roost_engines.plugins import Method
from roost_mission.model import Mission
from roost_protocol.errors import InputError

KNOWN_COSTS = "answers.json"  # optional in a folder: {"name of a problem": {"cost": 12.3}}

GivenSubjects = GivenMission | Iterable[GivenMission] | Mapping[str, GivenMission]
GivenMethods = str | Method | Iterable[str | Method] | Mapping[str, str | Method]

_MISSION_KEYS = frozenset(("origin", "stations", "fleet", "tasks"))


class Subjects(Struct):
    """Each by a name of its own."""

    problems: dict[str, Mapping[str, Any]] = {}
    missions: dict[str, Mission] = {}
    known_costs: dict[str, float] = {}


def subjects_of(given: GivenSubjects) -> Subjects:
    found = Subjects()
    for name, each in _named(given):
        if isinstance(each, str | PathLike) and Path(each).is_dir():
            _add_folder(found, Path(each))
        else:
            _add(found, name, each)
    if bool(found.problems) == bool(found.missions):
        raise InputError(f"expected problems or missions to compare on, found {'both' if found.problems else 'none'}")
    return found


def methods_of(given: GivenMethods) -> dict[str, str | Method]:
    """By the names that they go under in the results."""
    pairs: list[tuple[object, object]]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [(None, each) for each in ([given] if isinstance(given, str) or callable(given) else given)]
    named: dict[str, str | Method] = {}
    for name, method in pairs:
        if not isinstance(method, str) and not callable(method):
            raise InputError(f"methods: expected names or functions, found a {type(method).__name__}")
        if name is not None or method not in named.values():
            named[_unused(plugins.label(method) if name is None else str(name), named)] = method
    if not named:
        raise InputError("methods: expected at least one")
    return named


def _named(given: Any) -> Iterator[tuple[str | None, Any]]:
    if isinstance(given, Mapping) and "kind" not in given and not _MISSION_KEYS.intersection(given):
        yield from ((str(name), each) for name, each in given.items())
    elif isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        yield None, given
    else:
        yield from ((None, each) for each in given)


def _add(found: Subjects, name: str | None, given: Any) -> None:
    path = Path(given) if isinstance(given, str | PathLike) else None
    data = _contents(path) if path else given
    if isinstance(data, Mapping) and "kind" in data:
        name = _unused(name or (path.stem if path else str(data["kind"])), found.problems)
        found.problems[name] = problems.checked(data, path or name)
    else:
        mission = load(data)
        found.missions[_unused(name or mission.name, found.missions)] = mission


def _contents(path: Path) -> Any:
    """A mission may be JSON too, and its own reader forgives more."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    if path.suffix.lower() != ".json":
        return load(path)
    try:
        data = problems.read(path)
    except InputError:
        with suppress(InputError):
            return load(path)
        raise
    return data if isinstance(data, Mapping) and "kind" in data else load(path)


def _add_folder(found: Subjects, folder: Path) -> None:
    paths = [path for path in sorted(folder.glob("*.json")) if path.name != KNOWN_COSTS]
    if not paths:
        raise InputError(f"{folder}: expected a folder that holds problems, as .json files")
    known = _known_costs(folder / KNOWN_COSTS)
    for path in paths:
        name = _unused(path.stem, found.problems)
        found.problems[name] = problems.checked(problems.read(path), path)
        if path.stem in known:
            found.known_costs[name] = known[path.stem]


def _known_costs(path: Path) -> dict[str, float]:
    known: Any = problems.read(path) if path.exists() else {}
    if not isinstance(known, Mapping) or not all(isinstance(entry, Mapping) for entry in known.values()):
        raise InputError(f'{path}: expected the best known costs, as {{NAME: {{"cost": NUMBER}}}}')
    return {name: entry["cost"] for name, entry in known.items() if isinstance(entry.get("cost"), int | float)}


def _unused(name: str, taken: Mapping[str, object]) -> str:
    return next(each for each in chain([name], (f"{name} {n}" for n in count(2))) if each not in taken)
