import json
from pathlib import Path

import pytest

from roost_engines.base import ProblemError
from roost_engines.budget import Limits
from roost_engines.papers import escort, visit
from roost_engines.papers.catalogue import PAPERS
from roost_engines.papers.generators import generate
from roost_engines.papers.tables import Sampling, beside_number
from roost_engines.solving import KINDS, read, solve

EXAMPLES = Path(__file__).parents[2] / "examples" / "problems"
EXHIBITS = {exhibit.name: exhibit for paper in PAPERS.values() for exhibit in paper.exhibits}


@pytest.mark.parametrize("kind", KINDS)
def test_one_seed_gives_one_problem_that_has_a_solution(kind):
    vehicles = 10 if kind == "escort" else None
    problem = generate(kind, 1, vehicles=vehicles)
    assert problem == generate(kind, 1, vehicles=vehicles) != generate(kind, 2, vehicles=vehicles)
    assert solve(json.loads(json.dumps(problem)), "default", Limits(work=30))["status"] in ("optimal", "feasible")


@pytest.mark.parametrize(("sites", "vehicles", "room"), [(6, 2, 3), (20, 5, 4), (150, 38, 4)])
def test_visits_have_the_papers_sizes(sites, vehicles, room):
    problem = read(generate("visit", 0, sites))[1]
    assert (len(problem.sites), len(problem.vehicles), problem.max_sites) == (sites, vehicles, room)


@pytest.mark.parametrize("arguments", [("tour",), ("escort", 0, 20), ("visit", 0, 0), ("shuffle", 0, 5, 2)])
def test_a_size_that_cannot_be_made_is_refused(arguments):
    with pytest.raises(ProblemError, match="expected"):
        generate(*arguments)


def test_the_typed_escorts_are_those_of_the_examples():
    def facts(problem):
        return problem | {"jobs": [job | {"id": ""} for job in problem["jobs"]]}

    made = {"example1": escort.example_1(), "example2": escort.example_2(), "table5": generate("escort")}
    for name, problem in made.items():
        assert facts(problem) == facts(json.loads((EXAMPLES / f"escort-{name}.json").read_text()))


@pytest.mark.parametrize(
    ("name", "differing"),
    [
        ("refuel-table1", []),
        ("refuel-table2", []),
        ("refuel-table3", ["event 1, K = 10: order"]),
        ("shuffle-examples", []),
        ("perimeter-orders", []),
        ("perimeter-bounds", ["2 posts"]),
    ],
)
def test_only_the_known_misprints_differ(name, differing):
    rows = EXHIBITS[name].remake(Sampling()).rows
    assert len(rows) > 1
    assert [row[0] for row in rows if row[3] != "same"] == differing


def test_a_mean_ratio_is_of_the_maps_that_the_seed_gives(monkeypatch):
    monkeypatch.setattr(visit, "_QUICK_MAPS", {6: 1})
    monkeypatch.setattr(visit, "_QUICK_MILP_MAPS", 0)
    row = next(row for row in EXHIBITS["visit-six"].remake(Sampling(seed=1)).rows if row[0] == "h1")
    h1, best = (solve(generate("visit", 1) | {"return": False}, method)["cost"] for method in ("h1", "default"))
    assert row[2:5] == ["1", "1.280", f"{h1 / best:.3f}"]


def test_a_figure_is_held_to_its_printed_places():
    assert [beside_number("x", "2.50", each)[3] for each in (2.504, 2.6, None)] == ["same", "+4.00%", "differs"]
