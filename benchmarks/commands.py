"""Times whole commands, each in a process of its own.

`python -m benchmarks.commands rehearse [VEHICLES ...]` gives vehicle-seconds per CPU second, beside the first
release's, which it takes from git. It begins with `examples/perimeter.yaml`.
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
from tempfile import TemporaryDirectory, mkdtemp
from typing import NamedTuple

import roost
from benchmarks import bare
from benchmarks.earlier import RELEASE, ROOT, unpacked
from benchmarks.sites import many_yards
from tests.missions import yard

ROOST = [sys.executable, "-m", "roost"]
DURATION = 1200
STARTS = 7


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def cost(command: list[str], source: Path | None = None) -> Cost:
    """With a `source`, the packages come from that folder."""
    paths = {"PYTHONPATH": os.pathsep.join(map(str, [source, *source.iterdir()]))} if source else {}
    began = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=source, env=os.environ | paths
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(command)} ended with {process.returncode}")
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def rehearse(folder: Path, sizes: list[int]) -> None:
    """The command ends with 0 only if the run is safe and served. Only `duration` counts, not the flight home."""
    print(f"a bare sketch: {bare.rate():,.0f} vehicle-seconds per CPU second", flush=True)
    release, missions = unpacked(RELEASE, folder / "release"), {ROOT / "examples" / "perimeter.yaml": STARTS}
    for size in sizes:
        (folder / f"{size}.json").write_text(json.dumps(many_yards(size, DURATION)))
        missions[folder / f"{size}.json"] = 1
    for path, repeats in missions.items():
        mission, command = roost.load(path), [*ROOST, "rehearse", str(path), "--out"]
        pairs = [
            (cost([*command, mkdtemp(dir=folder)]), cost([*command, mkdtemp(dir=folder)], release))
            for _ in range(repeats)
        ]
        ours, theirs = (
            len(mission.vehicles) * mission.duration / statistics.median(each.cpu for each in side)
            for side in zip(*pairs, strict=True)
        )
        print(
            f"{len(mission.vehicles)} vehicles: {ours:,.0f} vehicle-seconds per CPU second "
            f"in {pairs[0][0].megabytes:.0f} MB; the release {theirs:,.0f}; {ours / theirs:.2f} times",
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
    parser.add_argument("vehicles", nargs="*", type=int, default=[250])
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if arguments.what == "start":
            start(Path(scratch))
        else:
            rehearse(Path(scratch), arguments.vehicles)
