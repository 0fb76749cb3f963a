"""Times whole commands, each in a process of its own.

`python -m benchmarks.commands rehearse [VEHICLES ...]` gives vehicle-seconds per CPU second, and the growth.
`python -m benchmarks.commands start` gives the time for `--help`, and for `check` on a small mission.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks import bare
from benchmarks.sites import many_yards
from tests.missions import yard

ROOST = [sys.executable, "-m", "roost"]
DURATION = 1200
STARTS = 7


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def cost(command: list[str], allowed: tuple[int, ...] = (0,)) -> Cost:
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in allowed:
        sys.exit(f"{' '.join(command)} ended with {process.returncode}")
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def rehearse(folder: Path, sizes: list[int]) -> None:
    """The command ends with 0 only if the run is safe and served. Only `duration` counts, not the flight home."""
    print(f"a bare sketch: {bare.rate():,.0f} vehicle-seconds per CPU second", flush=True)
    rates = []
    for size in sizes:
        (folder / "site.json").write_text(json.dumps(many_yards(size, DURATION)))
        spent = cost([*ROOST, "rehearse", str(folder / "site.json"), "--out", str(folder / str(size))])
        rates.append(size * DURATION / spent.cpu)
        print(
            f"{size} vehicles: {rates[-1]:,.0f} vehicle-seconds per CPU second, {spent.megabytes:.0f} MB, "
            f"{rates[0] / rates[-1]:.2f} times the cost per vehicle of {sizes[0]}",
            flush=True,
        )


def start(folder: Path) -> None:
    (folder / "yard.json").write_text(json.dumps(yard(posts=2, count=4)))
    for name, command in {
        "python, doing nothing": [sys.executable, "-c", ""],
        "roost --help": [*ROOST, "--help"],
        "roost check, 2 posts and 4 vehicles": [*ROOST, "check", str(folder / "yard.json")],
    }.items():
        print(f"{name}: {statistics.median(cost(command).wall for _ in range(STARTS)):.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["rehearse", "start"])
    parser.add_argument("vehicles", nargs="*", type=int, default=[100, 250, 1000])
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if arguments.what == "start":
            start(Path(scratch))
        else:
            rehearse(Path(scratch), arguments.vehicles)
