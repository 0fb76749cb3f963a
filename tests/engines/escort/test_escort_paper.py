"""The examples of Song, Kim and Morrison."""

import json
from pathlib import Path

import pytest

from roost_engines.budget import Limits
from roost_engines.escort import Answer, advance
from roost_engines.solving import read, solve

EXAMPLES = Path(__file__).parents[3] / "examples" / "problems"
COSTS = {
    "example1": {"default": 807.949, "stah": 1007.110, "rhta": 911.949},
    "table5": {"default": 662.069, "milp": 662.069, "stah": 664.857, "rhta": 664.857},
    "example2": {"default": 411.857, "milp": 411.857, "stah": 411.857, "rhta": 411.857},
}


def example(name):
    return json.loads((EXAMPLES / f"escort-{name}.json").read_text())


@pytest.mark.parametrize(("name", "method"), [(name, method) for name in COSTS for method in COSTS[name]])
def test_costs(name, method):
    solution = solve(example(name), method, Limits(work=60_000))
    assert solution["cost"] == pytest.approx(COSTS[name][method], abs=1e-3)
    assert solution["status"] == ("optimal" if method == "default" else "feasible")


def test_example_1_leads_to_table_4():
    problem = example("example1")
    routes = solve(problem, limits=Limits(work=1000))["routes"]
    later, _ = advance(read(problem)[1], Answer(routes), 11)
    assert [job.id for job in later.jobs] == [f"j{number}" for number in range(7, 13)]
    assert {(262, 74), (536, 15)} <= {vehicle.at for vehicle in later.vehicles}
    assert all(vehicle.ready >= 11 for vehicle in later.vehicles)
