"""roost keeps a fleet of drones at work for longer than one battery lasts."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from roost.comparing.study import compare
    from roost.loading import check, load
    from roost.rehearsing import rehearse
    from roost.solving.problems import generate, solve
    from roost_engines.budget import Limits
    from roost_engines.plugins import Method
    from roost_protocol.errors import InputError

__all__ = ["InputError", "Limits", "Method", "check", "compare", "generate", "load", "rehearse", "solve"]

# Loaded on first use, so that an agent on a small computer never loads the ground's libraries.
_HOMES = {
    "InputError": ("roost_protocol.errors", "InputError"),
    "Limits": ("roost_engines.budget", "Limits"),
    "Method": ("roost_engines.plugins", "Method"),
    "check": ("roost.loading", "check"),
    "compare": ("roost.comparing.study", "compare"),
    "generate": ("roost.solving.problems", "generate"),
    "load": ("roost.loading", "load"),
    "rehearse": ("roost.rehearsing", "rehearse"),
    "solve": ("roost.solving.problems", "solve"),
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'roost' has no attribute {name!r}")
    module, attribute = _HOMES[name]
    return getattr(import_module(module), attribute)
