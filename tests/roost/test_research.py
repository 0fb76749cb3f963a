import csv
import json
import multiprocessing
from functools import partial

import numpy as np
import pytest
from typer.testing import CliRunner

import roost
from roost.cli import app
from tests.missions import at, built, yard
from tests.truth import job

RING = {"kind": "perimeter", "posts": 5, "spares": 1, "turnaround": 200, "full": 100, "drain": 0.05, "reserve": 20}


def in_turn(problem, limits, interval=100):
    return {"order": list(range(problem["posts"])), "interval": interval}


def by_one(step):
    """A lambda by which one aircraft takes all the sites, in their order or against it."""
    return lambda problem, limits: {
        "routes": {problem["vehicles"][0]["id"]: [site["id"] for site in problem["sites"][::step]]}
    }


def masts(count=1, **task):
    return job({"kind": "visit", "id": "masts", "altitude": 20, "sites": [at(0, 30), at(130, 0)], **task}, count=count)


def test_solve_takes_any_callable():
    methods = in_turn, partial(in_turn, interval=110), lambda problem, limits: in_turn(problem, limits, 120)
    assert [(each["method"], each["cost"]) for each in (roost.solve(RING, method) for method in methods)] == [
        (f"{__name__}:in_turn", 20),
        ("python:in_turn", 22),
        ("python:lambda", 24),
    ]


def test_a_function_may_use_the_solver_that_its_program_has_used():
    problem = roost.generate("visit", size=12)
    ours = roost.solve(problem, "h2")
    assert roost.solve(problem, lambda given, limits: roost.solve(given, "h2"), time_limit=10)["cost"] == ours["cost"]


def test_a_daemon_such_as_a_campaigns_worker_can_call_a_function(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert roost.solve(RING, in_turn)["cost"] == 20
    assert multiprocessing.current_process().daemon


def test_a_dict_loads_as_its_file_does():
    data = yard()
    assert roost.load(data | {"duration": np.int64(600), "fleet": tuple(data["fleet"])}) == built(data)


def test_each_lambda_in_a_dict_is_the_one_that_plans(tmp_path):
    outwards, inwards = (roost.load(masts(method=by_one(step))) for step in (1, -1))
    assert roost.check(masts(method=by_one(1))).feasible
    assert "ZeroDivisionError" in roost.check(masts(method=lambda problem, limits: 1 / 0)).problems[0]
    first, second = roost.compare({"out": outwards, "in": inwards}).records()
    assert first["masts.finished"] < second["masts.finished"] - 5
    assert roost.rehearse(masts(method=by_one(-1))).tasks["masts"].finished == second["masts.finished"]


def test_methods_and_like_missions_meet_the_same_random_faults():
    results = roost.compare({"two": masts(2), "one": masts(1)}, [by_one(1), by_one(-1)], seeds=[3], faults="random")
    drawn = roost.rehearse(masts(1), seed=3, faults="random").faults
    assert len(drawn) >= 3
    assert [(each.faults_of, each.report.faults) for each in results.trials] == [("one", drawn)] * 4


def test_a_mission_that_the_default_rescues_is_no_credit_to_the_method(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.json").write_text(json.dumps(masts() | {"name": "=a|b"}))
    done = CliRunner().invoke(app, ["compare", "m.json", "--methods", "operator:truediv"])
    with (tmp_path / "compare.csv").open(newline="") as file:
        [row] = csv.DictReader(file)
    assert (done.exit_code, row["mission"], row["served"]) == (1, "'=a|b", "True")
    assert "TypeError" in row["note"]
    assert "=a\\|b" in done.stdout
    assert "0 of 1" in done.stdout


def test_compare_names_problems_and_methods_apart():
    slower = [lambda problem, limits, n=n: in_turn(problem, limits, n) for n in (100, 150)]
    trials = roost.compare([RING, RING], ["default", *slower]).trials
    assert [(each.problem, each.method, each.gap) for each in trials[3:]] == [
        ("perimeter 2", "default", 0),
        ("perimeter 2", "python:lambda", pytest.approx(1 / 3)),
        ("perimeter 2", "python:lambda 2", pytest.approx(1)),
    ]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: roost.solve(RING, 7), "name or a function"),
        (lambda: roost.load(7), "dict or the path"),
        (lambda: roost.load(masts(altitude=in_turn)), r"tasks\[0\].altitude"),
        (lambda: roost.compare([RING, masts()]), "both"),
        (lambda: roost.compare([]), "none"),
        (lambda: roost.compare(RING, seeds=[-1]), "seed"),
        (lambda: roost.compare(RING, faults="random"), "for missions"),
        (lambda: roost.compare(masts(), time_limit=1), "for problems"),
        (lambda: roost.compare(masts(), ["h2", "rsa"]), "no engine of it"),
        (lambda: roost.compare(yard(tasks=yard()["tasks"] + masts()["tasks"]), in_turn), "which `kind`"),
        (lambda: roost.generate("visit", size=10**9), "size"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(roost.InputError, match=words):
        call()


def test_generate_writes_a_file_for_each_seed(tmp_path):
    CliRunner().invoke(app, ["generate", "shuffle", "--seeds", "1..2", "--size", "9", "--out", str(tmp_path)])
    written = [json.loads(path.read_text()) for path in sorted(tmp_path.iterdir())]
    assert written == [roost.generate("shuffle", seed, size=9) for seed in (1, 2)]


def test_reproduce_takes_tables_and_says_what_the_text_does_not_allow():
    done = CliRunner().invoke(app, ["reproduce", "refuel-table1", "visit-figure1"])
    assert (done.exit_code, done.stdout.count("## "), done.stdout.count("| same")) == (0, 2, 2)
    assert "does not allow this: it gives no coordinates" in done.stdout
    assert isinstance(CliRunner().invoke(app, ["reproduce", "table9"]).exception, roost.InputError)
