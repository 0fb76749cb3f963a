"""The first command after an install: python -m benchmarks.first_use [--baseline COMMIT]

pip builds and installs roost alone into a new folder, and the libraries are those of this environment. Each command is
the first, since it is given an empty folder for whatever it compiles.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.earlier import RELEASE, ROOT, unpacked

PROBLEMS = ("refuel-event1", "shuffle-event1", "perimeter-seven", "escort-example1", "visit-six-return")
COMMANDS = [
    *(["solve", f"problems/{name}.json"] for name in PROBLEMS),
    ["solve", "problems/search-bend-and-patches.json", "--time-limit", "1"],  # it would use all of the usual 5 s
    *(["check", f"{name}.yaml"] for name in ("visit", "search", "escort")),
]


def timed(command: list[str], folder: Path, **environment: str) -> str:
    began, before = time.perf_counter(), os.times()
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(command)} ended with {done.returncode}\n{done.stderr}")
    after = os.times()
    processor = after.children_user + after.children_system - before.children_user - before.children_system
    return f"{time.perf_counter() - began:5.1f} s, {processor:5.1f} s of processor time"


def first_uses(source: Path, scratch: Path) -> None:
    site = scratch / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", str(site), str(source)]
    print(f"{'pip install':60}{timed(install, scratch)}", flush=True)
    for number, command in enumerate(COMMANDS):
        cache = scratch / f"cache{number}"
        roost = [sys.executable, "-m", "roost", *command]
        spent = timed(roost, source / "examples", PYTHONPATH=str(site), NUMBA_CACHE_DIR=str(cache))
        compiled = any(path.is_file() for path in cache.rglob("*"))
        print(f"{' '.join(command):60}{spent}{', compiling' if compiled else ''}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", default=RELEASE, help="a commit, or `none`")
    baseline = parser.parse_args().baseline
    with TemporaryDirectory() as scratch:
        print("This checkout")
        first_uses(ROOT, Path(scratch))
    if baseline != "none":
        with TemporaryDirectory() as scratch:
            print(f"\nCommit {baseline}")
            first_uses(unpacked(baseline, Path(scratch, "source")), Path(scratch))


if __name__ == "__main__":
    main()
