"""What one record shows of its service, small enough that many can be held at once. Its times are Unix times."""

from collections.abc import Iterator
from typing import NamedTuple

from roost.records.airtime import airtimes
from roost.report.endurance import Lasted, endurances
from roost.report.findings import Findings
from roost.report.service.causes import causes_of
from roost_mission.judging.judge import Figures, cancelled_at
from roost_mission.judging.judges import PeriodsFigures
from roost_mission.model import Mission, Task
from roost_protocol.flight.runs import runs

_LEADS_UP = 300.0  # s before a gap, beyond what the task allows, in which its cause may lie


class Shift(NamedTuple):
    """One period of a task, or the whole of one that has no hours."""

    task: Task
    begins: float
    ends: float
    figures: Figures


class Gap(NamedTuple):
    task: str
    begins: float
    ends: float
    what: str
    causes: tuple[str, ...]


class Account(NamedTuple):
    mission: Mission
    is_simulated: bool
    is_dated: bool
    begins: float
    ends: float
    shifts: list[Shift]
    gaps: list[Gap]
    flights: list[tuple[str, float, float]]  # each with its aircraft, its take-off and its landing
    lasted: dict[str, Lasted]
    breaches: list[float]


def account_of(findings: Findings) -> Account:
    record, zero = findings.record, findings.record.dated_from.timestamp()
    flown = ((name, each) for name in record.vehicles for each in airtimes(record, name))
    return Account(
        mission=record.mission,
        is_simulated=not findings.from_telemetry,
        is_dated=findings.clock.started is not None,
        begins=zero,
        ends=zero + record.ended,
        shifts=[each._replace(begins=zero + each.begins, ends=zero + each.ends) for each in _shifts(findings)],
        gaps=[each._replace(begins=zero + each.begins, ends=zero + each.ends) for each in _gaps(findings)],
        flights=[(name, zero + each.begins, zero + (each.ends or each.heard)) for name, each in flown],
        lasted={name: [(zero + t, s) for t, s in endurances(track)] for name, track in record.vehicles.items()},
        breaches=[zero + breach.t for breach in findings.report.breaches],
    )


def _shifts(findings: Findings) -> Iterator[Shift]:
    mission, ended = findings.record.mission, findings.record.ended
    for task in mission.all_tasks:
        if isinstance(figures := findings.report.tasks.get(task.id), PeriodsFigures):
            yield from (Shift(task, each.begins, min(each.ends, ended), each.figures) for each in figures.periods)
        elif figures and task.start < ended:
            yield Shift(task, task.start, min(ended, mission.duration or ended, cancelled_at(mission, task)), figures)


def _gaps(findings: Findings) -> Iterator[Gap]:
    for vigil in findings.covers:
        allowed = findings.histories[vigil.task].judge.task.allowed or 0.0
        for first, end in runs(vigil.gap):
            causes = causes_of(findings, max(0.0, first - allowed - _LEADS_UP), first, end)
            yield Gap(vigil.task, first, end, vigil.lapse or f"{vigil.name} had no aircraft", causes)
