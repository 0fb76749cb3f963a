"""How each task stood at any moment of a record."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from roost.records.extras import Sweep, extras_of
from roost.records.history import histories
from roost.records.record import Record
from roost_coordinator.ground.console.alerts import Trouble
from roost_coordinator.ground.console.layout import searched, tasks_at
from roost_coordinator.ground.console.picture import Coverage, TaskNow
from roost_coordinator.ground.console.status import needs_of, task_now
from roost_mission.judging.judge import Standing
from roost_mission.model import Task
from roost_mission.times import roughly
from roost_protocol.flight.frame import Frame


class RecordedWork:
    def __init__(self, record: Record) -> None:
        self._mission, self._histories = record.mission, histories(record)
        self._vigils = {name: history.vigils() for name, history in self._histories.items()}
        swept = (task for task in record.mission.all_tasks if task.shape.swath)
        self._sweeps = {task.id: extras_of(task.kind).sweep(record, task) for task in swept}
        self._last_due = min(math.floor(record.ended), record.mission.duration or math.inf)

    def tasks(self, t: float) -> list[TaskNow]:
        is_over = t >= (self._mission.duration or math.inf)
        return [task_now(task, self._standing(task, t), t, is_over=is_over) for task in tasks_at(self._mission, t)]

    def troubles(self, t: float) -> Iterator[tuple[float, Trouble]]:
        """Each with the time at which it began. A replay knows how each gap ends, and says that."""
        for name, history in self._histories.items():
            for trouble, _, cover in needs_of(name, history.at(t)):
                vigil = self._vigils[name][cover.part]
                if trouble.alarm == "call_out":
                    began, action = history.since_open(t), "An aircraft is there." * cover.is_held
                elif trouble.alarm:
                    began, action = _gap_round(vigil.gap, vigil.held, t)
                else:
                    began = vigil.first
                    action = "An aircraft follows." if cover.is_held else _gap_round(~vigil.held, vigil.held, t)[1]
                yield began, trouble._replace(action=action)

    def coverage_version(self, t: float) -> int:
        return sum(1 + round(1e4 * sweep.share(t)) for sweep in self._sweeps_at(t).values())

    def coverage(self, t: float, frame: Frame) -> Coverage:
        sweeps = self._sweeps_at(t).items()
        return Coverage(tuple(searched(name, sweep.share(t), sweep.ground(t), frame) for name, sweep in sweeps))

    def _sweeps_at(self, t: float) -> dict[str, Sweep]:
        return {task.id: self._sweeps[task.id] for task in self._mission.until(t).all_tasks if task.shape.swath}

    def _standing(self, task: Task, t: float) -> Standing:
        is_late = t >= self._last_due
        if sweep := self._sweeps.get(task.id):
            return Standing(share=sweep.share(t), is_behind=is_late and sweep.is_short(t))
        history = self._histories[task.id]
        if is_late and task.period:
            return history.at(self._last_due - 1)
        standing = history.at(t)
        return (
            standing._replace(is_behind=standing.share < 1)
            if is_late and not (task.keeps_time or task.when)
            else standing
        )


def _gap_round(gap: NDArray[np.bool_], held: NDArray[np.bool_], t: float) -> tuple[int, str]:
    """When the gap that holds at `t` began, and what comes of it. Both arrays have an entry for each second."""
    second = int(t)
    began = int(np.flatnonzero(~gap[:second]).max(initial=-1)) + 1
    ends = second + int(np.argmin(gap[second:]))  # `second` itself if it never does
    return began, f"An aircraft is there in {roughly(max(1.0, ends - t))}." if held[ends] else "No aircraft comes."
