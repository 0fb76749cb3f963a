"""The methods on random problems, against brute force where they claim a proof."""

import itertools
import math
import random

import msgspec
import numpy as np
import pytest

from roost_engines.budget import Budget, Limits
from roost_engines.escort import Answer, Job, advance
from roost_engines.escort.annealing import Annealing
from roost_engines.escort.pool import Pooling
from roost_engines.escort.rules import first_state, score
from roost_engines.escort.tables import tabulate
from roost_engines.solving import read, solve


def small(seed, *, extras):
    """Short ranges, so that stops, hops between stations and infeasible problems are all common."""
    rng = random.Random(seed)

    def point():
        return [rng.randint(0, 90), rng.randint(0, 20)]

    stations = [{"id": f"s{n}", "at": [10 + 35 * n, rng.randint(0, 20)]} for n in range(rng.randint(2, 3))]
    vehicles = []
    for n in range(rng.randint(1, 3)):
        endurance = rng.uniform(7, 14)
        vehicle = {"id": f"u{n}", "at": rng.choice([point(), stations[0]["at"]]), "speed": rng.choice([4, 5, 7])}
        vehicles.append(vehicle | {"endurance": endurance, "fuel": endurance * rng.uniform(0.3, 1), "ready": n})
    jobs = []
    for n in range(rng.randint(0, 5 if extras else 3)):
        start, (x, y) = rng.uniform(10, 70), point()
        job = {"id": f"j{n}", "customer": "c", "from": [x, y], "to": [x + 3, y], "start": start, "end": start + 2}
        jobs.append(job | ({"penalty": rng.choice([30, 1e6])} if extras and rng.random() < 0.5 else {}))
    problem = {"kind": "escort", "full_charge": 3, "setup": 2, "hover": extras and seed % 2 == 0}
    return problem | {"stations": stations, "vehicles": vehicles, "jobs": jobs}


def shortest_routes(problem, vehicle):
    """By set of jobs, from every sequence of stops that has no station twice between two jobs."""
    shortest = {}

    def extend(state, served, visited):
        if state.landed:
            shortest[served] = min(shortest.get(served, math.inf), state.flown)
        for stop in problem.stops():
            if stop.id not in served | visited and (after := state.after(stop)).valid:
                if isinstance(stop, Job):
                    extend(after, served | {stop.id}, frozenset())
                else:
                    extend(after, served, visited | {stop.id})

    extend(first_state(problem, vehicle), frozenset(), frozenset())
    return shortest


def brute_force(problem):
    tables = [shortest_routes(problem, vehicle) for vehicle in problem.vehicles]
    least = math.inf
    for owners in itertools.product(range(-1, len(tables)), repeat=len(problem.jobs)):
        pairs = list(zip(problem.jobs, owners, strict=True))
        cost = sum(math.inf if job.penalty is None else job.penalty for job, owner in pairs if owner < 0)
        for index, table in enumerate(tables):
            cost += table.get(frozenset(job.id for job, owner in pairs if owner == index), math.inf)
        least = min(least, cost)
    return least


def posts(count, vehicles, shifts, **extra):
    """Fixed posts on a ring round one station, each held without a break."""
    ring = [[500 * math.cos(turn), 500 * math.sin(turn)] for turn in (math.tau * n / count for n in range(count))]
    jobs = [
        {
            "id": f"j{n}-{shift}",
            "customer": f"c{n}",
            "from": at,
            "to": at,
            "start": 120 * shift,
            "end": 120 * shift + 120,
        }
        | extra
        for n, at in enumerate(ring)
        for shift in range(1, shifts + 1)
    ]
    fleet = [{"id": f"u{n}", "at": [0, 0], "speed": 10, "endurance": 900} for n in range(vehicles)]
    problem = {"kind": "escort", "full_charge": 400, "setup": 30, "hover": True}
    return problem | {"stations": [{"id": "s", "at": [0, 0]}], "vehicles": fleet, "jobs": jobs}


