"""A campaign's files, kept whole and up to date as its runs finish."""

import io
import json
import math
import time
from collections import Counter
from pathlib import Path

from roost.campaign.case_file import CaseWriter
from roost.campaign.outcome import Outcome
from roost.common.spreadsheet import write_rows
from roost_protocol.errors import InputError

FORMAT = 1

_SAVE_INTERVAL = 5.0  # s
_COLUMNS = (
    *("mission", "seed", "result", "failure", "detail", "service", "faults", "types", "aimed_at"),
    *("excused", "lowest_charge", "closest_approach", "ended", "overtime", "gauge"),
)


class Results:
    def __init__(self, folder: Path, mission: str, seeds: range, cases: CaseWriter) -> None:
        self.folder, self.mission, self.seeds, self._cases = folder, mission, seeds, cases
        self.failed: dict[int, Outcome] = {}
        self.shrunk: dict[int, Outcome] = {}
        self.interrupted = True  # until its end, so that the files of one that is killed say so
        self.faults, self.aimed_at, self.service = Counter[str](), Counter[str](), Counter[str]()
        self.collisions = self.excused = 0  # breaches, over all runs
        self._rows: dict[int, list[object]] = {}
        self._saved = -math.inf
        self.save()

    @property
    def runs(self) -> int:
        return len(self._rows)

    def case(self, seed: int) -> Path:
        return self.folder / f"seed-{seed}.yaml"

    def add(self, outcome: Outcome) -> None:
        if outcome.failures:
            self.failed[outcome.seed] = outcome
            self._write_case(outcome)
        self._rows[outcome.seed] = self._row(outcome)
        self.faults.update(_types(outcome))
        self.aimed_at.update(moment.kind for moment in outcome.aimed_at)
        self.service[outcome.service] += 1
        self.collisions += sum(failure.way == "collision" for failure in outcome.failures)
        self.excused += len(outcome.report.excused) if outcome.report else 0
        if outcome.failures or time.monotonic() - self._saved >= _SAVE_INTERVAL:
            self.save()

    def add_shrunk(self, outcome: Outcome) -> None:
        self.shrunk[outcome.seed] = outcome
        self._write_case(outcome)

    def save(self) -> None:
        table = io.StringIO()
        write_rows(table, [_COLUMNS, *(self._rows[seed] for seed in sorted(self._rows))])
        self._write(self.folder / "runs.csv", table.getvalue())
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
            "aimed_at": dict(sorted(self.aimed_at.items())),
        }
        self._write(self.folder / "campaign.json", json.dumps(summary, indent=2) + "\n")
        self._saved = time.monotonic()

    def _row(self, outcome: Outcome) -> list[object]:
        report, failure = outcome.report, next(iter(outcome.failures), None)
        verdict = ("fail", failure.way, failure.detail) if failure else ("pass", "", "")
        aims = " ".join(moment.kind for moment in outcome.aimed_at)
        row: list[object] = [self.mission, outcome.seed, *verdict, outcome.service]
        row += [len(outcome.faults), " ".join(_types(outcome)), aims]
        row += (
            [len(report.excused), report.lowest_charge, report.closest_approach, report.ended] if report else [""] * 4
        )
        return [*row, outcome.overtime, outcome.battery and outcome.battery.gauge]

    def _write_case(self, outcome: Outcome) -> None:
        self._write(self.case(outcome.seed), self._cases.text(outcome, self.case(outcome.seed)))

    def _write(self, path: Path, text: str) -> None:
        draft = path.with_suffix(".part")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            draft.write_text(text, encoding="utf-8", errors="replace", newline="")
            draft.replace(path)
        except OSError as error:
            raise InputError(f"{path}: cannot write the results: {error.strerror}") from None


def _types(outcome: Outcome) -> list[str]:
    return [str(fault.__struct_config__.tag) for fault in outcome.faults]
