import json
import subprocess
import sys

import pytest

import roost
from tests.missions import at, yard

SHORT = yard(count=2, task={"posts": [at(90, 0)]}, fleet={"endurance": 240}, duration=170)


def test_run_flies_a_relief_over_real_sockets(cli, tmp_path):
    done = cli("run", SHORT, "--speed", 40, "--headless", "--out", "out")
    report = json.loads((tmp_path / "out/report.json").read_text())
    assert (done.returncode, report["verdict"], report["served"]) == (0, "pass", True)
    assert report["tasks"]["ring"]["reliefs"] >= 1
    assert "gap 0 s" in done.stdout
    assert "aloft 1" in done.stderr


def test_too_small_a_fleet_flies_only_at_best_effort(cli, tmp_path):
    starved = yard(posts=1, count=1)
    assert json.loads(cli("check", starved, "--json").stdout)["needed"] == 2
    refused = cli("rehearse", starved, "--out", "out")
    assert (refused.returncode, "not feasible" in refused.stderr, (tmp_path / "out").exists()) == (1, True, False)
    assert cli("rehearse", starved, "--best-effort", "--out", "out").returncode == 1
    report = json.loads((tmp_path / "out/report.json").read_text())
    assert (report["verdict"], report["served"]) == ("pass", False)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("check", "nowhere.yaml"), "nowhere.yaml"),
        (("check", SHORT | {"durasion": 1}), "given.json:1"),
        (("rehearse", SHORT | {"duration": "forever"}), "forever"),
        (("rehearse", SHORT, "--out", "given.json"), "cannot write"),
        (("run", SHORT, "--speed", "nan"), "--speed"),
        (("run", SHORT, "--link", "pigeon://loft"), "link: expected tcp://"),
        (("solve", {"kind": "perimeter", "posts": 0}), "given.json"),
    ],
)
def test_bad_input_is_named(cli, arguments, words):
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_the_public_names():
    assert roost.__all__ == [
        "InputError",
        "Limits",
        "Method",
        "check",
        "compare",
        "generate",
        "load",
        "rehearse",
        "solve",
    ]
    assert all(callable(getattr(roost, name)) for name in roost.__all__)


def test_an_agent_loads_nothing_of_the_ground():
    code = "import sys, roost.cli, roost_agent.shell, roost_protocol.links.connect; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"roost_agent", "scipy", "pydantic", "roost_coordinator"} & set(loaded) == {"roost_agent"}
