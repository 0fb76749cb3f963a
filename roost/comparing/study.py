"""`roost.compare`: one comparison, of problems or of missions, and its results."""

from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any, Literal, Protocol, TextIO

from roost.common.markdown import markdown_table
from roost.common.replacing import check_replaceable
from roost.common.spreadsheet import write_rows
from roost.comparing.problems import ProblemComparison
from roost.comparing.subjects import GivenMethods, GivenSubjects, methods_of, subjects_of
from roost.solving.problems import checked_limits, checked_seed
from roost_engines.solving import KINDS
from roost_protocol.errors import InputError

_MOST_SEEDS = 100_000


class Comparison(Protocol):
    def __len__(self) -> int: ...
    def run(self) -> Iterator[Any]: ...
    def ranked(self, trials: Sequence[Any]) -> list[Any]: ...
    def records(self, trials: Sequence[Any]) -> list[dict[str, object]]: ...
    def table(self, trials: Sequence[Any]) -> list[list[str]]: ...


class Results:
    """`trials` has one entry for each subject, method and seed. Printed, it is a table of their means."""

    def __init__(self, comparison: Comparison, trials: Sequence[Any]) -> None:
        self._comparison = comparison
        self.trials = comparison.ranked(trials)

    def records(self) -> list[dict[str, object]]:
        """A flat dict for each trial, as a data frame takes them."""
        return self._comparison.records(self.trials)

    def to_csv(self, path: str | Path) -> None:
        with opened_csv(Path(path)) as file:
            self.write_csv(file)

    def write_csv(self, file: TextIO) -> None:
        records, release = self.records(), version("roost")
        if columns := list(dict.fromkeys(name for record in records for name in record)):
            write_rows(file, [[*columns, "roost"], *([*map(record.get, columns), release] for record in records)])

    def __repr__(self) -> str:
        return markdown_table(self._comparison.table(self.trials))


def compare(
    subjects: GivenSubjects,
    methods: GivenMethods | None = None,
    *,
    seeds: int | Iterable[int] = 0,
    faults: Literal["random"] | None = None,
    kind: str | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
) -> Results:
    """Run each method on each problem, or in a rehearsal of each mission, once for each seed.

    Either argument may be one, a list, or a dict that names them. With no `methods`, missions are flown as written.
    """
    comparison = planned(subjects, methods, seeds, faults, kind, time_limit, work_limit)
    return Results(comparison, list(comparison.run()))


def planned(
    subjects: GivenSubjects,
    methods: GivenMethods | None,
    seeds: int | Iterable[int],
    faults: str | None,
    kind: str | None,
    time_limit: float | None,
    work_limit: float | None,
) -> Comparison:
    if faults not in (None, "random"):
        raise InputError(f"faults: expected 'random' or None, found {faults!r}")
    if kind not in (None, *KINDS):
        raise InputError(f"kind: expected one of {', '.join(KINDS)}, found {kind!r}")
    listed = [checked_seed(seed) for seed in islice(seeds if isinstance(seeds, Iterable) else [seeds], _MOST_SEEDS + 1)]
    if not 0 < len(listed) <= _MOST_SEEDS:
        raise InputError(f"seeds: expected from 1 to {_MOST_SEEDS:,} of them")
    named, found = None if methods is None else methods_of(methods), subjects_of(subjects)
    if found.problems:
        if faults:
            raise InputError("faults are for missions, and these are problems")
        return ProblemComparison(
            found, named or methods_of("default"), listed, kind, checked_limits(time_limit, work_limit)
        )
    if time_limit is not None or work_limit is not None:
        raise InputError("a time or work limit is for problems; a mission sets its own")
    from roost.comparing.missions import MissionComparison  # it loads the kernel and the simulator

    return MissionComparison(found.missions, named, listed, kind, random_faults=bool(faults))


def opened_csv(path: Path) -> TextIO:
    check_replaceable(path, "(problem|mission),", "an earlier comparison")
    try:
        return path.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
