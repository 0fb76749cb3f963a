"""In which order, and how often, to replace the guards of a ring.

After Burdakov, Doherty and Kvarnström, "Optimal scheduling for replacing perimeter guarding unmanned aerial
vehicles". Neighbours are replaced about half a round apart, so one of any two is always fairly full.
"""

from typing import Annotated

from msgspec import Meta, Struct

from roost_engines.base import TOLERANCE, Engine, InvalidAnswerError, NonNegative, Positive, Result
from roost_engines.budget import Budget


class Problem(Struct, frozen=True, forbid_unknown_fields=True):
    posts: Annotated[int, Meta(ge=1, le=1_000_000)]
    spares: Annotated[int, Meta(ge=0, le=1_000_000)]
    turnaround: Positive
    full: Positive
    drain: Positive
    reserve: NonNegative
    gapless: bool = False

    def __post_init__(self) -> None:
        if self.reserve >= self.full:
            raise ValueError("`reserve` must be less than `full`")

    @property
    def away(self) -> int:
        """How many vehicles may be in their turnaround at once. The paper lets one post stand empty."""
        return self.spares + (0 if self.gapless else 1)

    @property
    def longest_interval(self) -> float:
        return (self.full - self.reserve) / (self.drain * self.posts)


class Answer(Struct, frozen=True):
    order: list[int]
    interval: Positive


def replacement_order(posts: int) -> list[int]:
    if posts % 2:
        return [2 * turn % posts for turn in range(posts)]
    half = range(posts // 2)
    evens = [turn + 1 if turn % 2 else -turn for turn in half]
    odds = [-turn if turn % 2 else turn + 1 for turn in half]
    return [post % posts for post in evens + odds]


def solve(problem: Problem, _budget: Budget | None = None) -> Result[Answer]:
    if problem.turnaround * (1 - TOLERANCE) > problem.away * problem.longest_interval:
        return Result("infeasible")
    interval = min(problem.turnaround / problem.away, problem.longest_interval)
    return Result("optimal", Answer(replacement_order(problem.posts), interval))


def score(problem: Problem, answer: Answer) -> dict[str, float]:
    posts = problem.posts
    if sorted(answer.order) != list(range(posts)):
        raise InvalidAnswerError(f"`order` must list each post from 0 to {posts - 1} once")
    if answer.interval * problem.away < problem.turnaround * (1 - TOLERANCE):
        raise InvalidAnswerError(f"no vehicle is ready every {answer.interval:g}")
    if answer.interval > problem.longest_interval * (1 + TOLERANCE):
        raise InvalidAnswerError(f"at an interval of {answer.interval:g} a vehicle falls below the reserve")
    turns = sorted(range(posts), key=answer.order.__getitem__)
    apart = (abs(turns[post] - turns[post - 1]) for post in range(posts))
    cost = problem.drain * answer.interval * max(max(turns_apart, posts - turns_apart) for turns_apart in apart)
    return {"tracking_charge": problem.full - cost, "cost": cost}


ENGINE = Engine(Problem, Answer, score, {"default": solve})
