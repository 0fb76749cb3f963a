"""Flights over the cells that a search has missed.

After Peng, Lin and Chen, "Online schedule for autonomy of multiple unmanned aerial vehicles".
"""

from roost_engines.base import Engine, Result
from roost_engines.budget import Budget, Limits
from roost_engines.search.problem import Answer, Problem
from roost_engines.search.scoring import score

__all__ = ["ENGINE", "Answer", "Problem"]


def _default(problem: Problem, budget: Budget) -> Result[Answer]:
    from roost_engines.search import default

    return default.solve(problem, budget)


def _rsa(problem: Problem, budget: Budget) -> Result[Answer]:
    from roost_engines.search import rsa

    return rsa.solve(problem, budget)


def _warm_up(method: str) -> None:
    reaches_every_step = Problem(["0010", "0111", "1100"], cell=10, swath=10, base=(0, 0), range=100)
    ENGINE.methods[method](reaches_every_step, Budget(Limits(work=3)))


ENGINE: Engine[Problem, Answer] = Engine(Problem, Answer, score, {"default": _default, "rsa": _rsa}, _warm_up)
