"""How each task stood at any moment of a record. Posts and customers are judged as the report judges them."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from roost.records.record import Record
from roost.replay.progress import Sweep, Visits
from roost.report.cover import Cover, covers
from roost.report.wording import listed
from roost_coordinator.console.layout import tasks_at, walkers_at
from roost_coordinator.console.picture import Alert, Coverage, TaskNow
from roost_mission import model
from roost_mission.service import COVERED
from roost_protocol.frame import Frame


class Work:
    def __init__(self, record: Record) -> None:
        self._mission, tasks = record.mission, record.mission.all_tasks
        self._visits = {task.id: Visits(record, task) for task in tasks if isinstance(task, model.Visit)}
        self._sweeps = {task.id: Sweep(record, task) for task in tasks if isinstance(task, model.Search)}
        self._covers: dict[str, list[Cover]] = defaultdict(list)
        for cover in covers(record):
            self._covers[cover.task].append(cover)
        self._last_due = min(math.floor(record.ended), record.mission.duration or math.inf)

    def tasks(self, t: float) -> list[TaskNow]:
        return [self._task_now(task, t) for task in tasks_at(self._mission, t)]

    def lapses(self, t: float) -> Iterator[Alert]:
        second = int(t)
        for task in tasks_at(self._mission, t):
            gaps = {n: cover.gap for n, cover in enumerate(self._covers[task.id], 1) if cover.gap[second]}
            if not gaps:
                continue
            began = min(int(np.flatnonzero(~gap[:second]).max(initial=-1)) + 1 for gap in gaps.values())
            if isinstance(task, model.Escort):
                text = f"The customer of {task.id} has no escort"
            elif len(gaps) == 1:
                text = f"Post {min(gaps)} of {task.id} is empty"
            else:
                text = f"Posts {listed([str(post) for post in gaps])} of {task.id} are empty"
            yield Alert(began, "alarm", text, "", active=True)

    def coverage_version(self, t: float) -> int:
        return sum(1 + round(1e4 * sweep.share(self._mission, t)) for sweep in self._sweeps_at(t))

    def coverage(self, t: float, frame: Frame) -> Coverage:
        return Coverage(tuple(sweep.searched(self._mission, t, frame) for sweep in self._sweeps_at(t)))

    def _sweeps_at(self, t: float) -> list[Sweep]:
        return [self._sweeps[task.id] for task in tasks_at(self._mission, t) if task.id in self._sweeps]

    def _task_now(self, task: model.Task, t: float) -> TaskNow:
        if t < task.start:
            return TaskNow(task.id, True, f"starts in {task.start - t:.0f} s")
        in_time = t < self._last_due
        if isinstance(task, model.Visit):
            done = self._visits[task.id].done(t if in_time or not task.every else self._last_due - 1)
            served = in_time or bool(task.every) or len(done) == len(task.sites)
            return TaskNow(task.id, served, f"{len(done)} of {len(task.sites)} sites visited", done)
        if isinstance(task, model.Search):
            share = self._sweeps[task.id].share(self._mission, t)
            return TaskNow(task.id, in_time or share >= COVERED, f"{share:.0%} searched")
        if t >= (self._mission.duration or math.inf):
            return TaskNow(task.id, True, "over")
        parts = self._covers[task.id]
        held = tuple(n for n, cover in enumerate(parts) if cover.held[int(t)])
        served = not any(cover.gap[int(t)] for cover in parts)
        if isinstance(task, model.Escort):
            return TaskNow(task.id, served, self._escort_summary(task, t, escorted=bool(held)))
        starting = ", starting up" if served and len(held) < len(parts) else ""
        return TaskNow(task.id, served, f"{len(held)} of {len(parts)} posts held{starting}", held)

    def _escort_summary(self, task: model.Escort, t: float, *, escorted: bool) -> str:
        way = next(each.walk for each in walkers_at(self._mission, t) if each.task == task.id)
        if t >= way.ends:
            return "the customer has arrived"
        return f"{'escorted' if escorted else 'alone'}, {(t - way.begins) / (way.ends - way.begins):.0%} of the way"
