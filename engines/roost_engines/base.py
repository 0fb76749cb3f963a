"""What every engine shares."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Generic, Literal, TypeVar

from msgspec import Meta, Struct

from roost_engines.budget import Budget

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

LARGEST = 1e12
Positive = Annotated[float, Meta(gt=0, le=LARGEST)]
NonNegative = Annotated[float, Meta(ge=0, le=LARGEST)]
Coordinate = Annotated[float, Meta(ge=-LARGEST, le=LARGEST)]
Point = tuple[Coordinate, Coordinate]
Id = Annotated[str, Meta(min_length=1)]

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
    problem: type[P]  # refuses, with ValueError, what no method could take
    answer: type[A]
    score: Callable[[P, A], Mapping[str, Any]]  # `cost` and other figures; raises InvalidAnswerError
    methods: Mapping[str, Callable[[P, Budget], Result[A]]]  # with one named "default"
    warm_up: Callable[[str], None] = lambda _method: None  # loads and compiles, before a method's clock starts


def require_distinct(what: str, ids: Iterable[str]) -> None:
    for name, count in Counter(ids).items():
        if count > 1:
            raise ValueError(f"the id {name!r} is used {count} times among the {what}")


def require_size(method: str, what: str, count: int, most: int) -> None:
    if count > most:
        raise ProblemError(f"`{method}` takes at most {most:,} {what}, and this problem has {count:,}")
