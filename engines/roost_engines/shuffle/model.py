"""The problem, its answer, and the rules."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

from msgspec import Meta, Struct, field

from roost_engines.base import Id, InvalidAnswerError, require_distinct

Line = Annotated[list[Id], Meta(max_length=10_000)]
Step = tuple[int, int]  # a vehicle, named by its place in the target, and its index after the move


class Problem(Struct, frozen=True, forbid_unknown_fields=True):
    start: Line = field(name="from")
    to: Line

    def __post_init__(self) -> None:
        require_distinct("vehicles of `from`", self.start)
        require_distinct("vehicles of `to`", self.to)


class Move(Struct, frozen=True):
    vehicle: str
    to: int


class Answer(Struct, frozen=True):
    moves: list[Move]


def distance(before: Sequence[str], after: Sequence[str]) -> int:
    """The paper's metric D: how many left neighbours differ, and how many right ones."""
    kept = set(pairwise([None, *before, None]))
    changed = (link for link in pairwise([None, *after, None]) if link not in kept)
    return sum((left is not None) + (right is not None) for left, right in changed)


def score(problem: Problem, answer: Answer) -> dict[str, float]:
    line = list(problem.start)
    for move in answer.moves:
        if not 0 <= move.to < len(line):
            raise InvalidAnswerError(f"{move.to} is not a place in a line of {len(line)}")
        if line[move.to] == move.vehicle:
            raise InvalidAnswerError(f"{move.vehicle!r} is already at place {move.to}")
        try:
            line.remove(move.vehicle)
        except ValueError:
            raise InvalidAnswerError(f"{move.vehicle!r} is not in the line") from None
        line.insert(move.to, move.vehicle)
    if line != problem.to:
        raise InvalidAnswerError("the moves do not change `from` into `to`")
    return {"distance": distance(problem.start, problem.to), "cost": len(answer.moves)}
