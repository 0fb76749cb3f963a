"""`roost run --sitl`, on stand-ins for the firmware."""

import asyncio
import csv
import fcntl
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from math import dist, hypot
from pathlib import Path

import pytest

from roost_agent.drivers.base import Idle
from roost_mission.faults import GpsLost
from roost_protocol.errors import InputError
from roost_sim.sitl import fleet, lockstep
from roost_sim.sitl.suitability import on_firmware_of
from tests.firmware.flight import ready_flight
from tests.firmware.stand_in import install
from tests.missions import at, built, ring, yard

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or subprocess.run(["unshare", "-rnmpf", "true"], capture_output=True).returncode != 0,
    reason="this system allows no user namespaces",
)

BOTH = [yard(count=1)["fleet"][0] | {"id": name, "firmware": name} for name in ("px4", "ardupilot")]


def errand(count=1, fleet=(), sites=((0, 30),), **rest):
    """A visit to each site, close by."""
    tasks = [
        {"kind": "visit", "id": f"mast{n}", "sites": [at(*site)], "dwell": 2, "altitude": 20}
        for n, site in enumerate(sites)
    ]
    data = yard(count=count, fleet=fleet, tasks=tasks, origin={"lat": -33.4, "lon": 151.0}, **rest)
    del data["duration"]
    return data


