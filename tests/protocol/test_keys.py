import os
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from roost.cli.keys import keys
from roost_protocol.errors import InputError
from roost_protocol.keys import agent_key_path, read_agent_key, read_ground_keys, read_token, write_keys

MISSION = """
name: Two
origin: {lat: 47, lon: 8}
stations: [{id: base, at: {east: 0, north: 0}, pads: 2, full_charge: 60}]
fleet: [{id: uav, count: 2, station: base, speed: 10, endurance: 900, reserve: 0.2}]
tasks: [{kind: visit, id: mast, sites: [{east: 100, north: 0}], altitude: 40}]
"""


@pytest.fixture
def folder(tmp_path):
    write_keys(tmp_path / "keys", "ab")
    return tmp_path / "keys"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_each_end_gets_its_keys_in_private_files(folder):
    ground = read_ground_keys(folder)
    assert dict(read_agent_key(folder / f"{vehicle}.key") for vehicle in "ab") == ground
    assert ground["a"] != ground["b"]
    assert (folder / "operator.token").read_text() == read_token(folder) + "\n"
    assert [path.stat().st_mode & 0o777 for path in (folder, *folder.iterdir())] == [0o700] + [0o600] * 4


def test_another_run_only_adds(folder):
    before, ground = contents(folder), read_ground_keys(folder)
    assert write_keys(folder, "bc") == {"b": "kept", "c": "new"}
    del before["coordinator.key"]
    assert before.items() < contents(folder).items()
    assert ground.items() < read_ground_keys(folder).items()


@pytest.mark.parametrize("name", ["a.key", "coordinator.key"])
def test_a_missing_file_is_restored_from_the_others(folder, name):
    before = contents(folder)
    (folder / name).unlink()
    write_keys(folder, "ab")
    assert contents(folder) == before


def test_a_vehicle_stays_revoked_until_it_is_renewed(folder):
    old = read_ground_keys(folder)
    write_keys(folder, "ab", revoke=["a"])
    assert write_keys(folder, "ab") == {"a": "revoked", "b": "kept"}
    assert read_ground_keys(folder) == {"b": old["b"]}
    assert not (folder / "a.key").exists()
    write_keys(folder, "ab", renew=["a"])
    assert read_ground_keys(folder)["a"] == read_agent_key(folder / "a.key")[1] != old["a"]


def test_any_id_stays_in_the_folder_and_in_its_own_file(tmp_path):
    ids = ["../x", "..", "/x", "coordinator", "Coordinator", "%63oordinator", "a b\n", "é" * 300, "é" * 301]
    write_keys(tmp_path / "keys", ids)
    assert [path.name for path in tmp_path.iterdir()] == ["keys"]
    read = dict(read_agent_key(agent_key_path(tmp_path / "keys", vehicle)) for vehicle in ids)
    assert read == read_ground_keys(tmp_path / "keys")
    assert list(read) == ids


@pytest.mark.parametrize(
    ("options", "cause"), [({"revoke": ["z"]}, "z: neither"), ({"revoke": ["a"], "renew": ["a"]}, "either revoke")]
)
def test_a_mistaken_request_changes_nothing(folder, options, cause):
    before = contents(folder)
    with pytest.raises(InputError, match=cause):
        write_keys(folder, "abc", **options)
    assert contents(folder) == before


def test_a_key_from_elsewhere_is_not_overwritten(folder, tmp_path):
    write_keys(tmp_path / "other", "a")
    (tmp_path / "other" / "a.key").replace(folder / "a.key")
    with pytest.raises(InputError, match=r"a\.key: is not the key that coordinator\.key has"):
        write_keys(folder, "ab")


def test_a_failed_write_leaves_the_old_files(folder, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = contents(folder)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="cannot be written: No space"):
        write_keys(folder, "ab", renew=["a"])
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("a.key", lambda folder: read_agent_key(folder / "a.key")),
        ("coordinator.key", read_ground_keys),
        ("operator.token", read_token),
    ],
)
@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (Path.unlink, "cannot be read: No such file"),
        (lambda path: path.chmod(0o640), "run: chmod 600 /"),
        (lambda path: path.write_bytes(b""), "damaged|expected one line"),
        (lambda path: path.write_bytes(b"\xff" * 40), "damaged|expected one line"),
        (lambda path: path.write_text('{"format": 2}'), "has format 2|expected one line"),
    ],
)
def test_a_bad_file_is_named(folder, name, read, harm, cause):
    harm(folder / name)
    with pytest.raises(InputError, match=f"{name}: .*({cause})"):
        read(folder)


def test_the_coordinators_file_is_no_agents_key(folder):
    with pytest.raises(InputError, match="holds the coordinator's keys"):
        read_agent_key(folder / "coordinator.key")


def test_the_command_says_what_became_of_each_key(tmp_path):
    (tmp_path / "mission.yaml").write_text(MISSION)
    app = typer.Typer()
    app.command()(keys)
    arguments = [str(tmp_path / "mission.yaml"), "--out", str(tmp_path / "keys"), "--revoke", "uav2"]
    lines = CliRunner().invoke(app, arguments, catch_exceptions=False).stdout.splitlines()
    assert [line.split()[-1] for line in lines[2:]] == ["(new)", "revoked"]
    assert list(read_ground_keys(tmp_path / "keys")) == ["uav1"]
