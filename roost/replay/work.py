"""How each task stood at any moment of a record. Posts and customers are judged as the report judges them."""

import math
from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from roost.records.record import Record
from roost.replay.gaps import gap_round
from roost.replay.progress import Sweep, Visits
from roost.report.cover import Cover, covers
from roost_coordinator.console import wording
from roost_coordinator.console.alerts import Trouble
from roost_coordinator.console.layout import tasks_at, walkers_at
from roost_coordinator.console.picture import Coverage, TaskNow
from roost_mission import model
from roost_mission.service import COVERED
from roost_protocol.frame import Frame

_INSTANT = 0.001  # s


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

    def lapses(self, t: float) -> Iterator[tuple[float, Trouble]]:
        """Each with the time at which it began."""
        for task in tasks_at(self._mission, t):
            for number, cover in enumerate(self._covers[task.id], 1):
                if cover.gap[int(t)]:
                    is_escort = isinstance(task, model.Escort)
                    trouble = wording.lone_customer(task.id) if is_escort else wording.empty_post(task.id, number)
                    began, action = gap_round(cover.gap, cover.held, t)
                    yield began, trouble._replace(action=action)

    def coverage_version(self, t: float) -> int:
        return sum(1 + round(1e4 * sweep.share(self._mission, t)) for sweep in self._sweeps_at(t))

    def coverage(self, t: float, frame: Frame) -> Coverage:
        return Coverage(tuple(sweep.searched(self._mission, t, frame) for sweep in self._sweeps_at(t)))

    def _sweeps_at(self, t: float) -> list[Sweep]:
        return [self._sweeps[task.id] for task in tasks_at(self._mission, t) if task.id in self._sweeps]

    def _task_now(self, task: model.Task, t: float) -> TaskNow:
        if t < task.start:
            return wording.not_begun(task, t)
        in_time = t < self._last_due
        if isinstance(task, model.Visit):
            return self._visit(task, t if in_time or not task.every else self._last_due - 1, in_time=in_time)
        if isinstance(task, model.Search):
            share = self._sweeps[task.id].share(self._mission, t)
            return wording.search_now(task, share, served=in_time or share >= COVERED)
        if t >= (self._mission.duration or math.inf):
            return TaskNow(task.id, True, "over")
        parts = self._covers[task.id]
        held = tuple(n for n, cover in enumerate(parts) if cover.held[int(t)])
        served = not any(cover.gap[int(t)] for cover in parts)
        if isinstance(task, model.Escort):
            if not task.is_tracked:
                return TaskNow(task.id, served, "by live positions")
            way = next(each.walk for each in walkers_at(self._mission, t) if each.task == task.id)
            return replace(wording.escort_now(task, way, t, escorted=bool(held)), served=served)
        return TaskNow(task.id, served, wording.posts_held(len(held), len(parts), any_due=not served), held)

    def _visit(self, task: model.Visit, t: float, *, in_time: bool) -> TaskNow:
        visits = self._visits[task.id]
        done, is_behind = visits.done(t), not in_time
        if task.every:
            last_round = t - (t - task.start) % task.every - _INSTANT
            is_behind = last_round >= task.start and len(visits.done(last_round)) < len(task.sites)
        return wording.visit_now(task, done, served=len(done) == len(task.sites) or not is_behind)
