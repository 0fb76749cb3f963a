"""Proofs of hard queues: python -m benchmarks.hard_queues [--seeds 1 2] [--baseline COMMIT]

A queue is hard when priority for each unit of service rises with the service, or is nearly the same for all. Each of
four such laws is drawn in whole numbers and in fractions, with three degrees of slack: 24 queues for each seed.
"""

import argparse
import io
import json
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parents[1]
RELEASE = "289bb58"
LAWS: dict[str, Callable[[float, Random], float]] = {
    "square": lambda service, _: service**2,
    "root": lambda service, _: service**1.5,
    "less a margin": lambda service, _: service - 0.5,
    "nearly even": lambda service, random: service * random.uniform(0.95, 1.05),
}
SLACKS = (1, 3, 6)  # the most that a vehicle can wait beyond its turn as listed, for each vehicle in the queue

_SOLVE = """
import json, sys
from roost_engines.budget import Limits
from roost_engines.solving import solve
print(json.dumps(solve(json.load(sys.stdin), limits=Limits(seconds=float(sys.argv[1])))))
"""


def queues(size: int, seed: int) -> Iterator[tuple[str, dict[str, Any]]]:
    for law, numbers, slack in product(LAWS, ("whole", "fractions"), SLACKS):
        name = f"{law}, {numbers}, slack {slack}, seed {seed}"
        random = Random(name)
        draw, scale = (random.randint, 10) if numbers == "whole" else (random.uniform, 1)
        vehicles, now = [], 0.0
        for number in range(size):
            service = draw(scale, 9 * scale)
            wait, priority = max(1, now + draw(0, slack * size * scale)), LAWS[law](service, random)
            vehicles.append({"id": f"v{number}", "wait": wait, "service": service, "priority": priority})
            now += service
        yield name, {"kind": "refuel", "vehicles": vehicles}


def solved(engines: Path, problem: dict[str, Any], seconds: float) -> dict[str, Any]:
    command = [sys.executable, "-c", _SOLVE, str(seconds)]
    solution: dict[str, Any] = json.loads(subprocess.check_output(command, input=json.dumps(problem).encode(), cwd=engines))
    return solution


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vehicles", type=int, default=60)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--baseline", default=RELEASE, help="a commit, or `none`")
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        sources = {"now": ROOT / "engines"}
        if given.baseline != "none":
            archive = subprocess.check_output(["git", "archive", given.baseline, "engines"], cwd=ROOT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(scratch, filter="data")
            sources[given.baseline] = Path(scratch, "engines")
        solutions: dict[str, list[dict[str, Any]]] = {source: [] for source in sources}
        for name, problem in (queue for seed in given.seeds for queue in queues(given.vehicles, seed)):
            print(f"{name:42}", end="")
            for source, engines in sources.items():
                solutions[source].append(found := solved(engines, problem, given.time_limit))
                print(f" | {source}: {found['status']:8} {found['cost']:12.3f} {found['seconds']:5.2f} s", end="")
            print(flush=True)
    for source, all_found in solutions.items():
        proven = [found["seconds"] for found in all_found if found["status"] == "optimal"]
        print(f"{source}: {len(proven)} of {len(all_found)} proven, the slowest in {max(proven, default=0):.2f} s")


if __name__ == "__main__":
    main()
