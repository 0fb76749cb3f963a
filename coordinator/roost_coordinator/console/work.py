"""How each task stands, by where the aircraft say that they are."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from roost_coordinator.console.layout import Walker, layout_version, place, tasks_at, walkers_at
from roost_coordinator.console.picture import Coverage, Searched, Subject, TaskNow
from roost_coordinator.core import CoordinatorCore
from roost_coordinator.tasks.base import Task
from roost_coordinator.tasks.visit.task import VisitTask
from roost_mission import model
from roost_mission.service import WATCH, intruder_due, post_due
from roost_protocol.frame import Frame
from roost_protocol.vectors import XY

if TYPE_CHECKING:
    from roost_coordinator.tasks.search.task import SearchTask

_SHARE_LASTS = 3.0  # s


class Lapse(NamedTuple):
    """Something that should have an aircraft over it, and has none that is heard."""

    task: str
    part: str  # as in the key of a duty
    text: str


class Standing(NamedTuple):
    tasks: tuple[TaskNow, ...]
    lapses: list[Lapse]


class _Sky:
    def __init__(self, core: CoordinatorCore, now: float) -> None:
        aloft = (each.report for each in core.fleet.values() if each.report.state != "ground" and each.is_heard(now))
        positions = np.array([report.position for report in aloft if report.position]).reshape(-1, 3)
        self._over, self._heights = positions[:, 0] + 1j * positions[:, 1], positions[:, 2]

    def watched(self, points: Sequence[XY], altitude: float) -> list[int]:
        level = self._over[abs(self._heights - altitude) <= WATCH.vertical]
        apart = abs(np.array([complex(*point) for point in points])[:, None] - level)
        return np.flatnonzero((apart <= WATCH.horizontal).any(axis=1)).tolist()


class Work:
    def __init__(self, mission: model.Mission) -> None:
        self._mission, self._frame, self._version = mission, Frame(*mission.origin), -1
        self._specs: list[model.Task] = []
        self._walkers: list[Walker] = []
        self._posts_due: dict[str, list[float]] = {}
        self._intruders_due: dict[str, float] = {}
        self._tasks: dict[str, Task] = {}  # the agenda lets go of them at the mission's duration
        self._shares: dict[str, tuple[float, float]] = {}  # when each was measured, and what it was
        self._searched: dict[str, tuple[float, Searched]] = {}

    def follow(self, mission: model.Mission, core: CoordinatorCore, now: float) -> None:
        if (version := layout_version(mission, now)) != self._version:
            self._mission, self._version = mission, version
            self._specs, self._walkers = tasks_at(mission, now), walkers_at(mission, now)
            self._note_dues(now)
        tasks = ((spec.id, core.agenda.task(spec.id) or self._tasks.get(spec.id)) for spec in self._specs)
        self._tasks = {name: task for name, task in tasks if task}

    def subjects(self, core: CoordinatorCore, now: float) -> tuple[Subject, ...]:
        frame, t = self._frame, max(0.0, now)
        walkers = (
            Subject(each.id, each.kind, place(frame, *each.walk.position(t)))
            for each in self._walkers
            if t <= each.walk.ends
        )
        tankers = (
            Subject(name, "tanker", place(frame, *map(float, where)), tuple(core.agenda.queue(name)))
            for name, track in core.site.tankers.items()
            for where in [track.astray.position(t)[:2] if track.astray else track.position(t)]
        )
        return (*walkers, *tankers)

    def standing(self, core: CoordinatorCore, now: float) -> Standing:
        sky, lapses = _Sky(core, now), list[Lapse]()
        tasks = [self._task_now(spec, sky, now, lapses, core) for spec in self._specs]
        for name, track in core.site.tankers.items():
            trouble, queued = track.trouble(now), len(core.agenda.queue(name))
            tasks.append(TaskNow(name, not trouble, trouble or f"{queued or 'nobody'} in the queue"))
        return Standing(tuple(tasks), lapses)

    def coverage_version(self, now: float) -> int:
        return sum(1 + round(1e4 * self._share(name, task, now)) for name, task in self._searches())

    def coverage(self, now: float) -> Coverage:
        drawn = {}
        for name, task in self._searches():
            from roost_coordinator.console.coverage import searched  # it loads Shapely

            share, earlier = self._share(name, task, now), self._searched.get(name)
            fresh = earlier if earlier and earlier[0] == share else None
            drawn[name] = fresh or (share, searched(name, task.grid, task.seen, task.owed, self._frame))
        self._searched = drawn
        return Coverage(tuple(each for _, each in drawn.values()))

    def _note_dues(self, now: float) -> None:
        mission = self._mission
        rings = {task.id: task for task in mission.all_tasks if isinstance(task, model.Perimeter)}
        for name in rings.keys() - self._posts_due.keys():
            self._posts_due[name] = [post_due(mission, rings[name], post) for post in rings[name].posts]
        events = (event for event in mission.events if isinstance(event, model.Intruder) and event.at <= now)
        intruders = (walker for walker in self._walkers if walker.kind == "intruder")
        for walker, event in zip(intruders, events, strict=True):
            self._intruders_due[walker.id] = intruder_due(mission, rings[event.task], event)

    def _task_now(self, spec: model.Task, sky: _Sky, now: float, lapses: list[Lapse], core: CoordinatorCore) -> TaskNow:
        if now < spec.start:
            return TaskNow(spec.id, True, "waits for the start" if now < 0 else f"starts in {spec.start - now:.0f} s")
        task, in_time = self._tasks.get(spec.id), spec.id not in core.agenda.desk.shortfalls
        if isinstance(spec, model.Visit):
            left = task.sites_left if isinstance(task, VisitTask) else range(len(spec.sites))
            done = tuple(site for site in range(len(spec.sites)) if site not in left)
            return TaskNow(spec.id, in_time, f"{len(done)} of {len(spec.sites)} sites visited", done)
        if isinstance(spec, model.Search):
            share = self._share(spec.id, cast("SearchTask", task), now) if task else 0.0
            return TaskNow(spec.id, in_time, f"{share:.0%} searched")
        if now >= (self._mission.duration or math.inf):
            return TaskNow(spec.id, True, "over")
        if isinstance(spec, model.Perimeter):
            return self._perimeter(spec, sky, now, lapses)
        return self._escort(spec, sky, now, lapses)

    def _perimeter(self, spec: model.Perimeter, sky: _Sky, now: float, lapses: list[Lapse]) -> TaskNow:
        held, earlier = sky.watched(spec.posts, spec.altitude), len(lapses)
        empty = sorted({post for post, due in enumerate(self._posts_due[spec.id]) if due <= now}.difference(held))
        lapses += (Lapse(spec.id, str(post + 1), f"Post {post + 1} of {spec.id} is empty") for post in empty)
        summary = f"{len(held)} of {len(spec.posts)} posts held"
        if len(held) < len(spec.posts) and not empty:
            summary += ", starting up"
        intruders = (each for each in self._walkers if each.kind == "intruder" and each.task == spec.id)
        for number, intruder in enumerate(intruders, 1):
            if now < intruder.walk.ends:
                followed = sky.watched([intruder.walk.position(now)], spec.altitude)
                summary += f"; {intruder.id} is {'' if followed else 'not '}followed"
                if not followed and now >= self._intruders_due[intruder.id]:
                    lapses.append(Lapse(spec.id, f"intruder {number}", f"{intruder.id} at {spec.id} is not followed"))
        return TaskNow(spec.id, len(lapses) == earlier, summary, tuple(held))

    def _escort(self, spec: model.Escort, sky: _Sky, now: float, lapses: list[Lapse]) -> TaskNow:
        way = next(each.walk for each in self._walkers if each.kind == "customer" and each.task == spec.id)
        if now >= way.ends:
            return TaskNow(spec.id, True, "the customer has arrived")
        escorted = bool(sky.watched([way.position(now)], spec.altitude))
        if not escorted:
            lapses.append(Lapse(spec.id, "customer", f"The customer of {spec.id} has no escort"))
        along = (now - way.begins) / (way.ends - way.begins)
        return TaskNow(spec.id, escorted, f"{'escorted' if escorted else 'alone'}, {along:.0%} of the way")

    def _searches(self) -> Iterator[tuple[str, "SearchTask"]]:
        for spec in self._specs:
            if isinstance(spec, model.Search) and (task := self._tasks.get(spec.id)):
                yield spec.id, cast("SearchTask", task)

    def _share(self, name: str, task: "SearchTask", now: float) -> float:
        from roost_coordinator.console.coverage import share_of

        if name not in self._shares or now >= self._shares[name][0] + _SHARE_LASTS:
            self._shares[name] = now, share_of(task.seen, task.owed)
        return self._shares[name][1]
