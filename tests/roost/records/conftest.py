import shutil
from contextlib import closing

import pytest

import roost
from roost.records.read import read
from roost_coordinator.ground.storage.journal import Journal
from tests.roost.records.runs import MISSION, STARTED


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    roost.rehearse(MISSION, out=folder)
    return folder


@pytest.fixture(scope="session")
def record(run):
    return read(run)


@pytest.fixture
def copy(run, tmp_path):
    return shutil.copytree(run, tmp_path / "a run?#%20")


@pytest.fixture
def flight(copy):
    """The folder of that run as a real coordinator would have left it."""
    for path in copy.iterdir():
        if path.name != "journal.sqlite":
            path.unlink()
    with closing(Journal(copy, MISSION)) as journal:
        journal.note_fact("started", STARTED.timestamp())
        journal.note_fact("anchor", {"t": 100.0, "boot": None, "uptime": 0.0, "wall": 0.0})
    return copy
