import csv
import json

import pytest
from msgspec.structs import replace
from typer.testing import CliRunner

import roost
from roost.campaign.case_file import CaseWriter
from roost.campaign.outcome import Failure, Outcome
from roost.campaign.trials import Trials
from roost.cli import app
from roost_coordinator.ground.shell import Coordinator
from tests.missions import at, built, yard

COUNTED = {"endurance": 300, "battery": {"gauge": "counted"}}  # or a seed would draw its own
SMALL = yard(count=2, task={"posts": [at(60, 0)]}, duration=120, fleet=COUNTED, station={"full_charge": 0})


def test_a_seed_replays_exactly_from_its_faults(tmp_path):
    mission = built(SMALL)
    report = roost.rehearse(mission, seed=3, out=tmp_path / "random", faults="random")
    assert len(report.faults) >= 3
    assert (
        roost.rehearse(replace(Trials(mission).upset(3), faults=report.faults), seed=3, out=tmp_path / "listed")
        == report
    )
    assert (tmp_path / "random/truth.csv").read_bytes() == (tmp_path / "listed/truth.csv").read_bytes()


def test_an_exception_is_a_failure_and_keeps_the_faults_so_far(monkeypatch):
    tick = Coordinator.tick
    monkeypatch.setattr(Coordinator, "tick", lambda self, now: tick(self, now) if now < 10 else 1 / 0)
    mission = built(SMALL | {"faults": [{"at": at, "type": "link_down"} for at in (5, 50)]})
    outcome = Trials(mission).judged(1, mission.faults)
    assert outcome.failures[0].way.startswith("ZeroDivisionError")
    assert outcome.faults == mission.faults[:1]


@pytest.mark.parametrize("name", ["null", "a: b # c", "Öl, [1]", "two\nlines", "- 010"])
def test_a_case_file_is_the_same_mission_with_other_faults(tmp_path, name):
    source, case = tmp_path / "given.json", tmp_path / "seed-1.yaml"
    source.write_text(json.dumps(SMALL | {"name": name.replace("\n", " ")}))
    faults = built(SMALL | {"faults": [{"at": 1.25, "for": 3, "type": "wind", "from": 10, "speed": 4}]}).faults
    outcome = Outcome(seed=1, faults=faults, failures=(Failure("pad", name),))
    case.write_text(CaseWriter(source, name, best_effort=False).text(outcome, case), encoding="utf-8")
    assert roost.load(case) == replace(roost.load(source), faults=faults)


def test_a_failed_seed_is_shrunk_to_a_file_that_fails_again(tmp_path, monkeypatch):
    data = SMALL | {"name": "=1+1", "events": [{"at": 0, "type": "hold"}]}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("roost.cli.flying._unwind_on", lambda *numbers: None)
    (tmp_path / "held.json").write_text(json.dumps(data))
    done = CliRunner().invoke(app, "rehearse held.json --faults random --seeds 5..5 --out all --best-effort")
    summary = json.loads((tmp_path / "all/campaign.json").read_text())
    assert (done.exit_code, summary["format"], summary["runs"], summary["failed"]) == (1, 1, 1, [5])
    rows = list(csv.DictReader((tmp_path / "all/runs.csv").read_text().splitlines()))
    assert [(row["mission"], row["seed"], row["result"]) for row in rows] == [("'=1+1", "5", "fail")]
    assert not list(tmp_path.rglob("truth.csv"))
    assert roost.load(tmp_path / "all/seed-5.yaml").faults == ()
    command, failure = (tmp_path / "all/seed-5.yaml").read_text().splitlines()[:2]
    again = CliRunner().invoke(app, command.removeprefix("# roost "))
    assert again.exit_code == 1
    assert failure.removeprefix("# Fails: ") in again.stdout


@pytest.mark.parametrize(
    "flags",
    [
        "--seeds 1..2",
        "--faults random --seeds 2..1",
        "--faults random --seeds 1..2 --seed 0",
        "--no-shrink",
        "--cluster tcp://127.0.0.1:1",
    ],
)
def test_flags_that_do_not_go_together_are_refused(flags):
    error = CliRunner().invoke(app, ["rehearse", "none.yaml", *flags.split()]).exception
    assert isinstance(error, roost.InputError)
    assert str(error).startswith("--")
