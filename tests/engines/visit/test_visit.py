import json
import subprocess
import sys
from itertools import pairwise, permutations, product
from math import ceil, dist, inf
from pathlib import Path
from random import Random

import pytest

from roost_engines.base import InvalidAnswerError, ProblemError
from roost_engines.budget import Budget, Limits
from roost_engines.solving import read, solve
from roost_engines.visit import ENGINE, Answer, sets
from roost_engines.visit.annealing import Annealer
from roost_engines.visit.network import answer_of, network_of

EXAMPLES = Path(__file__).parents[3] / "examples" / "problems"
AMPLE = Limits(work=100_000)
HEURISTICS = ("h1", "h2", "h3", "h4")


def scattered(seed, vehicles, sites, returns=True, room=None, grid=1000):
    random = Random(seed)

    def places(prefix, count):
        return [{"id": f"{prefix}{n}", "at": [random.randrange(grid), random.randrange(grid)]} for n in range(count)]

    problem = {"kind": "visit", "return": returns, "vehicles": places("v", vehicles), "sites": places("s", sites)}
    return problem if room is None else {**problem, "max_sites": room}


def small(seed):
    """Any shape that brute force can take. On the small grid, points coincide."""
    random = Random(seed)
    vehicles, sites = random.randint(1, 3), random.randint(1, 6)
    room = random.choice([None, ceil(sites / vehicles), ceil(sites / vehicles) + 1])
    return scattered(seed, vehicles, sites, seed % 2 == 0, room, random.choice([3, 1000, 1000]))


def costs(problem):
    points = [place["at"] for place in problem["vehicles"] + problem["sites"]]
    return problem.get("matrix") or [[dist(a, b) for b in points] for a in points]


def with_shortcuts(problem, seed):
    """As a matrix that breaks the triangle inequality."""
    random, matrix = Random(seed), costs(problem)
    for a in range(len(matrix)):
        for b in range(a):
            matrix[a][b] = matrix[b][a] = matrix[a][b] * random.uniform(0.1, 2)
    return {**problem, "matrix": matrix}


def partitions(problem):
    vehicles, sites = len(problem["vehicles"]), len(problem["sites"])
    for owners in product(range(vehicles), repeat=sites):
        shares = [[site for site, owner in enumerate(owners, vehicles) if owner == v] for v in range(vehicles)]
        if max(map(len, shares)) <= problem.get("max_sites", sites):
            yield shares


def longest_when_ordered(problem, shares):
    c = costs(problem)
    return max(
        min(sum(c[a][b] for a, b in pairwise([o, *order] + [o] * problem["return"])) for order in permutations(own))
        for o, own in enumerate(shares)
    )


def optimum(problem):
    return min(longest_when_ordered(problem, shares) for shares in partitions(problem))


def largest_measure(method, c, shares):
    values = [0]
    for o, own in enumerate(shares):
        values += [c[o][j] * (2 if method == "h3" else 1) for j in own]
        if method == "h2":
            values += [c[j][k] for j, k in permutations(own, 2)]
        if method == "h3":
            values += [c[o][j] + c[j][k] for j, k in permutations(own, 2)]
        if method == "h4":
            values += [c[i][j] + c[j][k] for i, j, k in permutations([o, *own], 3)]
    return max(values)


@pytest.mark.parametrize(("method", "seed"), [*product(["default"], range(40)), *product(["milp"], range(10))])
def test_exact_methods_prove_the_optimum(method, seed):
    problem = small(seed)
    solution = solve(problem, method, AMPLE)
    assert solution["status"] == "optimal"
    assert solution["cost"] == pytest.approx(optimum(problem))


@pytest.mark.parametrize("seed", range(40))
def test_the_search_over_sets_is_exact_by_itself(seed):
    problem = small(seed)
    typed, best = read(problem)[1], optimum(problem)
    network = network_of(typed)
    routes = sets.routes_within(network, best + 1e-6, Budget(AMPLE), until=1)
    assert ENGINE.score(typed, answer_of(typed, routes))["cost"] == pytest.approx(best, abs=1e-6)
    assert not best or sets.routes_within(network, best - 1e-6, Budget(AMPLE), until=1) is None


