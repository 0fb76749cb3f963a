"""The problem, its answer, and the rules between them."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from math import dist, inf, isclose
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta, Struct

from roost_engines.base import (
    TOLERANCE,
    Id,
    InvalidAnswerError,
    NonNegative,
    Point,
    Positive,
    ProblemError,
    require_distinct,
    require_size,
)
from roost_engines.visit.graph import Graph, Ways
from roost_engines.visit.risk import KAPPA, Field, Floats, Hazard, Points, Risk, Share

MOST_NODES = 1_000
MOST_RISK_TESTS = 30_000_000  # of one edge, or one sample of it, against one hazard
_MOST_SAMPLES_AT_ONCE = 1_000_000
_WITH_HAZARDS = ("kappa", "field", "max_edge")


class Vehicle(Struct, frozen=True, forbid_unknown_fields=True):
    id: Id
    at: Point | None = None


class Site(Struct, frozen=True, forbid_unknown_fields=True):
    id: Id
    at: Point | None = None


class Problem(Struct, frozen=True, forbid_unknown_fields=True, dict=True):
    vehicles: Annotated[list[Vehicle], Meta(min_length=1)]
    sites: list[Site]
    returns: bool = msgspec.field(name="return")
    max_sites: Annotated[int, Meta(ge=0)] | None = None
    matrix: list[list[NonNegative]] | None = None  # vehicles first, then sites
    hazards: list[Hazard] | None = None
    kappa: Share | None = None  # the weight of length against risk
    field: Field | None = None
    max_edge: Positive | None = None  # the paper's alpha

    def __post_init__(self) -> None:
        require_distinct("vehicles", (vehicle.id for vehicle in self.vehicles))
        require_distinct("sites", (site.id for site in self.sites))
        if self.matrix is not None:
            _check_matrix(self.matrix, len(self.vehicles), len(self.sites))
        elif lost := [place.id for place in self.places if place.at is None]:
            raise ValueError(f"{lost[0]!r} needs `at`, since there is no `matrix`")
        if self.hazards is not None:
            self._check_graph(self.hazards)
        elif stray := [key for key in _WITH_HAZARDS if getattr(self, key) is not None]:
            raise ValueError(f"`{stray[0]}` needs `hazards`")

    def _check_graph(self, hazards: list[Hazard]) -> None:
        if self.matrix is not None:
            raise ValueError("give `hazards` or a `matrix`, and not both")
        require_size("hazards", "places and corners", len(self.places) + 4 * len(hazards), MOST_NODES)
        lengths = abs(self._nodes[:, None] - self._nodes)
        samples = np.maximum(3, lengths / self.field.spacing) if self.field else np.ones_like(lengths)
        if len(hazards) * samples.sum() / 2 > MOST_RISK_TESTS or samples.sum(axis=1).max() > _MOST_SAMPLES_AT_ONCE:
            way_out = "widen `field.spacing`, which is 1 by default" if self.field else "give fewer hazards or sites"
            raise ValueError(f"the lines among the `hazards` would take too long to measure; {way_out}")

    @cached_property
    def _risk(self) -> Risk:
        return Risk(self.hazards or [], self.field, KAPPA if self.kappa is None else self.kappa)

    @cached_property
    def _nodes(self) -> Points:
        return np.concatenate([[complex(*at) for at in self.points], self._risk.corners])

    @cached_property
    def ways(self) -> Ways:
        """The cheapest between each two places, among the `hazards`."""

        def line_costs(point: complex, others: Points) -> Floats:
            costs = self._risk.costs(point, others)
            return np.where(costs < (self.max_edge or inf), costs, inf)

        ways = Graph(self._nodes, line_costs).among_first(len(self.places))
        if (cut_off := np.flatnonzero(ways.costs[0] == inf)).size:
            apart = f"{self.places[0].id!r} to {self.places[cut_off[0]].id!r}"
            raise ProblemError(f"`max_edge` leaves no way from {apart}; raise it")
        return ways

    @cached_property
    def leg_costs(self) -> list[list[float]] | None:
        """Between each two places. None where a leg costs its straight length."""
        return self.matrix if self.hazards is None else self.ways.costs.tolist()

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


def with_matrix(problem: Mapping[str, Any]) -> dict[str, Any]:
    """The same problem, as JSON, with any `hazards` worked out into a `matrix`."""
    typed = msgspec.convert({key: value for key, value in problem.items() if key != "kind"}, Problem)
    kept = {key: value for key, value in problem.items() if key not in ("hazards", *_WITH_HAZARDS)}
    return kept if typed.hazards is None else kept | {"matrix": typed.leg_costs}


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


def score(problem: Problem, answer: Answer) -> dict[str, Any]:
    starts = {vehicle.id: row for row, vehicle in enumerate(problem.vehicles)}
    rows = {site.id: row for row, site in enumerate(problem.sites, len(starts))}
    _check_visits(problem, answer)
    matrix, points = problem.leg_costs, problem.points
    lengths, paths = [0.0], {}
    for vehicle, sites in answer.routes.items():
        if vehicle not in starts:
            raise InvalidAnswerError(f"there is no vehicle {vehicle!r}")
        if len(sites) > problem.room:
            raise InvalidAnswerError(f"{vehicle!r} has {len(sites)} sites, and `max_sites` is {problem.max_sites}")
        path = [starts[vehicle], *(rows[site] for site in sites)]
        legs = list(pairwise([*path, path[0]] if problem.returns else path))
        lengths.append(sum(matrix[a][b] if matrix else dist(points[a], points[b]) for a, b in legs))
        if problem.hazards is not None:
            turns = (turn for leg in legs for turn in problem.ways.turns(*leg))
            paths[vehicle] = [list(points[path[0]]), *([turn.real, turn.imag] for turn in turns)]
    return {"cost": max(lengths), "total": sum(lengths)} | ({} if problem.hazards is None else {"paths": paths})


def _check_visits(problem: Problem, answer: Answer) -> None:
    visits = Counter(site for sites in answer.routes.values() for site in sites)
    for site in problem.sites:
        if (count := visits.pop(site.id, 0)) != 1:
            raise InvalidAnswerError(f"the site {site.id!r} is visited {count} times")
    if visits:
        raise InvalidAnswerError(f"there is no site {min(visits)!r}")
