"""Plans a task that is on duty at set hours. Each period gets a new planner of the task's own kind."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.planning import LiveSubject, Load, TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.hours import Calendar, Period
from roost_mission.judging.judge import Standing
from roost_mission.model import Event, Task, TaskEvent

_NEVER = math.inf, math.inf


class InPeriods(TaskPlanner):
    endless = True

    def __init__(self, spec: Task, kind: type[TaskPlanner], services: TaskServices) -> None:
        self._spec, self._kind, self._services = spec, kind, services
        self._calendar: Calendar | None = None
        self._coming: Iterator[Period] = iter(())
        self._period, self._next_on_duty = _NEVER, ""
        self._on_duty: TaskPlanner | None = None

    def wanted(self, view: View) -> Sequence[Duty]:
        self.finished = view.now >= (view.mission.duration or math.inf)
        planner = self._turn_to(view)
        return planner.wanted(view.until(self._period[1])) if planner else ()

    def handle(self, event: Event, view: View) -> None:
        planner = self._turn_to(view)
        if planner and event.bears_on(self._period):
            planner.handle(event, view.until(self._period[1]))
        elif isinstance(event, TaskEvent) and event.task == self._spec.id:
            until = f" until {self._next_on_duty}" if self._next_on_duty and not planner else " at that time"
            self._services.refuse(view.now, event.type, event.task, f"{event.task} is off duty{until}")

    def progress(self) -> object:
        return {"period": self._period[0], "progress": self._on_duty.progress()} if self._on_duty else None

    def resume(self, progress: Any, view: View) -> None:
        planner = self._turn_to(view)
        if planner and progress.get("period") == self._period[0] and progress["progress"] is not None:
            planner.resume(progress["progress"], view.until(self._period[1]))

    def standing(self, now: float, *, is_over: bool) -> Standing:
        return self._on_duty.standing(now, is_over=is_over) if self._on_duty else Standing(off_until=self._next_on_duty)

    @property
    def live_subjects(self) -> Mapping[str, LiveSubject]:  # type: ignore[override]
        return self._on_duty.live_subjects if self._on_duty else {}

    @property
    def load(self) -> Load:
        return self._on_duty.load if self._on_duty else Load()

    def _turn_to(self, view: View) -> TaskPlanner | None:
        mission, name = view.mission, self._spec.id
        if mission.calendar != self._calendar:  # a real flight has its date only once it has started
            self._calendar, self._coming, self._period = mission.calendar, mission.periods(self._spec), (0.0, -1.0)
        while view.now >= self._period[1]:
            if self._on_duty and not (self._on_duty.finished or self._on_duty.endless):
                self._services.fall_short(name, "it is not finished when its hours are over")
            self._period, self._on_duty = next(self._coming, _NEVER), None
            self._next_on_duty = mission.next_on_duty(self._period)
        if self._on_duty is None and view.now >= self._period[0]:
            self._services.shortfalls.pop(name, None)  # so that each period tells of its own first
            spec = replace(self._spec, start=self._period[0], when=())
            self._on_duty = self._kind.for_task(spec, self._services, view.until(self._period[1]), on_request=False)
        return self._on_duty
