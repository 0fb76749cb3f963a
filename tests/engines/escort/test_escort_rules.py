"""Refusals, and the checking of answers."""

import subprocess
import sys

import pytest

from roost_engines.base import InvalidAnswerError, ProblemError
from roost_engines.escort import ENGINE, Answer, advance
from roost_engines.solving import read, solve

STATION = {"id": "s", "at": [0, 0]}
VEHICLE = {"id": "u", "at": [0, 0], "speed": 10, "endurance": 20}
JOB = {"id": "j", "customer": "c", "from": [20, 0], "to": [30, 0], "start": 5, "end": 10}
LATER = JOB | {"id": "k", "from": [30, 0], "start": 25, "end": 26}
PROBLEM = {"kind": "escort", "full_charge": 10, "setup": 1, "stations": [STATION], "vehicles": [VEHICLE], "jobs": [JOB]}


@pytest.mark.parametrize(
    ("method", "change", "message"),
    [
        ("default", {"wind": 1}, "unknown field"),
        ("default", {"setup": float("nan")}, "setup"),
        ("default", {"stations": []}, "must not be empty"),
        ("default", {"stations": [STATION | {"at": [1]}]}, "length 2"),
        ("default", {"vehicles": [VEHICLE, VEHICLE]}, "2 times"),
        ("default", {"vehicles": [VEHICLE | {"fuel": 21}]}, "more `fuel`"),
        ("default", {"jobs": [JOB | {"id": "s"}]}, "jobs and stations"),
        ("default", {"jobs": [JOB | {"end": 4}]}, "ends before"),
        ("default", {"jobs": [JOB | {"id": f"j{n}"} for n in range(2001)]}, "at most 2,000 jobs"),
        ("milp", {"jobs": [JOB | {"id": f"j{n}"} for n in range(61)]}, "at most 60 jobs"),
        *((method, {"hover": True}, "`hover`") for method in ("milp", "stah", "rhta")),
        *((method, {"jobs": [JOB | {"penalty": 1}]}, "`penalty`") for method in ("milp", "stah", "rhta")),
    ],
)
def test_refusals(method, change, message):
    with pytest.raises(ProblemError, match=message):
        solve(PROBLEM | change, method)


@pytest.mark.parametrize(
    ("change", "routes", "message"),
    [
        ({}, {"v": []}, "no vehicle"),
        ({}, {"u": ["j", "j"]}, "twice"),
        ({}, {"u": ["j"]}, "does not end"),
        ({}, {}, "left out"),
        ({"vehicles": [VEHICLE | {"ready": 4}]}, {"u": ["j", "s"]}, "late"),
        ({"vehicles": [VEHICLE | {"fuel": 9}]}, {"u": ["j", "s"]}, "fuel"),
        ({"hover": True, "jobs": [JOB, LATER]}, {"u": ["j", "k", "s"]}, "fuel"),
    ],
)
def test_invalid_answers(change, routes, message):
    with pytest.raises(InvalidAnswerError, match=message):
        ENGINE.score(read(PROBLEM | change)[1], Answer(routes))


@pytest.mark.parametrize("method", ENGINE.methods)
def test_empty_problems(method):
    assert solve(PROBLEM | {"jobs": []}, method)["cost"] == 0
    assert solve(PROBLEM | {"jobs": [], "vehicles": []}, method)["cost"] == 0
    assert "routes" not in solve(PROBLEM | {"vehicles": []}, method)


@pytest.mark.parametrize(
    ("time", "at", "fuel", "ready", "rest"),
    [
        (2, (0, 0), 20, 2, ["j", "s"]),
        (4, (10, 0), 19, 4, ["j", "s"]),
        (6, (30, 0), 13, 10, ["s"]),
        (11, (20, 0), 12, 11, ["s"]),
        (14, (0, 0), 20, 19, []),
    ],
)
def test_advance(time, at, fuel, ready, rest):
    later, plan = advance(read(PROBLEM)[1], Answer({"u": ["j", "s"]}), time)
    assert [(vehicle.at, vehicle.fuel, vehicle.ready) for vehicle in later.vehicles] == [(at, fuel, ready)]
    assert plan.routes == {"u": rest}


def test_importing_is_light():
    code = "import sys, roost_engines.escort; sys.exit(bool({'numba', 'scipy', 'highspy'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
