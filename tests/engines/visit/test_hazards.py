import math
from itertools import pairwise

import numpy as np
import pytest

from roost_engines.base import ProblemError
from roost_engines.budget import Limits
from roost_engines.papers.generators import generate
from roost_engines.solving import read, solve
from roost_engines.visit import with_matrix
from roost_engines.visit.risk import Field, Hazard, Risk

DISC = {"at": [50, 0], "radius": 10}


def across(*hazards, **rest):
    places = {"vehicles": [{"id": "v", "at": [0, 0]}], "sites": [{"id": "s", "at": [100, 0]}]}
    return {"kind": "visit", "return": False, "hazards": list(hazards), **places, **rest}


def in_order(problem, limits):
    return {"routes": {"v": ["s"]}}


@pytest.mark.parametrize(
    ("problem", "cost", "points"),
    [
        (across(), 20, 2),
        (across(DISC), 0.2 * (2 * math.hypot(40, 10) + 20), 4),
        (across(DISC | {"risk": 0.01}), 20 + 0.8 * 0.01 * 20, 2),
        (across(DISC | {"risk": 0.01}, DISC | {"risk": 0.01}), 20 + 0.8 * (1 - 0.99**2) * 20, 2),
        (across(DISC, kappa=1), 100, 2),
        (across(DISC | {"risk": 0.01}, max_edge=10), 0.2 * (2 * math.hypot(40, 10) + 20), 4),
    ],
)
def test_a_leg_takes_the_cheapest_way(problem, cost, points):
    found = solve(problem, in_order)
    assert (found["cost"], len(found["paths"]["v"])) == (pytest.approx(cost), points)


def test_the_field_is_the_papers_formula_averaged_along_the_line():
    def step(a, b, c):
        return (1 + (a - b) / math.sqrt(c**2 + (a - b) ** 2)) / 2

    def risk(x):
        safety = 1.0
        for at, reach in (((30, 4, 0), 25), ((45, -3, 0), 7)):
            d = math.dist((x, 0, 2), at)
            safety *= 1 - (1 - step(d, reach, 5)) * step(d, 0.1 * reach, 1) * step(math.asin(2 / d), 0.17, 0.1)
        return 1 - safety

    mean = np.mean([(risk(a) + risk(b)) / 2 for a, b in pairwise(np.linspace(0, 60, 60))])
    field = Risk([Hazard((30, 4), 25), Hazard((45, -3), 7)], Field())
    assert field.costs(0j, np.array([0j, 60 + 0j])) == pytest.approx([0, 60 * (0.2 + 0.8 * mean)])


def test_the_paths_cost_what_the_solution_says_and_a_matrix_gives_the_same():
    problem = generate("visit", 3)
    found = solve(problem, "default", Limits(work=200))
    risk = Risk(read(problem)[1].hazards, Field())
    costs = [
        sum(risk.costs(complex(*a), np.array([complex(*b)]))[0] for a, b in pairwise(path))
        for path in found["paths"].values()
    ]
    assert (found["status"], found["cost"]) == ("optimal", pytest.approx(max(costs)))
    assert solve(with_matrix(problem), "default", Limits(work=200))["cost"] == pytest.approx(found["cost"])


@pytest.mark.parametrize(
    ("problem", "complaint"),
    [
        (across(DISC | {"risk": 2}), "risk"),
        (across(DISC | {"radius": 0}), "radius"),
        (across(DISC, matrix=[[0, 1], [1, 0]]), "not both"),
        (across(hazards=None, kappa=0.5), "`kappa` needs `hazards`"),
        (across(DISC, max_edge=1), "no way from 'v' to 's'"),
        (across(DISC, field={"spacing": 1e-6}), "spacing"),
        (across(*[DISC] * 250), "at most 1,000"),
        (across(*[DISC] * 200), "fewer hazards"),
    ],
)
def test_bad_hazards_are_refused(problem, complaint):
    with pytest.raises(ProblemError, match=complaint):
        solve(problem, in_order)
