"""Users' own methods: functions, or their names as `module:function`.

Each call gets a process of its own, so that it can be stopped.
"""

import importlib
import itertools
import multiprocessing
import os
import re
import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.context import ForkContext, SpawnContext
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from roost_engines.base import InvalidAnswerError, ProblemError, Result
from roost_engines.budget import Limits

A = TypeVar("A")

Method = Callable[[dict[str, Any], Limits], Mapping[str, Any] | None]
"""Takes a problem as its JSON file states it. Returns the solution's own fields, or None if it found none."""

_GRACE = 1.0  # s past the time limit, and a tenth more
_LONGEST = 600.0  # s, when there is only a work limit
_IN_MEMORY = "python"  # in place of a module's name, for a function that cannot be imported
_HIGHS_MODULES = "highspy._core", "scipy.optimize._highspy._core"

_kept: dict[str, Method] = {}


class FailedError(Exception):
    """A method crashed or overran."""


def is_plugin(method: str | Method) -> bool:
    return callable(method) or ":" in method


def label(method: str | Method) -> str:
    """In the form `module:function`. Two functions that cannot be imported may have the same."""
    if isinstance(method, str):
        return method
    if name := _importable(method):
        return name
    inner = method.func if isinstance(method, partial) else method
    own = re.sub(r"\W", "", getattr(inner, "__name__", type(inner).__name__))
    return f"{_IN_MEMORY}:{own if own.isidentifier() else 'function'}"


def keep(method: str | Method) -> str:
    """A name by which this process finds the method from now on, since a mission holds only text."""
    first = label(method)
    if isinstance(method, str) or _importable(method):
        return first
    names = itertools.chain([first], (f"{first}_{n}" for n in itertools.count(2)))
    return next(name for name in names if _kept.setdefault(name, method) is method)


def _importable(function: Method) -> str | None:
    """A script or a notebook may define a name anew, so `__main__` does not count."""
    module, name = str(getattr(function, "__module__", "")), str(getattr(function, "__name__", ""))
    is_there = module != "__main__" and getattr(sys.modules.get(module), name, None) is function
    return f"{module}:{name}" if is_there and all(map(str.isidentifier, (*module.split("."), name))) else None


def find(method: str | Method) -> Method:
    """The module may be installed, or lie in the working folder."""
    if callable(method):
        return method
    if method in _kept:
        return _kept[method]
    module, _, name = method.partition(":")
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    try:
        function: Method = getattr(importlib.import_module(module), name)
    except (Exception, SystemExit) as error:  # noqa: BLE001 - a user's module may raise anything
        raise ProblemError(f"cannot load the method {method!r}: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise ProblemError(f"the method {method!r} is not a function")
    return function


def run(method: str | Method, problem: Mapping[str, Any], limits: Limits, answer: type[A]) -> Result[A]:
    """Its claims of `optimal` or `infeasible` are not passed on, since nothing here can check a proof."""
    context = _context_for(method)
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(method, dict(problem), limits, theirs))
    _start(process)
    theirs.close()
    patience = limits.seconds * 1.1 + _GRACE if limits.seconds else _LONGEST
    try:
        if not ours.poll(patience):
            raise FailedError(f"it was stopped after {patience:g} s")
        failure, found = msgspec.json.decode(ours.recv_bytes())
    except EOFError:
        raise FailedError("it ended with no answer") from None
    finally:
        _end(process)
        ours.close()
    if failure:
        raise FailedError(failure)
    if found is None or (isinstance(found, dict) and found.get("status") in ("infeasible", "unknown")):
        return Result("unknown")
    try:
        return Result("feasible", msgspec.convert(found, answer))
    except msgspec.ValidationError as error:
        raise InvalidAnswerError(str(error)) from None


def _context_for(method: str | Method) -> ForkContext | SpawnContext:
    """Only a fork can take along a function that cannot be imported."""
    is_in_memory = method in _kept if isinstance(method, str) else not _importable(method)
    if is_in_memory and not hasattr(os, "fork"):
        raise ProblemError(f"this system cannot fork, so the method {label(method)!r} must be a function of a module")
    return (
        multiprocessing.get_context("fork")
        if is_in_memory or sys.platform == "linux"
        else multiprocessing.get_context("spawn")
    )


def _start(process: multiprocessing.process.BaseProcess) -> None:
    """A daemon, such as a campaign's worker, may have no child that could outlive it. `run` always ends this one."""
    _stop_solver_threads()
    here = multiprocessing.current_process()
    is_daemon, here.daemon = here.daemon, False
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            process.start()
    finally:
        here.daemon = is_daemon


def _stop_solver_threads() -> None:
    """A fork has none of HiGHS's threads, and would wait for them for ever. HiGHS starts new ones when it must."""
    for module in _HIGHS_MODULES:
        if highs := getattr(sys.modules.get(module), "_Highs", None):
            highs.resetGlobalScheduler(True)


def _serve(method: str | Method, problem: dict[str, Any], limits: Limits, pipe: Connection) -> None:
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
    os.dup2(2, 1)  # standard output is the solution's
    sys.stdout = sys.stderr
    try:
        reply = msgspec.json.encode((None, find(method)(problem, limits)), enc_hook=lambda array: array.tolist())
    except Exception as error:  # noqa: BLE001 - a user's method may raise anything
        place = traceback.extract_tb(error.__traceback__)[-1]
        reply = msgspec.json.encode((f"{type(error).__name__}: {error} ({place.filename}:{place.lineno})", None))
    sys.stderr.flush()
    pipe.send_bytes(reply)


def _end(process: multiprocessing.process.BaseProcess) -> None:
    """With any solver that it started."""
    if process.pid and hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.join()
