"""In which order one tanker serves a queue of vehicles that cannot wait for ever.

After Jin, Shima and Schumacher, "Optimal Scheduling for Refueling Multiple Autonomous Aerial Vehicles", sections II
and IV.
"""

import importlib

from roost_engines.base import Engine, Result
from roost_engines.budget import Budget
from roost_engines.refuel import default
from roost_engines.refuel.model import Answer, Problem, Vehicle, score

__all__ = ["ENGINE", "Answer", "Problem", "Vehicle"]


def _dp(problem: Problem, budget: Budget) -> Result[Answer]:
    from roost_engines.refuel import dp  # only this method needs NumPy

    return dp.solve(problem, budget)


def _warm_up(method: str) -> None:
    if method == "dp":
        importlib.import_module("roost_engines.refuel.dp")


ENGINE = Engine(Problem, Answer, score, {"default": default.solve, "dp": _dp}, _warm_up)
