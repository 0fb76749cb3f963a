import configparser
import os
import re
import shutil
import socket
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path
from string import Template

import pytest

from tests.field.rig import FIRST_START, ROOST, Site, free_ports, watch

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the programs of the field run on Linux")

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
INSTALLED = "/opt/roost/bin/roost"


def settings(text: str) -> dict[str, str]:
    return dict(re.findall(r"^(\w+)=(.*)$", text, re.MULTILINE))


@pytest.mark.parametrize("program", ["agent", "coordinator"])
def test_the_command_of_a_unit_feeds_the_watchdog(program: str, tmp_path: Path) -> None:
    unit = settings((DEPLOY / f"systemd/roost-{program}.service").read_text())
    example = settings((DEPLOY / "systemd" / Path(unit["EnvironmentFile"]).name).read_text())
    assert (unit["Type"], unit["Restart"]) == ("notify", "always")
    assert int(unit["WatchdogSec"]) > 1
    address, told = f"roost-test-{os.getpid()}-{program}", []
    with Site(tmp_path, watch(posts=1, count=2)) as site, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("\0" + address)
        manager.setblocking(False)

        def heard() -> list[bytes]:
            with suppress(BlockingIOError):
                while True:
                    told.append(manager.recv(100))
            return told

        for file in site.keys.iterdir():
            file.chmod(0o400)
        ours = {"KEY": "keys/uav1.key", "KEYS": "keys", "MISSION": site.mission.name, "STATE": "state"}
        ours |= {"LINK": site.link, "HTTP": str(site.http), "AUTOPILOT": f"udpin:127.0.0.1:{free_ports(1)[0]}"}
        values = {name: value and ours[name] for name, value in example.items()}
        first, *arguments = Template(unit["ExecStart"]).substitute(values, STATE_DIRECTORY="state").split()
        assert first == INSTALLED
        site.launch(program, *ROOST, *arguments, env={"NOTIFY_SOCKET": "@" + address})
        site.wait("the watchdog fed twice", FIRST_START, lambda: len(heard()) >= 3)
        assert told[:3] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        assert site.stop(program) == 0
        assert heard()[-1] == b"STOPPING=1"


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd-analyze is not installed")
def test_systemd_finds_no_fault_in_the_units(tmp_path: Path) -> None:
    for unit in DEPLOY.glob("systemd/*.service"):
        (tmp_path / unit.name).write_text(unit.read_text().replace(INSTALLED, sys.executable))
    done = subprocess.run(["systemd-analyze", "verify", *tmp_path.iterdir()], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "roost-" not in done.stderr


def test_the_router_keeps_an_aircrafts_traffic_on_board() -> None:
    router = configparser.ConfigParser()
    router.read(DEPLOY / "mavlink-router/main.conf")
    assert router["General"]["TcpServerPort"] == "0"
    (agent,) = (section for section in router.values() if "Address" in section)
    assert agent["Address"] == "127.0.0.1"
    assert f"udpin:127.0.0.1:{agent['Port']}" in (DEPLOY / "systemd/agent.env").read_text()


def test_the_agents_requirements_are_as_strict_as_the_projects() -> None:
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for line in (DEPLOY / "agent/requirements.txt").read_text().splitlines():
        assert line.startswith("#") or any(line == each or line.startswith(f"{each},") for each in declared), line


def test_the_agent_works_when_installed_alone(tmp_path: Path) -> None:
    venv = tmp_path / "venv"
    subprocess.run(
        [DEPLOY / "agent/install", venv], check=True, env=os.environ | {"PYTHON": sys.executable, "PIP_COMPILE": "no"}
    )
    installed = {path.name for path in venv.glob("lib/*/site-packages/*")}
    assert "roost_agent" in installed
    assert not installed & {"scipy", "numba", "pydantic", "shapely", "fastapi"}
    subprocess.run([venv / "bin/python", "-c", "import roost_protocol.links.mqtt, serial"], check=True, cwd=tmp_path)
    with Site(tmp_path, watch(posts=1, count=2)) as site:
        site.sim()
        site.coordinator()
        site.agent("uav1", roost=[venv / "bin/roost"])
        assert site.await_ready("uav1")["vehicles"]["uav1"]["state"] == "ground"
