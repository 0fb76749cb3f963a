"""What every engine shares."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Generic, Literal, TypeVar

from msgspec import Meta, Struct

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

LARGEST = 1e12
Positive = Annotated[float, Meta(gt=0, le=LARGEST)]
NonNegative = Annotated[float, Meta(ge=0, le=LARGEST)]

TOLERANCE = 1e-6

P = TypeVar("P")
A = TypeVar("A")


class ProblemError(ValueError):
    """The problem is malformed, or the method does not take it."""


class InvalidAnswerError(ValueError):
    """An answer breaks a rule of its problem."""


class Result(Struct, Generic[A], frozen=True):
    status: Status
    answer: A | None = None  # None when the status is `infeasible` or `unknown`


class Engine(Struct, Generic[P, A], frozen=True):
    problem: type[P]
    answer: type[A]
    score: Callable[[P, A], dict[str, Any]]  # `cost` and other figures; raises InvalidAnswerError
    methods: Mapping[str, Callable[[P], Result[A]]]
