"""Prints an agent's start time, peak memory and share of a core: `python -m benchmarks.agent [ROOST]`.

ROOST is the `roost` command of another install, such as that of the agent alone. Linux only.
"""

import asyncio
import os
import signal
import statistics
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from roost_protocol.keys import read_ground_keys
from roost_protocol.links.connect import open_ground
from tests.field.rig import ROOST, Site, watch
from tests.missions import at

STARTS = 7
FLIGHT = 40.0  # s


async def start_time(site: Site, roost: Sequence[str]) -> float:
    """From the start of its process until a ground link accepts its first report."""
    async with open_ground(site.link, read_ground_keys(site.keys)) as link, asyncio.timeout(30):
        began = time.monotonic()
        site.agent("uav1", roost=roost)
        while True:
            await asyncio.sleep(0.005)
            if link.receive():
                break
        took = time.monotonic() - began
        site.stop("uav1", signal.SIGKILL)
    return took


def processor_time(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def in_flight(site: Site, roost: Sequence[str]) -> tuple[float, float]:
    site.coordinator()
    site.agent("uav1", roost=roost)
    site.await_ready("uav1")
    site.operate("start")
    site.await_status("a take-off", 60, lambda status: status["vehicles"]["uav1"]["state"] == "air")
    pid = site.processes["uav1"].pid
    spent, began = processor_time(pid), time.monotonic()
    time.sleep(FLIGHT)
    share = (processor_time(pid) - spent) / (time.monotonic() - began)
    assert site.status()["vehicles"][0]["state"] == "air"
    return peak_megabytes(pid), share


def main() -> None:
    roost = [str(Path(path).absolute()) for path in sys.argv[1:2]] or ROOST
    airspace = {"fence": {"at": at(0, 0), "radius": 500}, "keep_out": [{"at": at(150, 0), "radius": 40}]}
    mission = watch(posts=1, count=1, duration=240, airspace=airspace)
    mission["tasks"][0]["posts"] = [at(300, 0)]
    with TemporaryDirectory() as folder, Site(Path(folder), mission) as site:
        site.sim()
        site.wait("the world", 60, lambda: "tcp:" in site.log("sim"))
        starts = [asyncio.run(start_time(site, roost)) for _ in range(STARTS)]
        print(f"start   {statistics.median(starts):.2f} s ({min(starts):.2f} to {max(starts):.2f}); target 1 s")
        memory, share = in_flight(site, roost)
    print(f"memory  {memory:.0f} MB; target 80 MB")
    print(f"core    {share:.1%}; target 5%")


if __name__ == "__main__":
    main()
