"""From a problem as JSON to its solution as JSON. Every answer is checked and scored apart from its method."""

import importlib
from collections.abc import Mapping
from typing import Any

import msgspec

from roost_engines import plugins
from roost_engines.base import Engine, InvalidAnswerError, ProblemError, Result
from roost_engines.budget import Budget, Limits

KINDS = ("refuel", "shuffle", "escort", "visit", "search", "perimeter")
DEFAULT_SECONDS = 5.0

Json = dict[str, Any]


def engine_of(kind: str) -> Engine[Any, Any]:
    engine: Engine[Any, Any] = importlib.import_module(f"roost_engines.{kind}").ENGINE
    return engine


def prepare(kind: str, method: str | plugins.Method) -> None:
    """Find the method, and do its loading and compiling now. Raises ProblemError if there is none."""
    engine = engine_of(kind)
    if not isinstance(method, str) and not callable(method):
        raise ProblemError(f"expected a method's name or a function, found a {type(method).__name__}")
    if callable(method) or plugins.is_plugin(method):
        plugins.find(method)
    elif method in engine.methods:
        engine.warm_up(method)
    else:
        choices = ", ".join(engine.methods)
        raise ProblemError(f"`{kind}` has no method {method!r}; expected one of {choices}, or module:function")


def read(problem: object) -> tuple[str, Any]:
    """Its kind, and the problem in its engine's own type."""
    if not isinstance(problem, Mapping) or problem.get("kind") not in KINDS:
        raise ProblemError(f"expected an object whose `kind` is one of {', '.join(KINDS)}")
    fields = {key: value for key, value in problem.items() if key != "kind"}
    try:
        return problem["kind"], msgspec.convert(fields, engine_of(problem["kind"]).problem)
    except msgspec.ValidationError as error:
        raise ProblemError(str(error)) from None


def solve(problem: Mapping[str, Any], method: str | plugins.Method = "default", limits: Limits | None = None) -> Json:
    kind, typed = read(problem)
    prepare(kind, method)
    engine, limits = engine_of(kind), limits or Limits()
    if limits.seconds is None and limits.work is None:
        limits = msgspec.structs.replace(limits, seconds=DEFAULT_SECONDS if method == "default" else 60.0)
    name, budget = plugins.label(method), Budget(limits)
    try:
        if plugins.is_plugin(method):
            result: Result[Any] = plugins.run(method, problem, limits, engine.answer)
        else:
            result = engine.methods[name](typed, budget)
        solution = {"status": result.status, "method": name, "seconds": budget.elapsed}
        if result.answer is None:
            return solution
        return {**solution, **msgspec.to_builtins(result.answer), **engine.score(typed, result.answer)}
    except (InvalidAnswerError, plugins.FailedError) as error:
        cause = f"its answer is invalid: {error}" if isinstance(error, InvalidAnswerError) else str(error)
        return {"status": "unknown", "method": name, "seconds": budget.elapsed, "failed": cause}
