"""How each task stands in a running mission, by where the aircraft say that they are."""

import math
from collections.abc import Container, Iterator
from weakref import WeakSet

from msgspec.structs import replace

from roost_coordinator.ground.console.layout import layout_version, place, searched, tasks_at, walkers_at
from roost_coordinator.ground.console.picture import Coverage, Searched, Subject, TaskNow
from roost_coordinator.ground.console.status import Need, needs_of, task_now
from roost_coordinator.ground.console.waiting import why_it_waits
from roost_coordinator.ground.console.wording import queued
from roost_coordinator.kernel.agenda import planner_class
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.planning import FRESH, LiveSubject, TaskPlanner
from roost_mission.judging.judge import Cover, Judge, Standing
from roost_mission.judging.judges import judge_for
from roost_mission.judging.sky import Seen, Sky
from roost_mission.model import Event, Mission, Task
from roost_mission.presentation import presented
from roost_mission.walks import Walker
from roost_protocol.flight.frame import Frame

_PLANNING = 15.0  # s that it may take to give work its aircraft


class LiveWork:
    def __init__(self, mission: Mission) -> None:
        self._mission, self._frame, self._version = mission, Frame(*mission.origin), object()
        self._tasks: list[Task] = []
        self._walkers: list[Walker] = []
        self._judges: dict[str, Judge[Task]] = {}
        self._heard: list[Event] = []
        self._planners: dict[str, TaskPlanner] = {}  # the agenda lets go of them at the mission's duration
        self._sky, self._sampled = Sky(()), -1
        self._met: WeakSet[LiveSubject] = WeakSet()  # those that an aircraft has reached
        self._drawn: dict[str, Searched] = {}
        self._swept: list[Task] = []  # those that were cancelled too
        self._last_flown: dict[str, float] = {}

    def follow(self, mission: Mission, core: CoordinatorCore, now: float) -> None:
        t = max(0.0, now)
        if (version := (layout_version(mission, t), mission.calendar)) != self._version:
            self._mission, self._version, self._tasks = mission, version, tasks_at(mission, t)
            self._walkers = [walker for walker in walkers_at(mission, t) if not walker.is_live]
            self._swept = [task for task in mission.until(t).all_tasks if task.shape.swath]
            self._brief_judges([event for event in mission.events if event.at <= t])
        names = (task.id for task in (*self._tasks, *self._swept))
        planners = ((name, core.agenda.planner_of(name) or self._planners.get(name)) for name in names)
        self._planners = {name: planner for name, planner in planners if planner}
        aloft = ((a.id, a.report) for a in core.fleet.values() if a.report.state != "ground" and a.is_heard(now))
        self._sky = Sky(Seen(name, report.position, report.velocity) for name, report in aloft if report.position)
        if now >= self._sampled + 1:
            self._sampled = math.floor(now)
            for judge in self._judges.values():
                judge.watch(self._sampled, self._sky)

    def subjects(self, core: CoordinatorCore, now: float) -> tuple[Subject, ...]:
        frame, t = self._frame, max(0.0, now)
        walkers = (Subject(w.id, w.role, place(frame, *w.walk.position(t))) for w in self._walkers if t <= w.walk.ends)
        tankers = (
            Subject(name, "tanker", place(frame, *map(float, where)), tuple(core.agenda.queue(name)))
            for name, track in core.site.tankers.items()
            for where in [track.astray.position(t)[:2] if track.astray else track.position(t)]
        )
        live = (
            Subject(name, each.role, place(frame, *each.place))
            for planner in self._planners.values()
            for name, each in planner.live_subjects.items()
            if t - each.heard < FRESH and not self._is_over(now)
        )
        return (*walkers, *live, *tankers)

    def standing(self, core: CoordinatorCore, now: float) -> tuple[tuple[TaskNow, ...], list[Need]]:
        standings = {name: judge.standing() for name, judge in self._judges.items()}
        standings = {
            name: each._replace(covers=tuple(c for c in each.covers if not c.is_live))
            for name, each in standings.items()
        }
        tasks, flown = (
            [],
            {shift.duty.key[0] for each in core.fleet.values() if (shift := each.shift) and now < shift.ends},
        )
        for task in self._tasks:
            standing = standings[task.id] = self._with_its_planner(task, standings.get(task.id), now)
            if not standing.is_known and now >= task.start:
                summary = "over" if self._is_over(now) else "starting up"
                tasks.append(TaskNow(task.id, task.id not in core.agenda.services.shortfalls, summary))
            elif self._is_waiting(task, flown, now):
                summary = presented(task).now(standing)
                tasks.append(TaskNow(task.id, False, summary, standing.done, why_it_waits(task, core, now)))
            else:
                tasks.append(task_now(task, standing, now, is_over=self._is_over(now)))
        for name, track in core.site.tankers.items():
            trouble = track.trouble(now)
            tasks.append(TaskNow(name, not trouble, trouble or queued(len(core.agenda.queue(name)))))
        return tuple(tasks), [need for name, each in standings.items() for need in needs_of(name, each)]

    def under_way(self, now: float) -> set[str]:
        return set() if self._is_over(now) else {task.id for task in self._tasks if task.start <= now}

    def coverage_version(self, now: float) -> int:
        return sum(1 + round(1e4 * share) for _, _, share in self._shares(now))

    def coverage(self, now: float) -> Coverage:
        earlier, self._drawn = self._drawn, {}
        for name, planner, share in self._shares(now):
            is_drawn = name in earlier and earlier[name].share == round(share, 4)
            self._drawn[name] = (
                earlier[name] if is_drawn else searched(name, share, planner.ground_covered(), self._frame)
            )
        return Coverage(tuple(self._drawn.values()))

    def _is_waiting(self, task: Task, flown: Container[str], now: float) -> bool:
        """One that is done in rounds rests between them, and its judge says when it is behind."""
        planner = self._planners.get(task.id)
        if task.keeps_time or task.is_endless or planner is None or planner.finished or self._is_over(now):
            return False
        if task.id in flown or now < task.start:
            self._last_flown[task.id] = now
        return now > self._last_flown.setdefault(task.id, now) + _PLANNING

    def _brief_judges(self, past: list[Event]) -> None:
        known = set(self._heard)
        for event in (event for event in past if event not in known):
            for judge in self._judges.values():
                judge.hear(event)
        self._heard = past
        so_far = replace(self._mission, events=tuple(past))
        current = {task.id: task for task in so_far.all_tasks}
        self._judges = {
            name: judge
            for name, judge in self._judges.items()
            if current.get(name) is judge.task and judge.mission.calendar == so_far.calendar
        }
        for task in so_far.all_tasks:
            if task.id not in self._judges and not planner_class(task.kind).knows_its_standing:
                self._judges[task.id] = judge_for(so_far, task)

    def _with_its_planner(self, task: Task, judged: Standing | None, now: float) -> Standing:
        planner = self._planners.get(task.id)
        if judged is None:
            return planner.standing(now, is_over=self._is_over(now)) if planner else Standing(is_known=False)
        if planner is None or not task.takes_positions or self._is_over(now):
            return judged._replace(is_known=True)
        covers = (self._cover(name, each, task, now) for name, each in planner.live_subjects.items())
        return judged._replace(covers=(*judged.covers, *filter(None, covers)), is_known=True)

    def _cover(self, name: str, subject: LiveSubject, task: Task, now: float) -> Cover | None:
        if (silence := now - subject.heard) >= FRESH:
            is_awaited = subject.role == "customer" and silence < math.inf and not subject.is_over(now)
            return Cover(subject.role, name, subject.name, False, False, True, silence) if is_awaited else None
        if is_held := bool(self._sky.over(subject.place, task.altitude)):
            self._met.add(subject)
        is_owed = subject in self._met or subject.missed_at is not None
        return Cover(subject.role, name, subject.name, is_held, is_owed and not is_held, True)

    def _shares(self, now: float) -> Iterator[tuple[str, TaskPlanner, float]]:
        for task in self._swept:
            if planner := self._planners.get(task.id):
                yield task.id, planner, planner.standing(now, is_over=self._is_over(now)).share

    def _is_over(self, now: float) -> bool:
        return now >= (self._mission.duration or math.inf)
