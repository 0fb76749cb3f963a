"""From a problem as JSON to its solution as JSON."""

import importlib
import time
from collections.abc import Mapping
from typing import Any

import msgspec

from roost_engines.base import Engine, ProblemError

KINDS = ("perimeter",)


def solve(problem: Mapping[str, Any], method: str = "default") -> dict[str, Any]:
    if not isinstance(problem, Mapping) or problem.get("kind") not in KINDS:
        raise ProblemError(f"a problem is an object whose `kind` is one of: {', '.join(KINDS)}")
    engine: Engine[Any, Any] = importlib.import_module(f"roost_engines.{problem['kind']}").ENGINE
    if method not in engine.methods:
        raise ProblemError(f"no method `{method}`; choose from: {', '.join(engine.methods)}")
    try:
        typed = msgspec.convert({key: value for key, value in problem.items() if key != "kind"}, engine.problem)
    except msgspec.ValidationError as error:
        raise ProblemError(str(error)) from None
    began = time.perf_counter()
    result = engine.methods[method](typed)
    solution = {"status": result.status, "method": method, "seconds": time.perf_counter() - began}
    if result.answer is None:
        return solution
    return {**solution, **msgspec.to_builtins(result.answer), **engine.score(typed, result.answer)}