@pytest.mark.parametrize("seed", range(40))
def test_shortcuts_in_a_matrix_mislead_no_proof(seed):
    problem = with_shortcuts(small(seed), seed)
    assert solve(problem, limits=Limits(work=20))["cost"] == pytest.approx(optimum(problem))
    hasty = solve(problem, limits=Limits(work=0.001))
    assert hasty["status"] == "feasible" or hasty["cost"] == pytest.approx(optimum(problem))


@pytest.mark.parametrize(("method", "seed"), list(product(HEURISTICS, range(10))))
def test_heuristics_minimise_their_measure_and_then_order_optimally(method, seed):
    problem = small(seed)
    solution, c = solve(problem, method, AMPLE), costs(problem)
    shares = [[len(problem["vehicles"]) + int(site[1:]) for site in route] for route in solution["routes"].values()]
    least = min(largest_measure(method, c, other) for other in partitions(problem))
    assert largest_measure(method, c, shares) == pytest.approx(least)
    assert solution["cost"] == pytest.approx(longest_when_ordered(problem, shares))


@pytest.mark.parametrize(("method", "room"), list(product(HEURISTICS, (2, 3, 4))))
def test_heuristics_keep_their_worst_ratios(method, room):
    ratio = {"h1": 2 * room - 1, "h2": room, "h3": {2: 2, 3: 2, 4: 3}[room], "h4": ceil((room + 1) / 2)}[method]
    for seed in range(3):
        problem = scattered(seed, 2, 2 * room, method in ("h3", "h4"), room)
        assert solve(problem, method, AMPLE)["cost"] <= ratio * solve(problem, limits=AMPLE)["cost"] + 1e-6


def test_ordering_cuts_off_subtours():
    problem = scattered(1, 1, 15)
    assert solve(problem, "h1", AMPLE)["cost"] == pytest.approx(solve(problem, limits=AMPLE)["cost"])


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("visit-*.json")), ids=lambda path: path.stem)
def test_the_papers_sizes_are_proven_within_a_thousand_units(path):
    assert solve(json.loads(path.read_text()), limits=Limits(work=1000))["status"] == "optimal"


def test_a_far_site_ends_the_search_and_the_other_routes_are_still_short():
    problem = scattered(0, 2, 30)
    problem["vehicles"] = [{"id": "here", "at": [0, 0]}, {"id": "there", "at": [1e6, 0]}]
    alone = solve({**problem, "vehicles": problem["vehicles"][:1]}, limits=Limits(work=100))["cost"]
    problem["sites"].append({"id": "far", "at": [1.1e6, 0]})
    budget, typed = Budget(AMPLE), read(problem)[1]
    result = ENGINE.methods["default"](typed, budget)
    assert result.status == "optimal"
    assert budget.work_done < 100
    assert ENGINE.score(typed, result.answer) == pytest.approx({"cost": 2e5, "total": 2e5 + alone})


@pytest.mark.parametrize(("vehicles", "sites", "room"), [(1, 60, None), (6, 60, 10), (50, 300, None), (50, 21, 1)])
@pytest.mark.parametrize("returns", [True, False])
def test_the_default_keeps_to_its_work_and_repeats_itself(vehicles, sites, room, returns):
    typed = read(with_shortcuts(scattered(0, vehicles, sites, returns, room), 0))[1]
    budgets = [Budget(Limits(work=30, seed=7)) for _ in range(2)]
    first, second = (ENGINE.methods["default"](typed, budget) for budget in budgets)
    assert first == second
    assert ENGINE.score(typed, first.answer)["cost"] > 0
    assert budgets[0].work_done < 33


@pytest.mark.parametrize("method", ["milp", *HEURISTICS])
def test_paper_methods_repeat_themselves_when_work_runs_out(method):
    first, second = (solve(scattered(0, 3, 9, room=3), method, Limits(work=30)) for _ in range(2))
    assert "failed" not in first
    assert first["status"] != "optimal"
    assert first.get("routes") == second.get("routes")


