import json
import math
import random
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from roost_engines import search
from roost_engines.base import InvalidAnswerError, ProblemError
from roost_engines.budget import Limits
from roost_engines.solving import solve

EXAMPLES = sorted((Path(__file__).parents[3] / "examples" / "problems").glob("search-*.json"))
METHODS = ["default", "rsa"]


def problem(grid, **changes):
    return {"kind": "search", "grid": grid, "cell": 10, "swath": 10, "base": [0, 5], "range": 1000} | changes


def solved(given, method="default", work=60, seed=0):
    solution = solve(given, method, Limits(work=work, seed=seed))
    assert "failed" not in solution, solution["failed"]
    return solution


def centres(given):
    cells = [(c, r) for r, row in enumerate(given["grid"]) for c, mark in enumerate(row) if mark == "0"]
    return [((c + 0.5) * given["cell"], (r + 0.5) * given["cell"]) for c, r in cells]


def sweeps_all(given, routes):
    left = np.array([complex(*centre) for centre in centres(given)])
    for a, b in (leg for flight in routes for leg in pairwise(complex(*point) for point in flight)):
        share = ((left - a) / (b - a)).real.clip(0, 1) if a != b else 0
        left = left[abs(left - a - share * (b - a)) > given["swath"] / 2 + 1e-6]
    return not len(left)


def random_problem(seed):
    chance = random.Random(seed)
    rows, columns, share = chance.randint(1, 20), chance.randint(1, 20), chance.choice([0.05, 0.3, 0.7, 1])
    grid = ["".join("0" if chance.random() < share else "1" for _ in range(columns)) for _ in range(rows)]
    base = chance.choice([[5, 5], [columns * 5, rows * 5], [-30, 40], [4000, -3000]])
    given = problem([*grid, "0" * columns], swath=chance.choice([0.5, 7, 10, 20, 37, 150]), base=base)
    least = max(1, 2 * max(math.dist(base, centre) for centre in centres(given)) - given["swath"])
    return given | {"range": least + chance.choice([0, 5, 100, 10_000])}


@pytest.mark.parametrize("seed", range(60))
def test_plans_are_valid_and_the_default_is_never_longer(seed):
    given = random_problem(seed)
    default, rsa = (solved(given, method) for method in METHODS)
    assert sweeps_all(given, default["routes"])
    assert sweeps_all(given, rsa["routes"])
    assert default["cost"] <= rsa["cost"] + 1e-6


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(10))
def test_a_spent_budget_still_gives_a_plan(seed, method):
    assert solved(random_problem(seed), method, work=0.001)["cost"] >= 0


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_default_beats_rsa_on_the_examples(path):
    given = json.loads(path.read_text())
    assert solved(given, work=200)["cost"] < solved(given, "rsa")["cost"]


@pytest.mark.parametrize(
    ("given", "cost", "flights"),
    [
        (problem(["11"]), 0, 0),
        (problem(["01"]), 0, 1),
        (problem(["1110", "1111"], range=60), 60, 1),
        (problem(["0000"]), 60, 1),
    ],
)
def test_proven_optima(given, cost, flights):
    solution = solved(given)
    assert (solution["status"], solution["cost"], solution["flights"]) == ("optimal", pytest.approx(cost), flights)


def test_two_cells_on_either_side_take_a_flight_each():
    solution = solved(problem(["0111110"], base=[35, 5], range=50))
    assert (solution["status"], solution["cost"], solution["flights"]) == ("feasible", pytest.approx(100), 2)


def test_a_long_band_takes_only_its_corners():
    solution = solved(problem(["0" * 100] * 8, swath=38, base=[-50, 40], range=5000))
    assert sum(map(len, solution["routes"])) <= 8


@pytest.mark.parametrize("method", METHODS)
def test_a_cell_out_of_reach(method):
    assert solved(problem(["1110"], range=59.99), method)["status"] == "infeasible"


def test_rsa_spaces_whole_lanes_evenly():
    (flight,) = solved(problem(["00000"] * 3, base=[0, 0]), "rsa")["routes"]
    assert np.allclose(flight, [(0, 0), (5, 10), (45, 10), (45, 20), (5, 20), (0, 0)])


def test_rsa_merges_a_zone_that_lies_in_the_rectangle_of_another():
    ring = ["000000", "011110", "010110", "011110", "000000"]
    assert solved(problem(ring), "rsa")["cost"] == pytest.approx(solved(problem(["000000"] * 5), "rsa")["cost"])


def test_only_rsa_is_limited_in_lanes():
    given = problem(["00", "00"], swath=1e-5, range=1e9)
    with pytest.raises(ProblemError, match="lanes"):
        solved(given, "rsa")
    assert solved(given)["cost"] < 50


def test_one_seed_gives_one_answer():
    given = json.loads(EXAMPLES[0].read_text())
    first, again, other = (solved(given, seed=seed)["routes"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"grid": []}, "at least one cell"),
        ({"grid": ["01", "0"]}, "row 1"),
        ({"grid": ["0x1"]}, "'x'"),
        ({"grid": [[0, 1]]}, "grid"),
        ({"grid": ["1"] * 2001}, "2,000 rows"),
        ({"grid": ["0" * 1000] * 301}, "300,000 missed"),
        ({"grid": ["1" * 1000] * 1001}, "1,000,000 cells"),
        ({"swath": math.nan}, "swath"),
        ({"cell": 0}, "cell"),
        ({"range": math.inf}, "range"),
        ({"base": [1e9, 0]}, "origin"),
        ({"speed": 3}, "speed"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ProblemError, match=words):
        solve(problem(["01"]) | changes)


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ([], "still missed"),
        ([[(0, 5), (29.99, 5), (0, 5)]], "row 0, column 3"),
        ([[(0, 5)]], "fewer than two"),
        ([[(0, 5), (30, 5)]], "base"),
        ([[(30, 5), (0, 5)]], "base"),
        ([[(0, 5), (36, 5), (0, 5)]], "range"),
        ([[(0, 5), (math.nan, 5), (0, 5)]], "range"),
    ],
)
def test_score_catches(routes, words):
    with pytest.raises(InvalidAnswerError, match=words):
        search.score(search.Problem(["1110"], 10, 10, (0, 5), 70), search.Answer(routes))


def test_score_agrees_with_measuring_each_cell():
    chance = random.Random(0)
    for _ in range(400):
        given = problem(["1111", "1101", "1111"], swath=chance.choice([3, 10, 20]))
        routes = [[(0, 5), *((5 * chance.randint(-2, 9), 5 * chance.randint(-2, 7)) for _ in range(2)), (0, 5)]]
        typed = search.Problem(given["grid"], 10, given["swath"], (0, 5), 1000)
        if sweeps_all(given, routes):
            search.score(typed, search.Answer(routes))
        else:
            with pytest.raises(InvalidAnswerError):
                search.score(typed, search.Answer(routes))


def test_importing_loads_nothing_heavy():
    code = "import sys, roost_engines.search; assert not {'numba', 'scipy', 'highspy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
