"""Solving is an effect, and its result an input. Tasks leave questions here and collect the answers in later rounds."""

import itertools
from collections.abc import Callable
from typing import Any

from msgspec import Struct

from roost_protocol.links import Link

Json = dict[str, Any]

_SERIALS_PER_EPOCH = 10**9
_THOROUGH = 20  # times the work, for a method that is not ours to tune


class Solve(Struct, frozen=True):
    ticket: int
    pose: Callable[[], Json]  # builds the problem, which may take time too; it can be pickled
    method: str
    work: float


class Solved(Struct, frozen=True):
    ticket: int
    solution: Json


class EngineRequests:
    def __init__(self, epoch: int) -> None:
        self.serials = itertools.count((epoch - 1) * _SERIALS_PER_EPOCH + 1)  # none is given twice, across restarts
        self._asked: list[Solve] = []
        self._answers: dict[int, Json] = {}
        self.unanswered: set[int] = set()

    def ask(self, pose: Callable[[], Json], method: str, work: float) -> int:
        solve = Solve(next(self.serials), pose, method, work if method == "default" else work * _THOROUGH)
        self._asked.append(solve)
        self.unanswered.add(solve.ticket)
        return solve.ticket

    def answer(self, ticket: int | None) -> Json | None:
        """Each answer is there for one round."""
        return self._answers.get(ticket or 0)

    def deliver(self, solved: Solved) -> None:
        self._answers[solved.ticket] = solved.solution
        self.unanswered.discard(solved.ticket)

    def end_round(self) -> list[Solve]:
        asked, self._asked, self._answers = self._asked, [], {}
        return asked


def failure(solution: Json) -> str | None:
    if "cost" in solution:
        return None
    return f"the method {solution['method']} " + (
        f"failed: {solution['failed']}" if "failed" in solution else "found no plan"
    )


Solver = Link[Solve, Solved]
