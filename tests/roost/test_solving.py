import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

import roost
from roost.plots.solutions import draw

EXAMPLES = Path(__file__).parents[2] / "examples"
RING = {"kind": "perimeter", "posts": 5, "spares": 1, "turnaround": 200, "full": 100, "drain": 0.05, "reserve": 20}
OWN = """
import os, time
import numpy as np

def in_turn(problem, limits):
    print("thinking")
    return {"order": np.arange(problem["posts"]), "interval": 100 + limits.seed, "cost": 0, "status": "optimal"}

def twice(problem, limits): return {"order": [0] * problem["posts"], "interval": 100}
def shapeless(problem, limits): return [1, 2]
def crashes(problem, limits): return 1 / 0
def dies(problem, limits): os._exit(3)
def dawdles(problem, limits): time.sleep(60)
def gives_up(problem, limits): return None
"""


@pytest.fixture(autouse=True)
def own_methods(tmp_path):
    (tmp_path / "own.py").write_text(OWN)


def test_a_users_method_is_scored_by_roost_and_proves_nothing(cli):
    done = cli("solve", RING, "--method", "own:in_turn")
    solution = json.loads(done.stdout)
    assert (done.returncode, solution["method"], solution["status"], solution["cost"]) == (
        0,
        "own:in_turn",
        "feasible",
        20,
    )


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        ("twice", "each post"),
        ("shapeless", "invalid"),
        ("crashes", "ZeroDivisionError"),
        ("dies", "no answer"),
        ("dawdles", "stopped"),
    ],
)
def test_a_method_that_fails_gets_no_result(cli, function, cause):
    done = cli("solve", RING, "--method", f"own:{function}", "--time-limit", 0.2 if function == "dawdles" else 30)
    solution = json.loads(done.stdout)
    assert (done.returncode, solution["status"], "cost" in solution) == (1, "unknown", False)
    assert cause in solution["failed"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("solve", RING, "--method", "own:absent"), "absent"),
        (("solve", RING, "--method", "best"), "default"),
        (("solve", RING | {"drain": float("nan")}), "drain"),
        (("solve", RING | {"post": 1}), "post"),
        (("solve", RING, "--plot", "ring.png"), ".svg"),
        (("solve", "own.py"), "own.py:2"),
        (("compare", "nowhere"), "nowhere"),
        (("compare", EXAMPLES / "problems", "--methods", "best"), "best"),
        (("compare", EXAMPLES / "problems", "--seeds", "3..1"), "--seeds"),
    ],
)
def test_bad_input_is_named(cli, arguments, words):
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_compare_ranks_methods_over_seeds(cli, tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/=1+1.json").write_text(json.dumps(RING))
    done = cli("compare", "set", "--methods", "default,own:in_turn,own:crashes,own:gives_up", "--seeds", "0..1")
    with (tmp_path / "compare.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert done.returncode == 1
    assert {row["problem"] for row in rows} == {"'=1+1"}
    assert [row["status"] for row in rows[::2]] == ["optimal", "feasible", "failed", "unknown"]
    assert [float(row["gap"]) for row in rows[:4]] == pytest.approx([0, 0, 20 / 15 - 1, 20.2 / 15 - 1])
    assert "34.00%" in done.stdout


@pytest.mark.parametrize("path", sorted((EXAMPLES / "problems").glob("*.json")), ids=lambda path: path.stem)
def test_each_example_is_solved_and_drawn(path):
    solution = roost.solve(path, work_limit=100)
    picture = ElementTree.fromstring(draw(json.loads(path.read_text()), solution))
    assert solution["status"] in ("optimal", "feasible")
    assert picture.findall("{*}polyline")


def test_a_plot_shows_hazards_and_the_ways_round_them():
    problem = {"kind": "visit", "return": False, "hazards": [{"at": [50, 0], "radius": 10}]}
    problem |= {"vehicles": [{"id": "v", "at": [0, 0]}], "sites": [{"id": "s", "at": [100, 0]}]}
    picture = ElementTree.fromstring(draw(problem, roost.solve(problem)))
    assert len(picture.findall("{*}polygon")) == 1
    assert len(picture.find("{*}polyline").get("points").split()) == 4


def test_names_stay_text_in_a_plot(cli, tmp_path):
    name = "<script>&"
    cli("solve", {"kind": "shuffle", "from": [name, "b"], "to": ["b", name]}, "--plot", "line.svg")
    assert name in [text.text for text in ElementTree.parse(tmp_path / "line.svg").findall("{*}text")]
