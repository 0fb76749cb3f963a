"""How to turn one line of vehicles into another, moving one vehicle at a time.

After Jin, Shima and Schumacher, "Optimal Scheduling for Refueling Multiple Autonomous Aerial Vehicles", section III.
"""

from collections.abc import Callable

from roost_engines.base import Engine, Result
from roost_engines.budget import Budget
from roost_engines.shuffle import fewest, paper
from roost_engines.shuffle.model import Answer, Move, Problem, Step, distance, score

__all__ = ["ENGINE", "Answer", "Move", "Problem", "distance"]


def _method(sort: Callable[[list[int], Budget], list[Step] | None]) -> Callable[[Problem, Budget], Result[Answer]]:
    """With each vehicle named by its place in the target, to shuffle is to sort."""

    def method(problem: Problem, budget: Budget) -> Result[Answer]:
        if set(problem.start) != set(problem.to):
            return Result("infeasible")
        places = {vehicle: place for place, vehicle in enumerate(problem.to)}
        line = [places[vehicle] for vehicle in problem.start]
        least = len(line) - len(fewest.longest_rising(line))
        steps = sort(line, budget)
        if steps is None:
            return Result("unknown")
        moves = [Move(problem.to[vehicle], place) for vehicle, place in steps]
        return Result("optimal" if len(moves) == least else "feasible", Answer(moves))

    return method


ENGINE = Engine(
    Problem,
    Answer,
    score,
    {
        "default": _method(fewest.sort),
        "one": _method(paper.one),
        "two": _method(paper.two),
        "three": _method(paper.three),
    },
)
