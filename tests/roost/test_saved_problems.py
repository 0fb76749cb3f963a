"""The problems that a run poses, as files."""

import asyncio
import json
from functools import partial
from pathlib import Path

import pytest
from typer.testing import CliRunner

import roost
from roost.cli import app
from roost.comparing.study import planned
from roost.solving.problem_files import save
from roost.solving.solvers import InlineSolver, worker_solver
from roost_coordinator.kernel.engine_requests import Solve
from roost_engines.solving import KINDS
from tests.missions import at, built, ring, yard
from tests.roost.test_tanker import queue

PROBLEM = json.loads((Path(__file__).parents[2] / "examples/problems/perimeter-seven.json").read_text())
BRIEF = yard(posts=1, count=2, duration=60)


def contents(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def test_every_kind_of_problem_is_saved_as_solve_and_compare_take_it(tmp_path):
    tasks = [
        {"kind": "perimeter", "id": "ring", "altitude": 30, "posts": ring(1, 90)},
        {"kind": "visit", "id": "masts", "altitude": 30, "sites": ring(2, 70, 1.0)},
        {"kind": "escort", "id": "walk", "altitude": 30, "track": [at(0, 80), at(20, 80)], "speed": 2, "start": 60},
    ]
    roost.rehearse(built(yard(count=6, tasks=tasks, duration=70)), save_problems=tmp_path)
    wood = {"kind": "search", "id": "wood", "altitude": 40, "swath": 30, "area": {"at": at(-120, 0), "radius": 60}}
    lost = [{"at": 65, "type": "vehicle_lost", "vehicle": "uav1"}]
    roost.rehearse(built(yard(count=2, tasks=[wood], faults=lost, duration=400)), save_problems=tmp_path)
    overtakes = [{"at": 170, "type": "priority", "vehicle": "c", "priority": 1000}]
    in_a_queue = queue({"a": 9, "b": 3, "c": 1}, service=70, events=overtakes, duration=180)
    roost.rehearse(built(in_a_queue), save_problems=tmp_path)
    paths = {path.stem.partition("-")[2]: path for path in sorted(tmp_path.iterdir())}
    assert set(paths) == set(KINDS)
    for path in paths.values():
        assert roost.solve(path, work_limit=20)["status"] != "unknown"
    assert len(planned(tmp_path, "default", 0, None, None, None, 20)) == len(contents(tmp_path))


def test_one_seed_gives_the_same_files_and_nothing_is_overwritten(tmp_path):
    task = {"kind": "visit", "id": "masts", "altitude": 30, "sites": ring(2, 60)}
    path, first, second = tmp_path / "yard.json", tmp_path / "first", tmp_path / "second"
    path.write_text(json.dumps(yard(count=1, tasks=[task], duration=100)))
    roost.rehearse(path, seed=3, save_problems=first)
    result = CliRunner().invoke(app, ["rehearse", str(path), "--seed", "3", "--save-problems", str(second)])
    assert (result.exit_code, next(iter(contents(first))), contents(first)) == (0, "00001-visit.json", contents(second))
    roost.rehearse(path, seed=3, save_problems=first)
    assert list(contents(first).values()) == 2 * list(contents(second).values())


def test_a_run_under_random_faults_saves_them_too(tmp_path):
    roost.rehearse(built(BRIEF), seed=1, faults="random", save_problems=tmp_path)
    assert "00001-perimeter.json" in contents(tmp_path)


def test_the_worker_saves_what_it_is_asked(tmp_path):
    async def ask():
        async with worker_solver(built(BRIEF), tmp_path) as solver, asyncio.timeout(30):
            solver.send(Solve(1, partial(dict, PROBLEM), "default", 1.0))
            while True:
                if solver.receive():
                    return
                await asyncio.sleep(0.02)

    asyncio.run(ask())
    assert json.loads((tmp_path / "00001-perimeter.json").read_text()) == PROBLEM


def test_a_folder_that_cannot_be_made_is_refused_and_one_that_goes_is_only_logged(tmp_path, caplog):
    (tmp_path / "file").touch()
    with pytest.raises(roost.InputError, match="cannot save problems there"):
        InlineSolver(built(BRIEF), tmp_path / "file")
    save(PROBLEM, tmp_path / "gone" / "00001")
    assert "the problem is not saved" in caplog.text


@pytest.mark.parametrize("command", [["rehearse"], ["run", "--headless"]])
def test_a_refused_run_leaves_no_folder(tmp_path, command):
    path = tmp_path / "yard.json"
    path.write_text(json.dumps(BRIEF))
    folders = "--out", str(path / "out"), "--save-problems", str(tmp_path / "new" / "problems")
    result = CliRunner().invoke(app, [*command, str(path), "--best-effort", *folders])
    assert isinstance(result.exception, roost.InputError)
    assert list(tmp_path.iterdir()) == [path]
