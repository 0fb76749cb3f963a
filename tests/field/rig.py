"""The programs of a site as separate processes, in real time."""

import csv
import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, Self

from roost_protocol.flight.frame import Frame
from tests.missions import at, yard

ROOST = (sys.executable, "-m", "roost")
POSTS = [(45, 25), (-45, 25)]
FIRST_START = 90.0  # s; a new install compiles its engines

Json = dict[str, Any]

# Asked every second from the coordinator's host, where `roost status` would take most of that second to start.
_ASK_STATUS = """
import http.client, sys
api = http.client.HTTPConnection("127.0.0.1", int(sys.argv[1]), timeout=10)
api.request("GET", "/api/status", headers={"Authorization": f"Bearer {input()}"})
print(api.getresponse().read().decode())
"""


def watch(posts: int, count: int, **rest: object) -> Json:
    task = {"posts": [at(*post) for post in POSTS[:posts]], "altitude": 20}
    return yard(count=count, task=task, **{"terrain": "flat", "wind_limit": 2, **rest})


def free_ports(count: int) -> list[int]:
    """Ten apart, and below those that the system hands out, so that one stays free while its program is down."""
    while True:
        first = 10_000 + secrets.randbelow(10_000)
        ports = list(range(first, first + 10 * count, 10))
        with suppress(OSError), ExitStack() as stack:
            for port in ports:
                stack.enter_context(socket.socket()).bind(("127.0.0.1", port))
            return ports


def descendants(pid: int) -> set[int]:
    parents = {int(path.name): _stat(int(path.name))[1] for path in Path("/proc").glob("[0-9]*")}
    found = {pid}
    while more := {child for child, parent in parents.items() if parent in found} - found:
        found |= more
    return found - {pid}


def is_running(pid: int) -> bool:
    return _stat(pid)[0] not in "XZ"


def _stat(pid: int) -> tuple[str, int]:
    try:
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return "X", 0
    return state, int(parent)


class Site:
    """On loopback, unless given other addresses and a command that puts each program on its own host."""

    def __init__(
        self,
        folder: Path,
        mission: Json,
        *,
        ground: str = "127.0.0.1",
        world: str = "127.0.0.1",
        hosts: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.folder, self.keys, self.mission = folder, folder / "keys", folder / "mission.json"
        self.mission.write_text(json.dumps(mission))
        self._frame = Frame(mission["origin"]["lat"], mission["origin"]["lon"])
        self.fleet = [f"uav{n + 1}" for n in range(mission["fleet"][0]["count"])]
        self._tankers = [tanker["id"] for tanker in mission.get("tankers", ())]
        link, self.http, *ports = free_ports(2 + len(self.fleet) + len(self._tankers))
        self.link, self._world = f"tcp://{ground}:{link}", ("--host", world, "--port", ports[0])
        self.autopilots = {
            name: f"tcp:{world}:{port}" for name, port in zip(self.fleet + self._tankers, ports, strict=True)
        }
        self._hosts = hosts or {}
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._last: Json | None = None
        self.roost("keys", self.mission, "--out", self.keys)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for name in list(self.processes):
            self.stop(name, signal.SIGKILL)

    def launch(self, name: str, *command: object, env: Mapping[str, str] | None = None) -> None:
        assert name not in self.processes
        with (self.folder / f"{name}.log").open("ab") as log:
            self.processes[name] = subprocess.Popen(
                [*self._hosts.get(name, ()), *map(str, command)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env={**os.environ, **(env or {})},
            )

    def sim(self) -> None:
        self.launch("sim", *ROOST, "sim", self.mission, *self._world, "--out", "out")

    def coordinator(self) -> None:
        tankers = [f"--tanker={name}={self.autopilots[name]}" for name in self._tankers]
        places = "--keys", self.keys, "--state", "ground", "--link", self.link, "--http", self.http
        self.launch("ground", *ROOST, "coordinator", self.mission, *places, *tankers)

    def agent(self, name: str, *, key_of: str | None = None, roost: Sequence[object] = ROOST) -> None:
        joining = "--key", self.keys / f"{key_of or name}.key", "--link", self.link
        self.launch(name, *roost, "agent", *joining, "--autopilot", self.autopilots[name], "--state", name)

    def bring_up(self) -> None:
        self.sim()
        self.coordinator()
        for name in self.fleet:
            self.agent(name)
        self.await_ready(*self.fleet)

    def stop(self, name: str, how: int = signal.SIGTERM) -> int:
        process = self.processes[name]
        process.send_signal(how)
        process.wait(30)
        return self.processes.pop(name).returncode

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text()

    def roost(self, *arguments: object, status: int | None = 0) -> subprocess.CompletedProcess[str]:
        command = [*self._hosts.get("ground", ()), *ROOST, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, cwd=self.folder)
        assert status in (None, done.returncode), done.stdout + done.stderr
        return done

    def operate(self, *arguments: object, status: int | None = 0) -> str:
        return self.roost(
            *arguments, "--keys", self.keys, "--url", f"http://127.0.0.1:{self.http}", status=status
        ).stdout

    def status(self) -> Json | None:
        """None while the coordinator does not answer."""
        token = (self.keys / "operator.token").read_text().strip()
        if self._hosts:
            command = [*self._hosts["ground"], sys.executable, "-IS", "-c", _ASK_STATUS, str(self.http)]
            return json.loads(subprocess.run(command, input=token.encode(), capture_output=True).stdout or "null")
        with suppress(OSError), closing(HTTPConnection("127.0.0.1", self.http, timeout=10)) as api:
            api.request("GET", "/api/status", headers={"Authorization": f"Bearer {token}"})
            return json.load(api.getresponse())
        return None

    def wait(self, what: str, seconds: float, holds: Callable[[], object]) -> None:
        deadline = time.monotonic() + seconds
        while not holds():
            ended = [name for name, process in self.processes.items() if process.poll() is not None]
            if ended or time.monotonic() > deadline:
                logs = "".join(f"\n--- {name}\n{self.log(name)[-1500:]}" for name in self.processes)
                raise AssertionError(f"never seen: {what}; ended: {ended}\n{self._last}{logs}")
            time.sleep(1.0 if self._hosts else 0.2)

    def await_status(self, what: str, seconds: float, holds: Callable[[Json], object]) -> Json:
        """With `vehicles` by their ids."""

        def seen() -> object:
            if status := self.status():
                self._last = status | {"vehicles": {each["id"]: each for each in status["vehicles"]}}
            return status and holds(self._last)

        self.wait(what, seconds, seen)
        return self._last

    def await_ready(self, *names: str) -> Json:
        return self.await_status(
            f"{names} ready", FIRST_START, lambda status: not any(status["vehicles"][n]["problems"] for n in names)
        )

    def is_at(self, seen: Json, post: tuple[float, float]) -> bool:
        """Of a vehicle's status, or a row of the truth."""
        if seen["state"] != "air":
            return False
        east, north = self._frame.to_local(float(seen["lat"]), float(seen["lon"]))
        return abs(complex(east, north) - complex(*post)) < 20 and abs(float(seen["alt"]) - 20) < 15

    def judge(self) -> tuple[Json, dict[str, list[Json]]]:
        """Ends the world, which must have seen no breach. Returns its report, and the truth by id."""
        status = self.stop("sim")
        report = json.loads((self.folder / "out/report.json").read_text())
        assert (status, report["breaches"]) == (0, [])
        truth: dict[str, list[Json]] = {}
        with (self.folder / "out/truth.csv").open(newline="") as file:
            for row in csv.DictReader(file):
                truth.setdefault(row["id"], []).append(row)
        return report, truth
