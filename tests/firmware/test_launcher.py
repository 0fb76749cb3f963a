"""`roost run --sitl`, on a stand-in for the firmware."""

import asyncio
import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from math import dist

import pytest

from roost.live import fly
from roost_agent.drivers.base import Idle
from roost_protocol.errors import InputError
from roost_sim.sitl import fleet, instance
from roost_sim.sitl.suitability import FIRMWARES
from tests.firmware.flight import ready_flight
from tests.firmware.stand_in import install
from tests.missions import at, built, ring, yard


def errand(count=1, fleet=(), **rest):
    """A visit to one site close by."""
    task = {"kind": "visit", "id": "mast", "sites": [at(0, 60)], "dwell": 3, "altitude": 20}
    data = yard(count=count, fleet=fleet, tasks=[task], origin={"lat": -33.4, "lon": 151.0}, **rest)
    del data["duration"]
    return data


@contextmanager
def command(folder, data, binary):
    (folder / "mission.json").write_text(json.dumps(data))
    words = ["run", "mission.json", "--sitl", str(binary.relative_to(folder)), "--speed", "25", "--out", "out"]
    with subprocess.Popen([sys.executable, "-m", "roost", *words], cwd=folder) as process:
        try:
            yield process
        finally:
            process.terminate()


def started(folder):
    return [int(pid) for pid in (folder / "pids").read_text().split()] if (folder / "pids").exists() else []


def assert_all_ended(folder, count=1):
    assert len(started(folder)) == count
    for pid in started(folder):
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def script(folder, body):
    binary = folder / "firmware"
    binary.write_text(f'#!/bin/sh\necho $$ >> "{folder}/pids"\n{body}\n')
    binary.chmod(0o755)
    return binary


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
def test_a_mission_is_flown_and_judged(tmp_path, firmware):
    with command(tmp_path, errand(2, {"firmware": firmware}), install(tmp_path, firmware)) as process:
        assert process.wait(120) == 0
    report = json.loads((tmp_path / "out/report.json").read_text())
    assert (report["verdict"], report["tasks"]["mast"]["visited"]) == ("pass", 1)
    flown = max(report["vehicles"].values(), key=lambda vehicle: vehicle["flights"])
    assert (flown["flights"], flown["landings"]) == (1, 1)
    assert flown["lowest_charge"] == pytest.approx(1 - flown["flight_time"] / 480, abs=0.001)
    with (tmp_path / "out/truth.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [int(row["t"]) for row in rows[::2]] == list(range(int(report["ended"]) + 1))
    assert 18 < max(float(row["alt"]) for row in rows) < 45
    assert sorted(path.parent.name for path in tmp_path.glob("out/sitl/*/output.log")) == ["uav1", "uav2"]
    assert_all_ended(tmp_path, 2)


async def test_the_referee_sees_what_the_agent_cannot(tmp_path):
    async with ready_flight(built(errand()), install(tmp_path, quirk="strays"), 25) as flight:
        await flight.preflight()
        await flight.launch("take-off")
        await flight.land()
    assert dist(flight.frame.to_local(*flight.state.fix), (0, 0)) < 2
    assert [breach.rule for breach in flight.airfield.simulation.report().breaches] == ["pad"]


async def test_the_firmware_s_gauge_shows_the_charge_as_the_pad_refills_it(tmp_path):
    mission = built(errand(fleet={"charge": 0.5}, station={"setup": 10, "full_charge": 20}))
    async with ready_flight(mission, install(tmp_path), 25) as flight:
        await flight.until("half", Idle(), lambda state: state.charge and state.charge < 0.9, 18)
        await flight.until("full", Idle(), lambda state: state.charge == 1, 40)
    assert flight.now >= 19


def test_instances_end_with_the_run_that_is_terminated(tmp_path):
    with command(tmp_path, errand(2), script(tmp_path, "exec sleep 60")) as process:
        deadline = time.monotonic() + 60
        while len(started(tmp_path)) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
        time.sleep(0.2)
        process.terminate()
        assert process.wait(20) == 128 + signal.SIGTERM
    assert_all_ended(tmp_path, 2)


async def test_firmware_that_crashes_in_flight_ends_the_run_with_whole_files(tmp_path):
    binary, out = install(tmp_path, quirk="crashes"), tmp_path / "out"
    flying = fly(
        built(errand()), link="tcp://127.0.0.1:0", speed=25, seed=0, out=out, watch=lambda *_: None, sitl=binary
    )
    with pytest.raises(InputError, match=r"as ArduCopter for uav1?, exited with status 1\s+Floating point exception"):
        await asyncio.wait_for(flying, 60)
    assert json.loads((tmp_path / "out/report.json").read_text())["served"] is False


async def refusal(data, binary):
    with pytest.raises(InputError) as caught:
        async with fleet.launched(built(data), binary, 25, None):
            pass
    return str(caught.value)


@pytest.mark.parametrize(("quirk", "words"), [("impostor", "another firmware"), ("homeless", "from its pad")])
async def test_the_wrong_build_is_named_and_ended(tmp_path, quirk, words):
    assert words in await refusal(errand(), install(tmp_path, quirk=quirk))
    assert_all_ended(tmp_path)


async def test_a_binary_that_exits_is_quoted(tmp_path):
    said = await refusal(errand(), script(tmp_path, "echo no such model; exit 3"))
    assert said.endswith("exited with status 3\n  no such model")


async def test_a_binary_that_opens_no_port_and_ignores_signals_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(fleet, "PATIENCE", 0.5)
    monkeypatch.setattr(instance, "TIME_TO_EXIT", 0.1)
    assert "did not answer on port" in await refusal(errand(), script(tmp_path, "trap '' TERM; exec sleep 60"))
    assert_all_ended(tmp_path)


async def test_what_is_not_a_program_is_named(tmp_path):
    binary = tmp_path / "arducopter"
    assert "no such file" in await refusal(errand(), binary)
    binary.write_text("text")
    assert "not executable" in await refusal(errand(), binary)
    binary.chmod(0o755)
    assert "cannot start it" in await refusal(errand(), binary)


TANKER = {"id": "t1", "track": ring(4, 300), "altitude": 80, "speed": 4, "service": 40}
MIXED = [yard(count=1)["fleet"][0] | {"id": name, "firmware": name} for name in ("px4", "ardupilot")]


@pytest.mark.parametrize(
    ("firmware", "data", "words"),
    [
        ("px4", errand(), "this is px4, but the mission's `firmware` is ardupilot"),
        ("ardupilot", errand(2) | {"fleet": MIXED}, "the fleet has ardupilot and px4"),
        ("ardupilot", errand(tankers=[TANKER]), "the tanker t1"),
        ("ardupilot", errand(faults=[{"at": 5, "type": "wind", "from": 0, "speed": 3}]), "the fault `wind`"),
        ("px4", errand(fleet={"firmware": "px4", "charge": 0.5}), "`charge` below 100%"),
    ],
)
async def test_a_mission_that_does_not_suit_starts_nothing(tmp_path, firmware, data, words):
    assert words in await refusal(data, install(tmp_path, firmware))
    assert started(tmp_path) == []


def test_numbers_that_are_in_use_are_passed_over():
    firmware = FIRMWARES["ardupilot"]
    with instance.claimed_number(firmware) as first:
        with instance.claimed_number(firmware) as second:
            taken = socket.create_server(("127.0.0.1", firmware.agent_port(second)))
        with taken, instance.claimed_number(firmware) as third:
            assert len({first, second, third}) == 3
