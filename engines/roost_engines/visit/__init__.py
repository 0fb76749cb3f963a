"""Share sites among vehicles so that the longest route is shortest.

After Kim, Gu and Postlethwaite, "Real-time optimal mission scheduling and flight path selection".
"""

import importlib
from collections.abc import Callable
from functools import cache, partial

from roost_engines.base import Engine, Result
from roost_engines.budget import Budget
from roost_engines.visit.problem import Answer, Problem, Site, Vehicle, score, with_matrix

__all__ = ["ENGINE", "Answer", "Problem", "Site", "Vehicle", "with_matrix"]

_MODULES = {"default": "default", "milp": "milp", **dict.fromkeys(("h1", "h2", "h3", "h4"), "heuristics")}


@cache
def _load(method: str) -> Callable[[Problem, Budget], Result[Answer]]:
    """Late, because Numba and HiGHS are slow to import."""
    module = importlib.import_module(f"{__name__}.{_MODULES[method]}")
    if method == "default":
        module.warm_up()
    function: Callable[[Problem, Budget], Result[Answer]] = getattr(module, method)
    return function


def _run(method: str, problem: Problem, budget: Budget) -> Result[Answer]:
    if len(problem.sites) > len(problem.vehicles) * problem.room:
        return Result("infeasible")
    if not problem.sites:
        return Result("optimal", Answer({vehicle.id: [] for vehicle in problem.vehicles}))
    return _load(method)(problem, budget)


def _warm_up(method: str) -> None:
    _load(method)


ENGINE = Engine(Problem, Answer, score, {method: partial(_run, method) for method in _MODULES}, _warm_up)
