"""examples/transect, built as a wheel and used by a roost that knows nothing of it."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.console.rig import serving, until
from tests.field.rig import ROOST

EXAMPLE = Path(__file__).parents[2] / "examples/transect"
MISSION = EXAMPLE / "mission.yaml"


def roost(*arguments):
    return subprocess.run([*ROOST, *map(str, arguments)], capture_output=True, text=True)


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, EXAMPLE]
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder)
    return folder


def test_it_is_flown_judged_and_reported_and_named_when_it_is_gone(packages, tmp_path, monkeypatch):
    with monkeypatch.context() as installed:
        installed.setenv("PYTHONPATH", str(packages), prepend=":")
        assert "flown 100%" in roost("rehearse", MISSION, "--out", tmp_path).stdout
        assert roost("report", tmp_path).returncode == 0
    assert json.loads((tmp_path / "report.json").read_text())["tasks"]["ridge"]["served"]
    page = (tmp_path / "report.html").read_text()
    assert all(words in page for words in ("Survey a line of 443 m", "100% of the line flown", "Survey line"))
    refused = roost("report", tmp_path)
    assert (refused.returncode, "transect" in refused.stderr) == (2, True)


def test_the_console_shows_it_and_has_its_tool(packages, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(packages), prepend=":")
    with serving("run", MISSION, "--speed", 30) as served:
        until(lambda: served.ask("picture")["tasks"][0]["summary"] != "0% of the line flown")
        assert served.ask("picture")["tasks"][0]["summary"].endswith("% of the line flown")
        assert "Transect" in [tool["label"] for tool in served.ask("layout")["tools"]]
