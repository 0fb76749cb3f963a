import json
import os
import signal
from contextlib import closing
from pathlib import Path

import pytest

import roost
from roost.campaign.build import build_here, difference
from roost.campaign.jobs import Brief, Code, Job
from roost.campaign.outcome import Failure, Outcome
from roost.campaign.workers import Workers
from roost.cli.campaigns import campaign
from roost_mission.faults import LinkDown, Wind
from tests.roost.campaign.rig import CODE, TINY, failures, files, staged, started, until

pytestmark = pytest.mark.slow

MAPPED = TINY | {"airspace": {"keep_out": [{"file": "zone.geojson"}]}}


class Desk:
    """Runs campaigns with made-up outcomes. Every third seed fails, by its wind."""

    def __init__(self):
        self.flown, self.stops_after = [], None

    def outcomes(self, brief, jobs):
        for job in jobs:
            if len(self.flown) == self.stops_after:
                raise KeyboardInterrupt
            self.flown.append(job)
            faults = (Wind(3, 10, at=1), LinkDown(at=2)) if job.faults is None else job.faults
            fails = job.seed % 3 == 0 and any(isinstance(fault, Wind) for fault in faults)
            events = ({"at": 5, "type": "hold"},)
            yield job, Outcome(seed=job.seed, faults=faults, failures=(Failure("pad", "é"),) * fails, events=events)

    def close(self):
        pass

    def run(self, first, last, stops_after=None, **options):
        self.flown, self.stops_after = [], stops_after
        options = {"shrink": True, "best_effort": True} | options
        campaign(Path("m.json"), range(first, last + 1), Path("out"), None, **options)
        return [job.seed for job in self.flown if job.faults is None]


def draw_zone(size):
    corners = [[8.21, 47.1], [8.21 + size, 47.1], [8.21, 47.1 + size], [8.21, 47.1]]
    Path("zone.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("roost.cli.campaigns.Workers", lambda count: desk)
    monkeypatch.setattr("roost.cli.campaigns.Trials", lambda mission, changes_site: None)
    monkeypatch.setattr(Code, "of", lambda mission: CODE)
    Path("m.json").write_text(json.dumps(MAPPED))
    draw_zone(0.001)
    return (desk := Desk())


@pytest.mark.parametrize("stops_after", [0, 4, 8])
def test_an_interrupted_campaign_flies_only_what_is_missing_and_ends_with_the_same_files(desk, capsys, stops_after):
    desk.run(1, 6)
    whole = files(Path("out").rename("whole"))
    assert json.loads(whole["campaign.json"])["events"] == {"hold": 6}
    first = desk.run(1, 6, stops_after)
    assert json.loads(Path("out/campaign.json").read_text())["interrupted"]
    with Path("out/flown.jsonl").open("a") as log:
        log.write('{"outcome":{"seed":5,"fau')
    assert first + desk.run(1, 6) == [1, 2, 3, 4, 5, 6]
    assert ("Resuming" in capsys.readouterr().err) == bool(first)
    assert files(Path("out")) == whole
    assert len(roost.load("out/seed-6.yaml").faults) == 1
    desk.run(1, 6)
    assert desk.flown == []


def test_another_range_reuses_what_is_there_and_reports_only_its_own_seeds(desk):
    desk.run(3, 4)
    assert desk.run(2, 6) == [2, 5, 6]
    assert not Path("out/earlier-1").exists()
    assert desk.run(4, 7) == [7]
    assert json.loads(Path("out/campaign.json").read_text())["failed"] == [6]
    assert [str(path) for path in Path("out").rglob("seed-3.yaml")] == ["out/earlier-1/seed-3.yaml"]


@pytest.mark.parametrize("change", ["another mission", "other options", "another build"])
def test_results_of_another_campaign_are_set_aside(desk, monkeypatch, capsys, change):
    desk.run(1, 3)
    earlier = files(Path("out"))
    if change == "another mission":
        draw_zone(0.002)
    if change == "another build":
        monkeypatch.setattr(Code, "of", lambda mission: Code((), CODE.build | {"roost": "0"}))
    assert desk.run(1, 3, shrink=change != "other options") == [1, 2, 3]
    assert change in capsys.readouterr().err
    assert files(Path("out/earlier-1")) == earlier


def test_a_mission_that_starts_whenever_it_is_loaded_resumes_later(desk, monkeypatch):
    Path("m.json").write_text(json.dumps(TINY | {"time_zone": "Europe/Zurich"}))
    desk.run(1, 1)
    monkeypatch.setattr("time.time", lambda: 2e9)
    assert desk.run(1, 2) == [2]


def test_two_campaigns_do_not_share_a_folder(desk, monkeypatch):
    monkeypatch.setattr(desk, "outcomes", lambda *_: desk.run(1, 2))
    with pytest.raises(roost.InputError, match="another campaign"):
        desk.run(1, 2)


def test_the_build_takes_in_a_users_method_and_what_it_imports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my_way.py").write_text("import json, my_sums")
    Path("my_sums.py").write_text("N = 1")
    first = build_here(["my_way"])
    Path("my_sums.py").write_text("N = 2")
    assert difference(first, build_here(["my_way"])).startswith("the module my_way is ")


def test_a_run_whose_process_dies_is_flown_again_and_fails_only_if_that_goes_on(tmp_path):
    with closing(Workers(1)) as workers:
        flown = failures(workers.outcomes(staged(tmp_path), map(Job, [1, 2, 3])))
    assert flown == {1: ["process died: with status 9"], 2: [], 3: []}


def test_a_process_that_loads_other_code_flies_nothing():
    with closing(Workers(1)) as workers, pytest.raises(roost.InputError, match="the code has changed"):
        list(workers.outcomes(Brief(Code((), CODE.build | {"roost": "0"}), b""), [Job(3)]))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_leaves_no_worker_running_and_no_finished_run_lost(tmp_path, number):
    log = tmp_path / "campaign/flown.jsonl"
    with started(tmp_path, "1..500", start_new_session=True) as process:
        until(lambda: log.exists() and log.read_bytes().count(b"\n") > 1)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        printed, errors = process.communicate(timeout=60)  # which waits for all who share its output
    assert json.loads((tmp_path / "campaign/campaign.json").read_text())["interrupted"]
    assert 1 < log.read_bytes().count(b"\n") < 500
    assert ("interrupted" in printed) == (number == signal.SIGINT)
    assert "Traceback" not in errors
