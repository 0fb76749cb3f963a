import json
import subprocess
import sys
from contextlib import suppress
from itertools import permutations
from math import nan
from pathlib import Path
from random import Random

import pytest

from roost_engines import refuel
from roost_engines.base import InvalidAnswerError, ProblemError
from roost_engines.budget import Budget, Limits
from roost_engines.refuel.queue import Queue
from roost_engines.refuel.sweep import Sweep
from roost_engines.solving import read, solve
from tests.queues import hard_queues

EXAMPLES = Path(__file__).parents[2] / "examples" / "problems"
AMPLE = Limits(work=1e5)
methods = pytest.mark.parametrize("method", ["default", "dp"])


def example(name):
    return json.loads((EXAMPLES / f"refuel-{name}.json").read_text())


def random_problem(size, seed, weight=0, lateness=0):
    """With no `lateness`, the vehicles can be served in the order listed."""
    random = Random(seed)
    draw, slack = random.choice([random.randint, random.uniform]), random.choice([1, 3, 6]) * size
    vehicles, now = [], 0
    for number in range(size):
        service = draw(1, 9)
        priority = [draw(1, 5), service + draw(0, 2), service**2][seed % 3]
        wait = max(1, now + draw(-lateness, slack))
        vehicles.append({"id": f"v{number}", "wait": wait, "service": service, "priority": priority})
        now += service
    previous = sorted(range(size), key=lambda number: number + random.uniform(0, size))
    ids = [f"v{number}" for number in previous]
    return {"kind": "refuel", "vehicles": vehicles, "previous": ids, "reconfiguration": weight}


def least_of_every_order(problem):
    typed, costs = read(problem)[1], []
    for order in permutations(problem["previous"]):
        with suppress(InvalidAnswerError):
            costs.append(refuel.ENGINE.score(typed, refuel.Answer(list(order)))["cost"])
    return min(costs, default=None)


@methods
@pytest.mark.parametrize(
    ("name", "weight", "order", "cost"),
    [
        ("table1", 0, "4123", 91),
        ("event1", 0, "652134", 195),
        ("event1", 10, "562134", 303),
        ("event2", 0, "62143", 144),
        ("event2", 10, "62134", 206),
        ("event3", 0, "214387", 305),
        ("event3", 10, "213487", 357),
    ],
)
def test_the_papers_examples(name, weight, order, cost, method):
    solution = solve(example(name) | {"reconfiguration": weight}, method, AMPLE)
    assert (solution["order"], solution["cost"], solution["status"]) == (list(order), cost, "optimal")


def test_the_papers_order_for_event_one_costs_more():
    assert refuel.ENGINE.score(read(example("event1"))[1], refuel.Answer(list("612354"))) == {"cost": 308}


@pytest.mark.parametrize("weight", [0, 2, 30])
def test_against_every_order(weight):
    for seed in range(70):
        problem = random_problem(seed % 7, seed, weight, lateness=10)
        least = least_of_every_order(problem)
        for method in ("default", "dp"):
            solution = solve(problem, method, AMPLE)
            assert solution["status"] == ("infeasible" if least is None else "optimal")
            assert solution.get("cost") == pytest.approx(least)


@pytest.mark.parametrize("weight", [0, 0.5, 8, 200])
def test_a_sweep_needs_no_good_order_to_start_from(weight):
    for seed in range(30):
        problem = random_problem(11, seed, weight)
        least = solve(problem, "dp", AMPLE)["cost"]
        queue = Queue(read(problem)[1])
        order, complete = Sweep(queue, Budget(AMPLE)).run(10_000, 1.01 * least)
        assert complete
        assert queue.cost(order) == pytest.approx(least)


def test_proofs_of_hard_queues_agree_with_dp():
    for seed in range(12):
        for name, problem in hard_queues(8 + seed % 7, seed):
            least = pytest.approx(solve(problem, "dp", AMPLE)["cost"], rel=1e-9)
            queue = Queue(read(problem)[1])
            order, complete = Sweep(queue, Budget(AMPLE)).run(10_000, 2 * least.expected)
            assert complete, name
            assert queue.cost(order) == least, name


def test_a_queue_like_a_knapsack_is_proven():
    problem = dict(hard_queues(60, 1))["square, fractions, slack 6, seed 1"]
    assert solve(problem, limits=Limits(work=1500))["status"] == "optimal"


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_sixty_vehicles_are_proven(seed):
    assert solve(random_problem(60, seed), limits=Limits(work=2000))["status"] == "optimal"


@pytest.mark.parametrize("weight", [0, 50])
def test_a_work_limit_gives_one_valid_answer_that_more_work_betters(weight):
    problem = random_problem(400, 0, weight)
    hasty, first, again = (solve(problem, limits=Limits(work=work)) for work in (0.01, 100, 100))
    assert first["status"] == "feasible"
    assert first["order"] == again["order"]
    assert first["cost"] < hasty["cost"]


def test_dp_has_no_answer_until_it_ends():
    assert solve(random_problem(15, 0), "dp", Limits(work=1))["status"] == "unknown"


@methods
@pytest.mark.parametrize(("wait", "status"), [(0.3, "optimal"), (0.3 - 9e-7, "optimal"), (0.3 - 2e-6, "infeasible")])
def test_a_service_may_start_at_its_limit(wait, status, method):
    figures = {"a": (0.01, 0.1), "b": (0.1, 0.2), "c": (wait, 1)}
    vehicles = [{"id": name, "wait": w, "service": s, "priority": 1} for name, (w, s) in figures.items()]
    assert solve({"kind": "refuel", "vehicles": vehicles}, method, AMPLE)["status"] == status


def test_the_default_loads_nothing_heavy():
    code = "import sys, roost_engines.solving as s; s.prepare('refuel', 'default'); sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"wait": nan}, "wait"), ({"service": 0}, "service"), ({"id": "2"}, "used 2 times"), ({"fuel": 1}, "fuel")],
)
def test_bad_vehicles_are_refused(change, message):
    problem = example("table1")
    problem["vehicles"][0] |= change
    with pytest.raises(ProblemError, match=message):
        solve(problem)


@pytest.mark.parametrize("previous", ["", "123", "1233", "12345"])
def test_previous_must_list_every_vehicle_once(previous):
    with pytest.raises(ProblemError, match="every vehicle once"):
        solve(example("table1") | {"previous": list(previous)})


@pytest.mark.parametrize(("method", "size"), [("dp", 40), ("default", 2001)])
def test_long_queues_are_refused(method, size):
    with pytest.raises(ProblemError, match="at most"):
        solve(random_problem(size, 0), method)


@pytest.mark.parametrize(("order", "message"), [("412", "once"), ("4122", "once"), ("4132", "can wait only")])
def test_score_catches_invalid_answers(order, message):
    with pytest.raises(InvalidAnswerError, match=message):
        refuel.ENGINE.score(read(example("table1"))[1], refuel.Answer(list(order)))
