"""All that the page's parts are written from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from roost.plots.times import Clock
from roost.records.record import Record
from roost.report.cover import Cover, covers
from roost.report.seconds import Period, all_seconds, silences
from roost.report.telemetry import judged
from roost_sim.report import Report


@dataclass(frozen=True, slots=True)
class Findings:
    record: Record
    report: Report
    clock: Clock
    covers: list[Cover]
    unheard: dict[str, list[Period]]
    anyone_unheard: NDArray[np.bool_]  # for each whole second

    @property
    def from_telemetry(self) -> bool:
        return self.record.report is None


def findings_of(record: Record) -> Findings:
    unheard, anyone = silences(record), np.zeros(len(all_seconds(record)), bool)
    for periods in unheard.values():
        for begins, ends in periods:
            anyone[int(begins) + 1 : int(ends) + 1] = True
    report, clock = record.report or judged(record), Clock(record.started, max(record.ended, 1.0))
    return Findings(record, report, clock, covers(record), unheard, anyone)
