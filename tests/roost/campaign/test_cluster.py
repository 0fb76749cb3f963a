"""A real scheduler and real workers, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import closing, suppress

import pytest
from typer.testing import CliRunner

import roost
from roost.campaign.cluster import Cluster
from roost.campaign.jobs import Code, Job
from roost.cli import app
from tests.roost.campaign.rig import CODE, ROOT, TINY, command, failures, files, is_running, staged, started, until

pytestmark = pytest.mark.slow

PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Python imports this as it starts, in each process of the cluster and in the campaign's own.
ONLY_LOOPBACK = """
import os, sys

def watch(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        with open(os.path.join(os.path.dirname(__file__), "addresses"), "a") as file:
            print(repr(arguments[1][0]), file=file)
        if arguments[1][0] != "127.0.0.1":
            raise PermissionError("only loopback may be used")

sys.addaudithook(watch)
"""


class Farm:
    """In a folder of its own, with none of the mission's files."""

    def __init__(self, folder):
        self._folder, self._processes = folder, []
        (folder / "sitecustomize.py").write_text(ONLY_LOOPBACK)
        self.env = os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "DASK_TEMPORARY_DIRECTORY": str(folder)}
        card = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", card)
        until(lambda: card.exists() and card.read_text().endswith("}"))
        self.address = json.loads(card.read_text())["address"]

    def add_worker(self):
        self._start("worker", self.address, "--nthreads", "2")
        until(lambda: "Registered to" in (self._folder / "log").read_text())

    def close(self):
        for process in self._processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        assert set((self._folder / "addresses").read_text().split()) == {"'127.0.0.1'"}

    def _start(self, *arguments):
        with (self._folder / "log").open("a") as log:
            options = {"cwd": self._folder, "env": self.env, "stdout": log, "stderr": log, "start_new_session": True}
            self._processes.append(subprocess.Popen([sys.executable, "-m", "dask", *arguments, *PRIVATE], **options))
        return self._processes[-1]


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    with closing(Farm(tmp_path_factory.mktemp("farm"))) as farm:
        farm.add_worker()
        yield farm


@pytest.fixture
def refusal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("roost.cli.flying._unwind_on", lambda *numbers: None)
    monkeypatch.setattr("roost.campaign.cluster._WAIT_FOR_THE_FIRST", 0.0)

    def refusal(address, mission=TINY):
        (tmp_path / "tiny.json").write_text(json.dumps(mission))
        error = CliRunner().invoke(app, command("1..2", "--cluster", address)).exception
        assert isinstance(error, roost.InputError), error
        assert not (tmp_path / "campaign").exists()
        return str(error)

    return refusal


def test_a_campaign_that_is_killed_and_resumed_on_a_cluster_gives_the_files_of_a_local_one(farm, tmp_path):
    down = TINY | {"events": [{"at": 34, "type": "land"}], "airspace": {"keep_out": [{"file": "zone.geojson"}]}}
    zone = {"type": "Polygon", "coordinates": [[[8.21, 47.1], [8.211, 47.1], [8.21, 47.101], [8.21, 47.1]]]}
    for place in ("here", "there"):
        (tmp_path / place).mkdir()
        (tmp_path / place / "zone.geojson").write_text(json.dumps(zone))
    started(tmp_path / "here", "1..4", mission=down).communicate()
    log, there = tmp_path / "there/campaign/flown.jsonl", (tmp_path / "there", "1..4", "--cluster", farm.address)
    with started(*there, mission=down, env=farm.env) as process:
        until(lambda: log.exists() and log.read_bytes().count(b"\n") > 1)
        process.kill()
    _, errors = started(*there, mission=down, env=farm.env).communicate()
    assert "Resuming" in errors
    assert files(tmp_path / "there/campaign") == files(tmp_path / "here/campaign")
    summary = json.loads((tmp_path / "there/campaign/campaign.json").read_text())
    assert (summary["runs"], summary["interrupted"]) == (4, False)
    assert summary["failed"]


def test_a_run_that_nobody_waits_for_is_stopped(farm, tmp_path):
    mark = tmp_path / "tried-99"
    with closing(Cluster(farm.address, CODE)) as cluster:
        next(cluster.outcomes(staged(tmp_path), map(Job, [99, 3])))
        until(lambda: mark.exists() and mark.read_text())
    until(lambda: not is_running(mark.read_text()))


def test_a_worker_with_another_build_or_without_the_users_method_is_refused(farm, tmp_path, refusal):
    with pytest.raises(roost.InputError, match=r"another build .* roost is \w+ and not 0"):
        Cluster(farm.address, Code((), CODE.build | {"roost": "0"}))
    (tmp_path / "my_ring.py").write_text("def solve(problem, limits): ...")
    own = TINY | {"tasks": [TINY["tasks"][0] | {"method": "my_ring:solve"}]}
    assert "the module my_ring is missing" in refusal(farm.address, own)


def test_a_lost_worker_loses_nothing_and_a_seed_that_kills_workers_fails(farm, tmp_path):
    with closing(Cluster(farm.address, CODE)) as cluster:
        flown = failures(cluster.outcomes(staged(tmp_path, worker=True), map(Job, [1, 3, 4])))
    assert flown == {1: ["process died: with its worker"], 3: [], 4: []}


def test_a_cluster_with_no_workers_is_refused(tmp_path_factory, refusal):
    with closing(Farm(tmp_path_factory.mktemp("empty"))) as empty:
        assert "no workers" in refusal(empty.address)


@pytest.mark.parametrize("address", ["", "127.0.0.1", "http://127.0.0.1:8787", "inproc://a/1/1", "127.0.0.1:99999"])
def test_a_wrong_address_is_refused(refusal, address):
    assert "expected a scheduler's" in refusal(address)


@pytest.mark.parametrize("listens", [False, True])
def test_an_address_with_no_scheduler_is_refused(refusal, monkeypatch, listens):
    monkeypatch.setattr("roost.campaign.cluster._TIME_TO_ANSWER", 0.2)
    with socket.socket() as other:
        other.bind(("127.0.0.1", 0))
        if listens:
            other.listen()
        assert "no Dask scheduler answers" in refusal(f"127.0.0.1:{other.getsockname()[1]}")


def test_a_missing_extra_is_named(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "roost[cluster]" in refusal("127.0.0.1:1")
