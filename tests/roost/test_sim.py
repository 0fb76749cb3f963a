"""`roost sim`, as separate programs meet it."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from pymavlink.dialects.v20 import all as mavlink

from tests.missions import ring, yard

SPEED = 10
TANKER = {"id": "t1", "track": ring(4, 300), "altitude": 80, "speed": 4, "service": 40}


@contextmanager
def serving(folder, data):
    (folder / "mission.json").write_text(json.dumps(data))
    words = ["sim", "mission.json", "--port", "0", "--speed", str(SPEED), "--out", "out"]
    command = [sys.executable, "-m", "roost", *words]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            count = data["fleet"][0]["count"] + len(data.get("tankers", ()))
            yield process, dict(process.stdout.readline().split() for _ in range(count))
        finally:
            process.kill()


def heartbeat_from(address):
    _, host, port = address.split(":")
    codec = mavlink.MAVLink(None)
    with socket.create_connection((host, int(port)), timeout=10) as connection:
        while True:
            for message in codec.parse_buffer(connection.recv(4096)) or ():
                if message.get_type() == "HEARTBEAT":
                    return message


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_catches_up_after_a_stall_and_leaves_whole_files(tmp_path, number):
    with serving(tmp_path, yard(count=2, tankers=[TANKER])) as (process, addresses):
        began = time.monotonic()
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.8)
        process.send_signal(signal.SIGCONT)
        elapsed = time.monotonic() - began
        systems = {name: heartbeat_from(address).get_srcSystem() for name, address in addresses.items()}
        assert list(systems.items()) == [("uav1", 1), ("uav2", 2), ("t1", 3)]
        process.send_signal(number)
        assert process.wait(10) == 0
    ended = json.loads((tmp_path / "out/report.json").read_text())["ended"]
    assert elapsed * SPEED <= ended
    rows = (tmp_path / "out/truth.csv").read_text().splitlines()
    assert len(rows) == 1 + 3 * (int(ended) + 1)
    assert rows[-1].endswith(",subject")
