import os
from pathlib import Path

import pytest

from roost_agent.memory import AgentMemory, FileStore
from roost_protocol.disk import make_folder


@pytest.fixture
def synced(monkeypatch):
    """Each path that is synced, with the names that it holds at that moment."""
    calls = []

    def note(descriptor):
        path = Path(f"/proc/self/fd/{descriptor}").readlink()
        calls.append((path, [each.name for each in path.iterdir()] if path.is_dir() else None))

    monkeypatch.setattr(os, "fsync", note)
    return calls


def test_each_new_folder_is_synced_into_its_parent(tmp_path, synced):
    for _ in range(2):
        make_folder(tmp_path / "a" / "b")
    assert sorted(synced) == [(tmp_path, ["a"]), (tmp_path / "a", ["b"])]


def test_an_agents_state_is_synced_before_its_renaming_and_its_folder_after(tmp_path, synced):
    FileStore(tmp_path, "uav1").save(AgentMemory())
    assert synced == [(tmp_path / "agent.new", None), (tmp_path, ["agent.json"])]
