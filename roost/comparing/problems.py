"""Runs methods side by side, over problems and seeds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from msgspec import Struct
from msgspec.structs import asdict, replace

from roost.comparing.subjects import Subjects
from roost_engines import plugins, solving
from roost_engines.base import ProblemError
from roost_engines.budget import Limits
from roost_engines.plugins import Method
from roost_protocol.errors import InputError

_FORMS = {"cost": ".6g", "gap": ".2%", "seconds": ".2f"}


class Trial(Struct, frozen=True):
    problem: str
    method: str
    seed: int
    status: str  # a solution's, or `failed`, or `refused` where the method does not take the problem
    cost: float | None = None
    gap: float | None = None  # above the best, as a share of it
    seconds: float | None = None
    note: str = ""

    @property
    def failed(self) -> bool:
        return self.status == "failed"

    def __str__(self) -> str:
        return f"{self.problem} {self.method}: {self.status} {self.note}".rstrip()


class ProblemComparison:
    """Everything is checked on creation, so that a mistake shows before the first trial."""

    def __init__(
        self,
        subjects: Subjects,
        methods: Mapping[str, str | Method],
        seeds: Sequence[int],
        kind: str | None,
        limits: Limits,
    ) -> None:
        self._problems = {name: each for name, each in subjects.problems.items() if kind in (None, each["kind"])}
        if not self._problems:
            raise InputError(f"kind: none of the problems is of the kind `{kind}`")
        self._known, self._methods, self._limits = subjects.known_costs, methods, limits
        kinds = list(dict.fromkeys(problem["kind"] for problem in self._problems.values()))
        takes = {name: _kinds_taken(method, kinds) for name, method in methods.items()}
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
                found = solving.solve(self._problems[name], self._methods[method], replace(self._limits, seed=seed))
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

    def records(self, trials: Sequence[Trial]) -> list[dict[str, object]]:
        return [asdict(trial) for trial in trials]

    def table(self, trials: Sequence[Trial]) -> list[list[str]]:
        """A row for each problem and method, then one for each method over all its problems."""
        groups: dict[tuple[str | None, str], list[Trial]] = defaultdict(list)
        for trial in trials:
            groups[trial.problem, trial.method].append(trial)
        for trial in trials:
            groups[None, trial.method].append(trial)
        rows = [["problem", "method", "status", *_FORMS]]
        for (problem, method), group in groups.items():
            solved = [trial for trial in group if trial.cost is not None]
            cost, gap, seconds = (_mean(solved, name) for name in _FORMS)
            if problem is None:
                rows.append(["(all)", method, f"{len(solved)} of {len(group)} solved", "", gap, seconds])
            else:
                rows.append([problem, method, ", ".join(dict.fromkeys(t.status for t in group)), cost, gap, seconds])
        return rows


def _mean(trials: Sequence[Trial], name: str) -> str:
    return format(fmean(getattr(trial, name) for trial in trials), _FORMS[name]) if trials else ""


def _gap(cost: float, best: float) -> float:
    if math.isclose(cost, best, rel_tol=1e-7, abs_tol=1e-9):
        return 0.0
    return cost / best - 1 if best else math.inf


def _kinds_taken(method: str | Method, kinds: Sequence[str]) -> list[str]:
    """A folder may mix kinds. A built-in method runs on those that have it."""
    taken = [kind for kind in kinds if plugins.is_plugin(method) or method in solving.engine_of(kind).methods]
    try:
        for kind in taken or kinds:
            solving.prepare(kind, method)
    except ProblemError as error:
        raise InputError(f"methods: {error}") from None
    return taken
