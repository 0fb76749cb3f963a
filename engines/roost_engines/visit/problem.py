"""The problem, its answer, and the rules between them."""

from collections import Counter
from itertools import pairwise
from math import dist, isclose
from typing import Annotated

from msgspec import Meta, Struct, field

from roost_engines.base import TOLERANCE, Id, InvalidAnswerError, NonNegative, Point, require_distinct


class Vehicle(Struct, frozen=True, forbid_unknown_fields=True):
    id: Id
    at: Point | None = None


class Site(Struct, frozen=True, forbid_unknown_fields=True):
    id: Id
    at: Point | None = None


class Problem(Struct, frozen=True, forbid_unknown_fields=True):
    vehicles: Annotated[list[Vehicle], Meta(min_length=1)]
    sites: list[Site]
    returns: bool = field(name="return")
    max_sites: Annotated[int, Meta(ge=0)] | None = None
    matrix: list[list[NonNegative]] | None = None  # vehicles first, then sites

    def __post_init__(self) -> None:
        require_distinct("vehicles", (vehicle.id for vehicle in self.vehicles))
        require_distinct("sites", (site.id for site in self.sites))
        if self.matrix is not None:
            _check_matrix(self.matrix, len(self.vehicles), len(self.sites))
        elif lost := [place.id for place in self.places if place.at is None]:
            raise ValueError(f"{lost[0]!r} needs `at`, since there is no `matrix`")

    @property
    def places(self) -> list[Vehicle | Site]:
        return [*self.vehicles, *self.sites]

    @property
    def points(self) -> list[Point]:
        return [place.at for place in self.places if place.at is not None]

    @property
    def room(self) -> int:
        """The most sites that one route can hold."""
        return len(self.sites) if self.max_sites is None else min(self.max_sites, len(self.sites))


class Answer(Struct, frozen=True):
    routes: dict[str, list[str]]


def _check_matrix(matrix: list[list[float]], vehicles: int, sites: int) -> None:
    size = vehicles + sites
    if len(matrix) != size or any(len(row) != size for row in matrix):
        raise ValueError(f"`matrix` must be {size} by {size}: the vehicles, then the sites")
    if any(matrix[start][start] for start in range(vehicles)):
        raise ValueError("`matrix` must have 0 from each vehicle to itself")
    for a, (row, column) in enumerate(zip(matrix, zip(*matrix, strict=True), strict=True)):
        if tuple(row) == column:
            continue
        for b in range(a):
            if not isclose(row[b], column[b], rel_tol=TOLERANCE, abs_tol=TOLERANCE**2):
                raise ValueError(f"`matrix` must be symmetric: [{a}][{b}] is {row[b]}, [{b}][{a}] is {column[b]}")


def score(problem: Problem, answer: Answer) -> dict[str, float]:
    starts = {vehicle.id: row for row, vehicle in enumerate(problem.vehicles)}
    rows = {site.id: row for row, site in enumerate(problem.sites, len(starts))}
    _check_visits(problem, answer)
    matrix, points = problem.matrix, problem.points
    lengths = [0.0]
    for vehicle, sites in answer.routes.items():
        if vehicle not in starts:
            raise InvalidAnswerError(f"there is no vehicle {vehicle!r}")
        if len(sites) > problem.room:
            raise InvalidAnswerError(f"{vehicle!r} has {len(sites)} sites, and `max_sites` is {problem.max_sites}")
        path = [starts[vehicle], *(rows[site] for site in sites)]
        legs = pairwise([*path, path[0]] if problem.returns else path)
        lengths.append(sum(matrix[a][b] if matrix else dist(points[a], points[b]) for a, b in legs))
    return {"cost": max(lengths), "total": sum(lengths)}


def _check_visits(problem: Problem, answer: Answer) -> None:
    visits = Counter(site for sites in answer.routes.values() for site in sites)
    for site in problem.sites:
        if (count := visits.pop(site.id, 0)) != 1:
            raise InvalidAnswerError(f"the site {site.id!r} is visited {count} times")
    if visits:
        raise InvalidAnswerError(f"there is no site {min(visits)!r}")
