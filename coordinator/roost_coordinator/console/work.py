"""How each task stands, by where the aircraft say that they are."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, cast
from weakref import WeakSet

import numpy as np

from roost_coordinator.console import wording
from roost_coordinator.console.alerts import Trouble
from roost_coordinator.console.layout import Walker, layout_version, place, tasks_at, walkers_at
from roost_coordinator.console.picture import Coverage, Searched, Subject, TaskNow
from roost_coordinator.console.rounds import Rounds
from roost_coordinator.core import CoordinatorCore
from roost_coordinator.tasks.base import Task
from roost_coordinator.tasks.chase import FRESH, Chase
from roost_mission import model
from roost_mission.service import COVERED, WATCH, intruder_due, post_due
from roost_protocol.frame import Frame
from roost_protocol.vectors import XY

if TYPE_CHECKING:
    from roost_coordinator.tasks.search.task import SearchTask
    from roost_coordinator.tasks.visit.task import VisitTask

_SHARE_LASTS = 3.0  # s


class Need(NamedTuple):
    """A post or a customer with no aircraft that is heard, or an intruder."""

    trouble: Trouble  # with no action yet
    duty: tuple[str, str] | None  # how the keys of the duties that answer it begin; None if no task will
    is_met: bool = False


class Standing(NamedTuple):
    tasks: tuple[TaskNow, ...]
    needs: list[Need]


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
        self._met: WeakSet[Chase] = WeakSet()  # the live subjects that an aircraft has reached
        self._rounds: dict[str, Rounds] = {}
        self._shares: dict[str, tuple[float, bool, float]] = {}  # when measured, whether finished, and the share
        self._searched: dict[str, tuple[float, Searched]] = {}

    def follow(self, mission: model.Mission, core: CoordinatorCore, now: float) -> None:
        if (version := layout_version(mission, now)) != self._version:
            self._mission, self._version = mission, version
            self._specs = tasks_at(mission, now)
            self._walkers = [walker for walker in walkers_at(mission, now) if not walker.is_live]
            self._note_dues(now)
        tasks = ((spec.id, core.agenda.task(spec.id) or self._tasks.get(spec.id)) for spec in self._specs)
        self._tasks = {name: task for name, task in tasks if task}
        self._rounds = {name: each for name, each in self._rounds.items() if each.task is self._tasks.get(name)}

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
        live = (
            Subject(name, "customer" if isinstance(spec, model.Escort) else "intruder", place(frame, *chase.place))
            for spec in self._specs
            for name, chase in self._chases(spec).items()
            if t - chase.heard < FRESH and not self._is_over(now)
        )
        return (*walkers, *live, *tankers)

    def standing(self, core: CoordinatorCore, now: float) -> Standing:
        sky, needs = _Sky(core, now), list[Need]()
        tasks = [self._task_now(spec, sky, now, needs, core) for spec in self._specs]
        for name, track in core.site.tankers.items():
            trouble = track.trouble(now)
            tasks.append(TaskNow(name, not trouble, trouble or wording.queued(len(core.agenda.queue(name)))))
        guarded = {spec.id for spec in self._specs if spec.start <= now and not self._is_over(now)}
        intruders = (each for each in self._walkers if each.kind == "intruder" and 0 <= now < each.walk.ends)
        needs += (Need(wording.intrusion(each.id, each.task), None) for each in intruders if each.task not in guarded)
        return Standing(tuple(tasks), needs)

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
        announced = (event for event in events if not event.live)
        intruders = (walker for walker in self._walkers if walker.kind == "intruder")
        for walker, event in zip(intruders, announced, strict=True):
            self._intruders_due[walker.id] = intruder_due(mission, rings[event.task], event)

    def _is_over(self, now: float) -> bool:
        return now >= (self._mission.duration or math.inf)

    def _task_now(self, spec: model.Task, sky: _Sky, now: float, needs: list[Need], core: CoordinatorCore) -> TaskNow:
        if now < spec.start:
            return wording.not_begun(spec, now)
        if isinstance(spec, model.Visit | model.Search) and spec.id not in self._tasks:
            summary = "over" if self._is_over(now) else "starting up"
            return TaskNow(spec.id, spec.id not in core.agenda.desk.shortfalls, summary)
        if isinstance(spec, model.Visit):
            return self._visit(spec, cast("VisitTask", self._tasks[spec.id]), now)
        if isinstance(spec, model.Search):
            task = cast("SearchTask", self._tasks[spec.id])
            share, goes_on = self._share(spec.id, task, now), not (task.finished or self._is_over(now))
            return wording.search_now(spec, share, served=goes_on or share >= COVERED)
        if self._is_over(now):
            return TaskNow(spec.id, True, "over")
        if isinstance(spec, model.Perimeter):
            return self._perimeter(spec, sky, now, needs)
        return (self._live_escort if spec.live else self._escort)(spec, sky, now, needs)

    def _visit(self, spec: model.Visit, task: "VisitTask", now: float) -> TaskNow:
        rounds = self._rounds.setdefault(spec.id, Rounds(task, len(spec.sites)))
        done = tuple(site for site in range(len(spec.sites)) if site not in task.sites_left)
        return wording.visit_now(spec, done, served=not rounds.is_behind(is_over=self._is_over(now)))

    def _perimeter(self, spec: model.Perimeter, sky: _Sky, now: float, needs: list[Need]) -> TaskNow:
        held = sky.watched(spec.posts, spec.altitude)
        for post in held:  # as for the referee, it is owed from when it is first reached
            self._posts_due[spec.id][post] = min(now, self._posts_due[spec.id][post])
        empty = sorted({post for post, due in enumerate(self._posts_due[spec.id]) if due <= now}.difference(held))
        needs += (Need(wording.empty_post(spec.id, post + 1), (spec.id, str(post + 1))) for post in empty)
        served, summary = not empty, wording.posts_held(len(held), len(spec.posts), any_due=bool(empty))
        intruders = (each for each in self._walkers if each.kind == "intruder" and each.task == spec.id)
        for number, intruder in enumerate(intruders, 1):
            if now < intruder.walk.ends:
                followed = bool(sky.watched([intruder.walk.position(now)], spec.altitude))
                duty = spec.id, f"intruder {number}"
                summary += f"; {intruder.id} is {'' if followed else 'not '}followed"
                needs.append(Need(wording.intrusion(intruder.id, spec.id), duty, followed))
                if not followed and now >= self._intruders_due[intruder.id]:
                    needs.append(Need(wording.unfollowed(intruder.id, spec.id), duty))
                    served = False
        for name, chase in self._chases(spec).items():
            if now - chase.heard < FRESH:
                followed, is_lapse = self._cover_of(chase, sky)
                summary += f"; {name} is {'' if followed else 'not '}followed"
                needs.append(Need(wording.intrusion(name, spec.id), (spec.id, chase.name), followed))
                if is_lapse:
                    needs.append(Need(wording.unfollowed(name, spec.id), (spec.id, chase.name)))
                    served = False
        return TaskNow(spec.id, served, summary, tuple(held))

    def _live_escort(self, spec: model.Escort, sky: _Sky, now: float, needs: list[Need]) -> TaskNow:
        chase = self._chases(spec).get(spec.id)
        if chase is None or chase.heard == -math.inf or chase.is_over(now):
            return TaskNow(spec.id, True, "waits for a position")
        if (silence := now - chase.heard) >= FRESH:
            needs.append(Need(wording.unheard_customer(spec.id, silence), None))
            return TaskNow(spec.id, True, f"no position for {wording.roughly(silence)}")
        escorted, is_lapse = self._cover_of(chase, sky)
        if is_lapse:
            needs.append(Need(wording.lone_customer(spec.id), (spec.id, chase.name)))
        return TaskNow(spec.id, not is_lapse, f"{'escorted' if escorted else 'alone'}, by live positions")

    def _chases(self, spec: model.Task) -> Mapping[str, Chase]:
        return task.chases if (task := self._tasks.get(spec.id)) else {}

    def _cover_of(self, chase: Chase, sky: _Sky) -> tuple[bool, bool]:
        """Whether an aircraft is overhead, and whether none is although one should be by now."""
        if sky.watched([chase.place], chase.spec.altitude):
            self._met.add(chase)
            return True, False
        return False, chase in self._met or chase.missed_at is not None

    def _escort(self, spec: model.Escort, sky: _Sky, now: float, needs: list[Need]) -> TaskNow:
        way = next(each.walk for each in self._walkers if each.kind == "customer" and each.task == spec.id)
        standing = wording.escort_now(spec, way, now, escorted=bool(sky.watched([way.position(now)], spec.altitude)))
        if not standing.served:
            needs.append(Need(wording.lone_customer(spec.id), (spec.id, "customer")))
        return standing

    def _searches(self) -> Iterator[tuple[str, "SearchTask"]]:
        for spec in self._specs:
            if isinstance(spec, model.Search) and (task := self._tasks.get(spec.id)):
                yield spec.id, cast("SearchTask", task)

    def _share(self, name: str, task: "SearchTask", now: float) -> float:
        from roost_coordinator.console.coverage import share_of

        measured, finished, share = self._shares.get(name, (-math.inf, False, 0.0))
        if now >= measured + _SHARE_LASTS or finished != task.finished:
            share = share_of(task.seen, task.owed)
            self._shares[name] = now, task.finished, share
        return share
