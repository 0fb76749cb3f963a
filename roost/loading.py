"""Missions as Python programs give them: loaded already, as the path of a file, or as a dict."""

from collections.abc import Mapping
from datetime import date
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from roost_engines import plugins
from roost_mission import load as files
from roost_mission.mistakes import KeyPath
from roost_mission.model import Mission
from roost_protocol.errors import InputError

if TYPE_CHECKING:
    from roost.feasibility.assessment import Feasibility

GivenMission = Mission | Mapping[str, Any] | str | Path


def load(path: GivenMission, *, for_flight: bool = False) -> Mission:
    """A dict has the keys of a mission file, and any `method` or `shuffle` in it may be a function.

    `for_flight` refuses a file or a dict that leaves its terrain or its wind limit to the defaults.
    """
    if isinstance(path, Mission):
        return path
    if isinstance(path, Mapping):
        return files.from_data(path, _plain, for_flight=for_flight)
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected a mission as a dict or the path of a file, found a {type(path).__name__}")
    return files.load(path, for_flight=for_flight)


def check(mission: GivenMission) -> "Feasibility":
    """Says whether the fleet is enough, and if not, what is lacking."""
    from roost.feasibility.assessment import assess  # it loads the whole kernel

    return assess(load(mission))


def _plain(value: object, path: KeyPath) -> object:
    match value:
        case Mapping():
            return dict(value)
        case np.ndarray() | np.generic():
            return value.tolist()
        case PathLike():
            return fspath(value)
        case date():
            return value.isoformat()
    return plugins.keep(value) if callable(value) and path[-1:] in (("method",), ("shuffle",)) else value
