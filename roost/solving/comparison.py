"""Runs methods side by side, over a folder of problems and a range of seeds."""

import math
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import fmean
from typing import Any, TextIO

from msgspec import Struct
from msgspec.structs import astuple, replace

from roost.common.spreadsheet import write_rows
from roost.solving import problems
from roost_engines import plugins, solving
from roost_engines.base import ProblemError
from roost_engines.budget import Limits
from roost_protocol.errors import InputError

KNOWN_COSTS = "answers.json"  # optional: {"name of a problem": {"cost": 12.3}}


class Trial(Struct, frozen=True):
    problem: str
    method: str
    seed: int
    status: str  # a solution's, or `failed`, or `refused` where the method does not take the problem
    cost: float | None = None
    gap: float | None = None  # above the best, as a share of it
    seconds: float | None = None
    note: str = ""


class Summary(Struct, frozen=True):
    """Means over the trials that found a solution."""

    solved: int
    trials: int
    cost: float | None
    gap: float | None
    seconds: float | None


class Comparison:
    """Everything is checked on creation, so that a mistake shows before the first trial."""

    def __init__(self, folder: Path, methods: Sequence[str], seeds: Sequence[int], limits: Limits) -> None:
        paths = [path for path in sorted(folder.glob("*.json")) if path.name != KNOWN_COSTS]
        if not paths:
            raise InputError(f"{folder}: expected a folder that holds problems, as .json files")
        self._problems = {path.stem: problems.checked(path) for path in paths}
        self._known = _known_costs(folder / KNOWN_COSTS)
        self._limits = limits
        kinds = list(dict.fromkeys(problem["kind"] for problem in self._problems.values()))
        takes = {method: _kinds_taken(method, kinds) for method in methods}
        self._plan = [
            (name, method, seed)
            for name, problem in self._problems.items()
            for method, taken in takes.items()
            if problem["kind"] in taken
            for seed in seeds
        ]

    def __len__(self) -> int:
        return len(self._plan)

    def run(self) -> Iterator[Trial]:
        """One at a time, so that no method slows another. Gaps come later, from `ranked`."""
        for name, method, seed in self._plan:
            try:
                found = solving.solve(self._problems[name], method, replace(self._limits, seed=seed))
            except ProblemError as refusal:
                yield Trial(name, method, seed, "refused", note=str(refusal))
                continue
            status = "failed" if "failed" in found else found["status"]
            yield Trial(name, method, seed, status, found.get("cost"), None, found["seconds"], found.get("failed", ""))

    def ranked(self, trials: Sequence[Trial]) -> list[Trial]:
        best = dict(self._known)
        for trial in trials:
            if trial.cost is not None:
                best[trial.problem] = min(trial.cost, best.get(trial.problem, math.inf))
        return [t if t.cost is None else replace(t, gap=_gap(t.cost, best[t.problem])) for t in trials]


def summarise(trials: Sequence[Trial]) -> Summary:
    solved = [trial for trial in trials if trial.cost is not None]
    costs, gaps, seconds = ([getattr(trial, name) for trial in solved] for name in ("cost", "gap", "seconds"))
    return Summary(len(solved), len(trials), *(fmean(each) if each else None for each in (costs, gaps, seconds)))


def write_csv(trials: Sequence[Trial], file: TextIO) -> None:
    release = version("roost")
    write_rows(file, [[*Trial.__struct_fields__, "roost"], *([*astuple(trial), release] for trial in trials)])


def _gap(cost: float, best: float) -> float:
    if math.isclose(cost, best, rel_tol=1e-7, abs_tol=1e-9):
        return 0.0
    return cost / best - 1 if best else math.inf


def _kinds_taken(method: str, kinds: Sequence[str]) -> list[str]:
    """A folder may mix kinds. A built-in method runs on those that have it."""
    taken = [kind for kind in kinds if plugins.is_plugin(method) or method in solving.engine_of(kind).methods]
    try:
        for kind in taken or kinds:
            solving.prepare(kind, method)
    except ProblemError as error:
        raise InputError(f"--methods: {error}") from None
    return taken


def _known_costs(path: Path) -> dict[str, float]:
    known: Any = problems.read(path) if path.exists() else {}
    if not isinstance(known, Mapping) or not all(isinstance(entry, Mapping) for entry in known.values()):
        raise InputError(f'{path}: expected the best known costs, as {{NAME: {{"cost": NUMBER}}}}')
    return {name: entry["cost"] for name, entry in known.items() if isinstance(entry.get("cost"), int | float)}
