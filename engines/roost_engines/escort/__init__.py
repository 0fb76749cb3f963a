"""Which vehicle escorts which customer when, and where each one recharges.

After Song, Kim and Morrison, "Towards Real Time Scheduling for Persistent UAV Service: A Rolling Horizon MILP
Approach, RHTA and the STAH Heuristic".
"""

import importlib
from collections.abc import Callable

from roost_engines.base import Engine, Result
from roost_engines.budget import Budget
from roost_engines.escort.horizon import advance
from roost_engines.escort.model import Answer, Job, Problem, Station, Vehicle
from roost_engines.escort.rules import score

__all__ = ["ENGINE", "Answer", "Job", "Problem", "Station", "Vehicle", "advance"]

_METHODS = ("default", "milp", "stah", "rhta", "rolling")


def _loaded_late(method: str) -> Callable[[Problem, Budget], Result[Answer]]:
    def solve(problem: Problem, budget: Budget) -> Result[Answer]:
        result: Result[Answer] = importlib.import_module(f"{__name__}.{method}").solve(problem, budget)
        return result

    return solve


def _warm_up(method: str) -> None:
    importlib.import_module(f"{__name__}.{method}")
    if method in ("default", "rolling"):
        importlib.import_module(f"{__name__}.default").warm_up()


ENGINE = Engine(Problem, Answer, score, {method: _loaded_late(method) for method in _METHODS}, _warm_up)