@contextmanager
def command(folder, data, *binaries):
    (folder / "mission.json").write_text(json.dumps(data))
    words = ["run", "mission.json", "--headless", "--speed", "200", "--out", "out"]
    words += [f"--sitl={binary.relative_to(folder)}" for binary in binaries]
    with subprocess.Popen([sys.executable, "-m", "roost", *words], cwd=folder, stderr=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def script(folder, body):
    """It holds a lock, as does all that it starts, for as long as it lives."""
    binary = folder / "firmware"
    binary.write_text(f'#!/bin/sh\nexec 9> "{folder}/lock"\nflock -s 9\ntouch "{folder}/started"\n{body}\n')
    binary.chmod(0o755)
    return binary


def has_ended(folder):
    with (folder / "lock").open() as lock, suppress(BlockingIOError):
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


def comes_true(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def test_a_fleet_of_both_firmwares_is_flown_and_judged(tmp_path):
    faults = [{"at": 0, "type": "drain", "vehicle": "px41", "factor": 1.2}]
    data = errand(2, sites=[(-30, 20), (30, 20)], station={"pads": [at(-30, 0), at(30, 0)]}, faults=faults)
    with command(tmp_path, data | {"fleet": BOTH}, install(tmp_path), install(tmp_path, "px4")) as process:
        said = process.communicate(timeout=180)[1].decode()
    assert (process.returncode, "Traceback" in said) == (0, False), said
    report = json.loads((tmp_path / "out/report.json").read_text())
    assert (report["verdict"], report["served"]) == ("pass", True)
    for name, drain in ("px41", 1.2), ("ardupilot1", 1):
        flown = report["vehicles"][name]
        assert (flown["flights"], flown["landings"]) == (1, 1)
        assert flown["lowest_charge"] == pytest.approx(1 - drain * flown["flight_time"] / 480, abs=0.005)
        assert (tmp_path / "out/sitl" / name / "output.log").exists()
    with (tmp_path / "out/truth.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [int(row["t"]) for row in rows[::2]] == list(range(int(report["ended"]) + 1))
    assert 18 < max(float(row["alt"]) for row in rows) < 45


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
async def test_the_pack_the_pilot_and_a_lost_gps_reach_the_firmware(tmp_path, firmware):
    data = errand(fleet={"firmware": firmware, "charge": 0.6}, station={"setup": 100})
    async with ready_flight(built(data), install(tmp_path, firmware), 1000) as flight:
        simulation, aircraft = flight.airfield.simulation, flight.aircraft
        await flight.preflight()
        assert flight.state.pack.cell == pytest.approx(3.82, abs=0.1)
        before = flight.state.charge
        await flight.launch()
        assert before - flight.state.charge == pytest.approx(0.6 - aircraft.charge, abs=0.02)
        assert dist(flight.frame.to_local(*flight.state.fix), aircraft.position[:2]) < 1
        simulation.take_over(aircraft.id)
        await flight.until("take-over", Idle(), lambda state: state.taken_over, 3)
        simulation.inject(GpsLost(at=flight.now, vehicle=aircraft.id))
        await flight.until("loss of position", Idle(), lambda state: state.fix is None, 15)
        assert hypot(*aircraft.position[:2]) < 10
        assert aircraft.is_blind  # or the referee would not excuse where it lands


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlives_a_run_that_is_ended(tmp_path, number):
    with command(tmp_path, errand(), script(tmp_path, "trap '' TERM HUP; setsid sleep 60 & sleep 60")) as process:
        assert comes_true((tmp_path / "started").exists, 60)
        assert not has_ended(tmp_path)
        process.send_signal(number)
        assert process.wait(20) == (-number if number == signal.SIGKILL else 128 + number)
    assert comes_true(lambda: has_ended(tmp_path), 10)


async def refusal(data, *binaries):
    mission = built(data)
    with pytest.raises(InputError) as caught:
        async with fleet.launched(mission, binaries, {vehicle.id: {} for vehicle in mission.vehicles}, None):
            pass
    return str(caught.value)


async def test_firmware_has_a_network_of_its_own_with_only_loopback(tmp_path):
    said = await refusal(errand(), script(tmp_path, "readlink /proc/self/ns/net; grep -o '.*:' /proc/net/dev; exit 3"))
    head, network, *interfaces = said.splitlines()
    assert head.endswith("exited with status 3")
    assert network.strip() != await asyncio.to_thread(os.readlink, "/proc/self/ns/net")
    assert "lo:" in [each.strip() for each in interfaces]


async def test_firmware_that_crashes_later_is_quoted_and_leaves_whole_files(tmp_path):
    flying = ready_flight(built(errand()), install(tmp_path, quirk="crashes"), 1000, tmp_path / "out")
    with pytest.raises(InputError, match=r"as ArduCopter for uav1?, exited with status 1\s+Floating point exception"):
        async with flying as flight:
            await flight.until("end", Idle(), lambda state: False, 20)
    assert json.loads((tmp_path / "out/report.json").read_text())["served"] is False


@pytest.mark.parametrize(("quirk", "words"), [("impostor", "another firmware"), ("lost", "found no position in 5 s")])
async def test_firmware_that_cannot_fly_is_named(tmp_path, monkeypatch, quirk, words):
    monkeypatch.setattr(fleet, "TIME_TO_BOOT", 5)
    assert words in await refusal(errand(), install(tmp_path, quirk=quirk))


async def test_a_binary_that_never_answers_is_named_and_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(lockstep, "PATIENCE", 0.5)
    said = await refusal(errand(), script(tmp_path, "trap '' TERM; exec sleep 60"))
    assert "did not answer its simulated sensors for 0.5 s" in said
    assert has_ended(tmp_path)


async def test_what_is_not_a_program_is_named(tmp_path):
    binary = tmp_path / "arducopter"
    assert "no such file" in await refusal(errand(), binary)
    binary.write_text("text")
    assert "not executable" in await refusal(errand(), binary)
    binary.chmod(0o755)
    assert "cannot start it" in await refusal(errand(), binary)


@pytest.mark.parametrize(("names", "flown"), [(["px4"], {"px4"}), (["arducopter"], {"ardupilot"}), ([], {"ardupilot"})])
def test_a_fleet_that_names_no_firmware_takes_the_binarys(names, flown):
    mission = on_firmware_of(built(errand(2)), [Path(name) for name in names])
    assert {vehicle.firmware for vehicle in mission.vehicles} == flown


TANKER = {"id": "t1", "track": ring(4, 300), "altitude": 80, "speed": 4, "service": 40}


@pytest.mark.parametrize(
    ("firmwares", "data", "words"),
    [
        (["ardupilot"], errand(fleet={"firmware": "px4"}), "this is ardupilot, but the mission's `firmware` is px4"),
        (["ardupilot"], errand(2) | {"fleet": BOTH}, "the fleet has px4 too"),
        (["ardupilot", "px4"], errand(), "one too many"),
        (["ardupilot"], errand(tankers=[TANKER]), "the tanker t1"),
    ],
)
async def test_a_mission_that_does_not_suit_is_refused(tmp_path, firmwares, data, words):
    assert words in await refusal(data, *(install(tmp_path, firmware) for firmware in firmwares))
