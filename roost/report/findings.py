"""All that the page's parts are written from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from roost.records.history import History, Vigil, histories, owed_vigils
from roost.records.record import Record
from roost.records.seconds import Period, all_seconds, silences
from roost.records.telemetry import judged
from roost_mission.times import Clock
from roost_sim.summary import RunSummary


@dataclass(frozen=True, slots=True)
class Findings:
    record: Record
    report: RunSummary
    clock: Clock
    histories: dict[str, History]
    covers: list[Vigil]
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
    report, clock = record.report or judged(record), record.clock
    found = histories(record)
    return Findings(record, report, clock, found, owed_vigils(found.values()), unheard, anyone)
