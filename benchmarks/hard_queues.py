"""Proofs of hard queues: python -m benchmarks.hard_queues [--seeds 1 2] [--baseline COMMIT]"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.earlier import RELEASE, ROOT, unpacked
from tests.queues import hard_queues

_SOLVE = """
import json, sys
from roost_engines.budget import Limits
from roost_engines.solving import solve
print(json.dumps(solve(json.load(sys.stdin), limits=Limits(seconds=float(sys.argv[1])))))
"""


def solved(engines: Path, problem: dict[str, Any], seconds: float) -> dict[str, Any]:
    command = [sys.executable, "-c", _SOLVE, str(seconds)]
    solution: dict[str, Any] = json.loads(
        subprocess.check_output(command, input=json.dumps(problem).encode(), cwd=engines)
    )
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
            sources[given.baseline] = unpacked(given.baseline, Path(scratch)) / "engines"
        solutions: dict[str, list[dict[str, Any]]] = {source: [] for source in sources}
        for name, problem in (queue for seed in given.seeds for queue in hard_queues(given.vehicles, seed)):
            print(f"{name:42}", end="")
            for source, engines in sources.items():
                solutions[source].append(found := solved(engines, problem, given.time_limit))
                print(f" | {source}: {found['status']:8} {found['cost']:14.3f} {found['seconds']:5.2f} s", end="")
            print(flush=True)
            latest = [all_found[-1] for all_found in solutions.values()]
            least = min(found["cost"] for found in latest)
            if any(found["status"] == "optimal" and found["cost"] > least * (1 + 1e-9) for found in latest):
                sys.exit("an order that was called optimal has been beaten")
    for source, all_found in solutions.items():
        proven = [found["seconds"] for found in all_found if found["status"] == "optimal"]
        print(f"{source}: {len(proven)} of {len(all_found)} proven, the slowest in {max(proven, default=0):.2f} s")


if __name__ == "__main__":
    main()
