"""The default engines on large problems, beside the release: `python -m benchmarks.large_engines [FOLDER ...]`.

Each figure is how far a cost lies above the best known. A folder holds problems and their `answers.json`, as
`roost compare` takes them, and only its large ones are solved. With no folder, the problems are generated.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.earlier import RELEASE, ROOT, unpacked
from benchmarks.large_problems import Json, patches, sites, walks

_SOLVE = """
import json, sys
from roost_engines.budget import Limits
from roost_engines.solving import solve
problem, seconds, seeds = json.load(sys.stdin)
print(json.dumps([solve(problem, "default", Limits(seconds, seed=seed))["cost"] for seed in seeds]))
"""
RELEASE_SECONDS = 5.0


class Aim(NamedTuple):
    is_large: Callable[[Json], bool]
    seconds: float
    target: str


class Case(NamedTuple):
    name: str
    problem: Json
    best_known: float


AIMS = {
    "escort": Aim(lambda problem: len(problem["jobs"]) >= 160, 5.0, "0.5%"),
    "search": Aim(lambda problem: len(problem["grid"]) * len(problem["grid"][0]) > 20_000, 5.0, "1%"),
    "visit": Aim(lambda problem: len(problem["sites"]) > 100, 1.0, "a mean of 0.31%"),
}


def generated() -> Iterator[Case]:
    """The best known costs are the least that any run has found, with runs of four times the limit among them."""
    yield Case("walks-160", walks(160, 1), 34_774.32)
    yield Case("walks-180", walks(180, 1), 33_910.82)
    yield Case("walks-200", walks(200, 1), 33_058.72)
    yield Case("patches-160", patches(160, 1), 7_266.23)
    yield Case("patches-200", patches(200, 1), 10_449.07)
    yield Case("sites-200", sites(200, 3, 1), 35_109.82)
    yield Case("sites-400", sites(400, 5, 1), 31_556.48)
    yield Case("sites-1000", sites(1000, 5, 1), 47_755.32)


def stored(folders: list[Path]) -> Iterator[Case]:
    for folder in folders:
        for name, answer in json.loads((folder / "answers.json").read_text()).items():
            yield Case(name, json.loads((folder / f"{name}.json").read_text()), answer["cost"])


def gaps(source: Path, case: Case, seconds: float, seeds: int) -> list[float]:
    printed = subprocess.check_output(
        [sys.executable, "-P", "-c", _SOLVE],
        input=json.dumps([case.problem, seconds, list(range(1, seeds + 1))]).encode(),
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(source / "engines"), *filter(None, sys.path)])},
    )
    return [cost / case.best_known - 1 for cost in json.loads(printed)]


def show(name: str, then: list[float], now: list[float]) -> None:
    print(f"| {name} |", *(f"{fmean(each):.2%}, at worst {max(each):.2%} |" for each in (then, now)), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--kinds", nargs="+", choices=AIMS, default=list(AIMS))
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    given = parser.parse_args()
    cases = list(stored(given.folders) if given.folders else generated())
    with TemporaryDirectory() as scratch:
        release = unpacked(RELEASE, Path(scratch))
        for kind in given.kinds:
            aim = AIMS[kind]
            if not (large := [case for case in cases if case.problem["kind"] == kind and aim.is_large(case.problem)]):
                continue
            print(f"\n| `{kind}` | The release, {RELEASE_SECONDS:g} s | Now, {aim.seconds:g} s |\n|---|---|---|")
            then, now = [], []
            for case in large:
                then += gaps(release, case, RELEASE_SECONDS, given.seeds)
                now += gaps(ROOT, case, aim.seconds, given.seeds)
                show(case.name, then[-given.seeds :], now[-given.seeds :])
            show(f"All, against a target of {aim.target}", then, now)


if __name__ == "__main__":
    main()