@pytest.mark.parametrize(
    ("method", "seed"), [*(("default", seed) for seed in range(150)), *(("milp", seed) for seed in range(25))]
)
def test_proofs_agree_with_brute_force(method, seed):
    problem = small(seed, extras=method == "default")
    least = brute_force(read(problem)[1])
    solution = solve(problem, method, Limits(work=20_000))
    assert solution["status"] == ("optimal" if least < math.inf else "infeasible")
    assert solution.get("cost", math.inf) == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize("method", ["stah", "rhta"])
def test_heuristics_are_valid_or_stuck(method):
    solutions = [solve(small(seed, extras=False), method) for seed in range(60)]
    assert not any("failed" in solution for solution in solutions)
    assert {solution["status"] for solution in solutions} == {"feasible", "unknown"}


def test_the_rest_of_a_plan_is_valid_at_any_time():
    for seed in range(40):
        problem = small(seed, extras=True)
        if (routes := solve(problem, limits=Limits(work=1000)).get("routes")) is None:
            continue
        typed, plan = read(problem)[1], Answer(routes)
        costs = [score(typed, plan)["cost"]]
        for time in range(0, 100, 3):
            typed, plan = advance(typed, plan, time)
            costs.append(score(msgspec.convert(msgspec.to_builtins(typed), type(typed)), plan)["cost"])
        assert all(later <= earlier + 1e-6 for earlier, later in itertools.pairwise(costs))
        assert costs[-1] == 0


@pytest.mark.parametrize(("method", "work"), [("default", 100), ("rolling", 300)])
def test_one_seed_gives_one_answer_that_serves_everything(method, work):
    first, second = (solve(posts(5, 10, 24, penalty=1e6), method, Limits(work=work, seed=3)) for _ in range(2))
    assert first["routes"] == second["routes"]
    assert first["dropped"] == 0


def test_pooled_routes_make_a_better_plan_than_any_that_gave_them():
    """Two sites lie far apart, and each plan sends the wrong vehicle to one of them."""
    places = {"a": [0, 0], "b": [100, 0], "c": [0, 5000], "d": [100, 5000]}
    problem = {"kind": "escort", "full_charge": 1, "setup": 1}
    problem["stations"] = [{"id": f"s{name}", "at": at} for name, at in places.items()]
    problem["vehicles"] = [{"id": name, "at": at, "speed": 10, "endurance": 100} for name, at in places.items()]
    problem["jobs"] = [
        {"id": name, "customer": name, "from": places[name], "to": places[name], "start": 50, "end": 60}
        for name in "ac"
    ]
    tables, penalties, budget = tabulate(read(problem)[1])[0], np.full(2, np.inf), Budget(Limits(work=1000))
    search, pool = Annealing(tables, penalties, 1e6, budget), {}
    search._fleet.best_cost[0] = np.inf
    for owners in ([1, 2], [0, 3]):
        search.adopt(np.array(owners))
        pool |= search.routes()
    assert search.cost == pytest.approx(100)
    assert Pooling(tables, penalties, search, pool, budget)._combine()
    assert (search.cost, search.owners.tolist()) == (0, [0, 2])


def test_one_seed_gives_one_answer_where_routes_are_pooled():
    first, second = (solve(posts(5, 10, 21, penalty=1e6), limits=Limits(work=1500, seed=3)) for _ in range(2))
    assert (first["routes"], first["dropped"]) == (second["routes"], 0)


def test_hardly_any_work_still_gives_a_valid_answer():
    assert solve(posts(5, 10, 24, penalty=1e6), limits=Limits(work=0.01))["status"] == "feasible"


def test_too_few_vehicles_are_proven_infeasible():
    assert solve(posts(3, 3, 8), limits=Limits(work=5000))["status"] == "infeasible"


@pytest.mark.parametrize("method", ["default", "milp"])
def test_no_proof_when_instant_jobs_may_swap(method):
    jobs = [
        {"id": "a", "customer": "c", "from": [5, 0], "to": [0, 0], "start": 1, "end": 1},
        {"id": "b", "customer": "c", "from": [0, 0], "to": [5, 0], "start": 1, "end": 1},
    ]
    problem = posts(1, 1, 0) | {"hover": False, "jobs": jobs}
    assert solve(problem, method, Limits(work=1000))["status"] == "feasible"
