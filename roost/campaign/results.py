"""A campaign's files, kept whole and up to date as its runs finish."""

import io
import json
import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from msgspec.structs import astuple

from roost.campaign.case_file import CaseWriter
from roost.campaign.outcome import Entry, Outcome
from roost.common.spreadsheet import write_rows
from roost_protocol.errors import InputError

FORMAT = 1

_SAVE_INTERVAL = 5.0  # s
_COLUMNS = (
    *("mission", "seed", "result", "failure", "detail", "service", "faults", "types", "aimed_at"),
    *("excused", "lowest_charge", "closest_approach", "ended", "overtime", "gauge", "events"),
)


class Results:
    def __init__(self, folder: Path, mission: str, seeds: range, cases: CaseWriter, earlier: Iterable[Entry]) -> None:
        self.folder, self.mission, self.seeds, self._cases = folder, mission, seeds, cases
        self.failed: dict[int, Outcome] = {}
        self.shrunk: dict[int, Outcome] = {}
        self.interrupted = True  # until its end, so that the files of one that is killed say so
        self.faults, self.aimed_at, self.service = Counter[str](), Counter[str](), Counter[str]()
        self.events = Counter[str]()
        self.collisions = self.excused = 0  # breaches, over all runs
        self._rows: dict[int, list[object]] = {}
        for entry in earlier:
            if entry.outcome.seed in seeds:
                self._count(entry)
        self.save()

    @property
    def runs(self) -> int:
        return len(self._rows)

    @property
    def missing(self) -> list[int]:
        return [seed for seed in self.seeds if seed not in self._rows]

    def case(self, seed: int) -> Path:
        return self.folder / f"seed-{seed}.yaml"

    def add(self, entry: Entry) -> None:
        self._count(entry)
        if entry.outcome.failures or time.monotonic() - self._saved >= _SAVE_INTERVAL:
            self.save()

    def save(self) -> None:
        table = io.StringIO()
        write_rows(table, [_COLUMNS, *(self._rows[seed] for seed in sorted(self._rows))])
        replace_file(self.folder / "runs.csv", table.getvalue())
        summary = {
            "format": FORMAT,
            "mission": self.mission,
            "seeds": f"{self.seeds[0]}..{self.seeds[-1]}",
            "runs": self.runs,
            "failed": sorted(self.failed),
            "collisions": self.collisions,
            "excused": self.excused,
            "unjudged": self.service["unjudged"],
            "interrupted": self.interrupted,
            "service": dict(sorted(self.service.items())),
            "faults": dict(sorted(self.faults.items())),
            "events": dict(sorted(self.events.items())),
            "aimed_at": dict(sorted(self.aimed_at.items())),
        }
        replace_file(self.folder / "campaign.json", json.dumps(summary, indent=2) + "\n")
        self._saved = time.monotonic()

    def _count(self, entry: Entry) -> None:
        outcome, seed = entry.outcome, entry.outcome.seed
        if outcome.failures:
            (self.shrunk if entry.is_shrunk else self.failed)[seed] = outcome
            replace_file(self.case(seed), self._cases.text(self.shrunk.get(seed, outcome), self.case(seed)))
        if entry.is_shrunk:
            return
        self._rows[seed] = self._row(entry)
        self.faults.update(_types(outcome))
        self.events.update(event["type"] for event in outcome.events)
        self.aimed_at.update(moment.kind for moment in outcome.aimed_at)
        self.service[outcome.service] += 1
        self.collisions += sum(failure.way == "collision" for failure in outcome.failures)
        self.excused += entry.figures.excused if entry.figures else 0

    def _row(self, entry: Entry) -> list[object]:
        outcome, failure = entry.outcome, next(iter(entry.outcome.failures), None)
        verdict = ("fail", failure.way, failure.detail) if failure else ("pass", "", "")
        aims = " ".join(moment.kind for moment in outcome.aimed_at)
        row: list[object] = [self.mission, outcome.seed, *verdict, outcome.service]
        row += [len(outcome.faults), " ".join(_types(outcome)), aims]
        row += astuple(entry.figures) if entry.figures else [""] * 4
        events = " ".join(event["type"] for event in outcome.events)
        return [*row, outcome.overtime, outcome.battery and outcome.battery.gauge, events]


def replace_file(path: Path, text: str) -> None:
    draft = path.with_suffix(".part")
    try:
        draft.write_text(text, encoding="utf-8", errors="replace", newline="")
        draft.replace(path)
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot write the results: {error.strerror}")


def _types(outcome: Outcome) -> list[str]:
    return [str(fault.__struct_config__.tag) for fault in outcome.faults]