@pytest.mark.parametrize("method", ENGINE.methods)
def test_edge_cases(method):
    assert solve(scattered(0, 2, 0), method)["cost"] == 0
    assert solve(scattered(0, 2, 4, grid=1), method)["cost"] == 0
    assert solve(scattered(0, 2, 5, room=2), method)["status"] == "infeasible"
    assert "failed" not in solve(scattered(0, 5, 2), method)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"speed": 1}, "unknown field"),
        ({"vehicles": []}, "length >= 1"),
        ({"max_sites": -1}, "max_sites"),
        ({"sites": [{"id": "s"}]}, "needs `at`"),
        ({"sites": [{"id": "s", "at": [0, float("nan")]}]}, "at"),
        ({"sites": [{"id": "s", "at": [0, 0]}] * 2}, "used 2 times"),
        ({"matrix": [[0, 1], [1]]}, "2 by 2"),
        ({"matrix": [[0, 1], [2, 0]]}, "symmetric"),
        ({"matrix": [[1, 1], [1, 0]]}, "to itself"),
        ({"matrix": [[0, -1], [-1, 0]]}, ">= 0"),
        ({"matrix": [[0, inf], [inf, 0]]}, "matrix"),
    ],
)
def test_bad_problems_are_refused(change, complaint):
    with pytest.raises(ProblemError, match=complaint):
        solve({**scattered(0, 1, 1), **change})


@pytest.mark.parametrize(
    ("method", "sites"), [("default", 5001), ("milp", 30), ("h1", 201), ("h2", 101), ("h3", 101), ("h4", 41)]
)
def test_sizes_past_a_limit_are_refused(method, sites):
    with pytest.raises(ProblemError, match="takes at most"):
        solve(scattered(0, 5, sites), method)


@pytest.mark.parametrize(
    ("routes", "complaint"),
    [
        ({"v0": ["s0"]}, "visited 0 times"),
        ({"v0": ["s0", "s1"], "v1": ["s1", "s2"]}, "visited 2 times"),
        ({"v0": ["s0", "s1"], "v1": ["s2", "s3"]}, "no site"),
        ({"v0": ["s0", "s1"], "v2": ["s2"]}, "no vehicle"),
        ({"v0": ["s0", "s1", "s2"]}, "max_sites"),
    ],
)
def test_score_refuses_broken_answers(routes, complaint):
    with pytest.raises(InvalidAnswerError, match=complaint):
        ENGINE.score(read(scattered(0, 2, 3, room=2))[1], Answer(routes))


def test_nothing_heavy_loads_before_warming_up_and_nothing_compiles_after():
    script = """
import json, sys
from roost_engines.solving import prepare, solve
import roost_engines.visit
assert not {"numba", "scipy", "highspy"} & set(sys.modules)
prepare("visit", "default")
from numba.core import event
with event.install_recorder("numba:compiler_lock") as recorder:
    for problem in json.load(sys.stdin):
        solve(problem, limits=roost_engines.budget.Limits(work=20))
assert not recorder.buffer
"""
    problems = json.dumps([scattered(0, 3, 10, room=4), scattered(0, 1, 40, returns=False), scattered(0, 1, 1)])
    subprocess.run([sys.executable, "-c", script], input=problems, text=True, check=True)


@pytest.mark.parametrize("seed", range(5))
def test_a_polish_untangles_a_route_through_a_grid(seed):
    points = [[x, y] for x, y in product(range(6), range(8))]
    sites = [{"id": f"s{n}", "at": at} for n, at in enumerate(points[1:])]
    problem = {"kind": "visit", "return": True, "vehicles": [{"id": "v", "at": points[0]}], "sites": sites}
    network = network_of(read(problem)[1])
    tangled = Random(seed).sample(network.site_nodes.tolist(), len(sites))
    routes = Annealer(network, Budget(Limits(work=100, seed=seed))).polish([tangled], until=1.0)
    assert sorted(routes[0]) == sorted(tangled)
    assert network.longest(routes) == pytest.approx(len(points))


@pytest.mark.parametrize(("returns", "room", "grid"), [(True, None, 1000), (False, 40, 1000), (True, None, 4)])
def test_long_routes_are_valid_and_repeat(returns, room, grid):
    problem = scattered(1, 3, 120, returns, room, grid)
    for posed in (problem, with_shortcuts(problem, 1)):
        first, again = (solve(posed, limits=Limits(work=60)) for _ in range(2))
        assert first["routes"] == again["routes"]
