"""The file from `roost params` is one that preflight accepts."""

from functools import partial

import pytest
from typer.testing import CliRunner

import roost
from roost.cli import app
from roost_sim.autopilot.firmwares import FIRMWARES

MISSION = """
origin: {{lat: 47.4, lon: 8.5}}
duration: 90 s
airspace:
  ceiling: 50
  keep_out: [{{at: {{east: 60, north: 60}}, radius: 15}}]
stations: [{{id: base, at: {{east: 0, north: 0}}, pads: 1, full_charge: 5 min}}]
fleet: [{{id: uav, station: base, speed: 14, endurance: 6 min, reserve: 20%, cells: 6, firmware: {firmware}}}]
tasks: [{{kind: visit, id: mast, sites: [{{east: 40, north: 0}}], dwell: 1 s, altitude: 20}}]
"""


@pytest.fixture(params=["ardupilot", "px4"])
def firmware(request):
    return request.param


@pytest.fixture
def mission(firmware, tmp_path):
    path = tmp_path / "mission.yaml"
    path.write_text(MISSION.format(firmware=firmware))
    return path


def params(*arguments):
    return CliRunner().invoke(app, ["params", *map(str, arguments)])


def loaded(kind, values, *arguments, **options):
    autopilot = kind(*arguments, **options, factory=True)
    assert set(values) <= set(autopilot._parameters.values)
    autopilot._parameters.values.update(values)
    autopilot._apply_parameters()
    return autopilot


def test_an_autopilot_from_the_factory_flies_once_it_has_the_file_and_not_before(mission, firmware, monkeypatch):
    lines = params(mission, "--firmware", firmware, "--format", "mission-planner").stdout.splitlines()
    values, kind = {name: float(value) for name, value in (line.split(",") for line in lines)}, FIRMWARES[firmware]
    monkeypatch.setitem(FIRMWARES, firmware, partial(loaded, kind, values))
    assert roost.rehearse(roost.load(mission)).served
    monkeypatch.setitem(FIRMWARES, firmware, partial(loaded, kind, {}))
    assert not roost.rehearse(roost.load(mission)).served


def test_the_format_follows_the_files_ending(mission, firmware, tmp_path):
    for name in ("a.param", "a.params"):
        assert params(mission, "--firmware", firmware, "--out", tmp_path / name).exit_code == 0
    planner, control = ((tmp_path / name).read_text().splitlines() for name in ("a.param", "a.params"))
    wanted = {"ardupilot": ("SYSID_MYGCS", "253", "4"), "px4": ("GF_ACTION", "3", "6")}[firmware]
    assert ",".join(wanted[:2]) in planner
    assert "\t".join(["1", "1", *wanted]) in control


def test_a_file_that_is_there_is_kept_unless_forced(mission, firmware, tmp_path):
    tuning = tmp_path / "tuning.param"
    tuning.write_text("ATC_RAT_RLL_P,0.1\n")
    assert params(mission, "--firmware", firmware, "--out", tuning).exit_code != 0
    assert tuning.read_text() == "ATC_RAT_RLL_P,0.1\n"
    assert params(mission, "--firmware", firmware, "--out", tuning, "--force").exit_code == 0
    assert "RTL" in tuning.read_text()
