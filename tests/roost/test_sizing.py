"""What it costs to size a fleet, and what is shown meanwhile."""

import json
import math
import subprocess
import sys
import threading

import pytest

import roost
from roost.cli import waiting
from roost.feasibility import assessment, dry_run
from roost.feasibility.fewest import fewest
from roost.feasibility.progress import watching
from roost.solving.solvers import InlineSolver
from roost_coordinator.kernel.flights import lanes
from roost_coordinator.kernel.flights.tower import Tower
from tests.missions import at, built, yard


@pytest.mark.parametrize("guess", [None, 0, 1, 7, 30, 39, 200])
def test_the_least_is_found_from_any_guess_with_no_number_tried_twice(guess):
    for answer in range(1, 41):
        tried = []
        assert fewest(lambda n, least=answer, tried=tried: tried.append(n) or n >= least, 0, 40, guess) == answer
        assert len(set(tried)) == len(tried) <= (2 if guess == answer < 20 else 10)
        assert all(0 < n < 40 for n in tried)


def test_a_fleet_with_nothing_to_spare_takes_three_dry_runs():
    with watching() as progress:
        found = roost.check(built(yard(posts=1, count=2)))
    assert (found.needed, found.chargers_needed, progress.runs) == (2, 1, 3)


def test_no_larger_fleet_is_tried_once_plenty_stand_idle():
    with watching() as progress:
        found = roost.check(built(yard(count=30, task={"posts": [at(2500, 0)]})))
    assert (found.needed, progress.runs) == (None, 2)
    assert "at least 33 of them stood ready" in found.problems[-1]


def test_idle_aircraft_that_cannot_do_the_work_do_not_end_the_search():
    data = yard(posts=2, count=22, task={"needs": ["thermal"]})
    plain = data["fleet"][0] | {"count": 20}
    data["fleet"] = [plain, plain | {"id": "heat", "count": 2, "carries": ["thermal"]}]
    findings = dry_run.Findings()
    assert assessment.problems(built(data), findings)
    assert findings.spare == 0


def test_only_work_with_no_deadline_is_planned_roughly(monkeypatch):
    def work(**changes):
        asked, send = [], InlineSolver.send
        data = yard(count=1, tasks=[{"kind": "visit", "id": "mast", "sites": [at(90, 0)], "altitude": 30}])
        del data["duration"]
        with monkeypatch.context() as patch:
            patch.setattr(InlineSolver, "send", lambda self, solve: asked.append(solve.work) or send(self, solve))
            assert assessment.problems(built(data | changes)) == []
        return asked[0]

    assert (work(), work(duration=600)) == (10, 200)


def test_lanes_that_are_ruled_out_early_change_no_order(monkeypatch):
    def routes(crowd):
        issued, issue = [], Tower._issue
        with monkeypatch.context() as patch:
            patch.setattr(lanes, "_CROWD", crowd)
            patch.setattr(Tower, "_issue", lambda *given: issued.append(given[3]) or issue(*given))
            dry_run.shortfall(built(yard(posts=7, count=14, duration=400)))
        return [offer.request for offer in issued if offer]

    plain = routes(math.inf)
    assert routes(1) == plain
    assert len(plain) > 14


def test_progress_shows_only_if_the_check_is_slow(monkeypatch, capsys):
    monkeypatch.setattr(waiting, "QUIET_FOR", 600)
    with waiting.showing_progress():
        pass
    assert capsys.readouterr().err == ""
    told, write = threading.Event(), waiting._write
    monkeypatch.setattr(waiting, "QUIET_FOR", 0)
    monkeypatch.setattr(waiting, "_write", lambda text: (write(text), told.set()))
    with waiting.showing_progress():
        assert told.wait(60)
    assert capsys.readouterr() == ("", "Checking: reading the mission\n")


def test_a_mission_with_no_compiled_engine_is_checked_without_numba():
    program = "import json, sys, roost; roost.check(json.loads(sys.argv[1])); sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", program, json.dumps(yard(posts=1, count=2))], check=True)
