"""The planners of a mission's tasks, and the events that add, change and cancel them."""

import math
from collections.abc import Iterable, Iterator, Mapping

import msgspec
from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.periods import InPeriods
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.refuelling.queue import TankerQueue
from roost_coordinator.kernel.view import View
from roost_mission import kinds, model
from roost_mission.presentation import listed
from roost_protocol.links.codec import plain_number


class Agenda:
    def __init__(self, view: View, services: TaskServices) -> None:
        self.services = services
        self._saved: dict[str, bytes] = {}
        self._tasks: dict[str, TaskPlanner] = {}
        self._cancelled: dict[str, TaskPlanner] = {}  # what they have done is still saved and shown
        self._specs: dict[TaskPlanner, model.Task] = {}
        self._needs: dict[str, tuple[str, ...]] = {}  # of the tasks that have any
        self._tankers = {tanker.id: TankerQueue(tanker, services, view) for tanker in view.mission.tankers}
        for spec in view.mission.tasks:
            self._add(spec, view, on_request=False)

    @property
    def planners(self) -> Iterable[TaskPlanner]:
        return (*self._tasks.values(), *self.services.shared.values(), *self._tankers.values())

    @property
    def finished(self) -> bool:
        return all(planner.finished for planner in self.planners)

    @property
    def is_vetting(self) -> bool:
        return any(planner.is_vetting for planner in self.planners)

    @property
    def turned_away(self) -> list[str]:
        return [name for planner in self.planners for name in planner.turned_away]

    def planner_of(self, task: str) -> TaskPlanner | None:
        """If it has one of its own."""
        return self._tasks.get(task) or self._cancelled.get(task)

    def queue(self, tanker: str) -> list[str]:
        return self._tankers[tanker].queue

    def progress(self) -> dict[str, bytes]:
        """Of the tasks for which it has changed since the last call."""
        news = {
            name: msgspec.msgpack.encode(task.progress(), enc_hook=plain_number) for name, task in self._by_name.items()
        }
        news = {name: packed for name, packed in news.items() if packed != self._saved.get(name)}
        self._saved |= news
        return news

    def resume(self, progress: Mapping[str, bytes], view: View) -> None:
        for name, task in self._by_name.items():
            if name in progress and (saved := msgspec.msgpack.decode(progress[name])) is not None:
                task.resume(saved, view)
        self.services.refusals.clear()

    @property
    def _by_name(self) -> dict[str, TaskPlanner]:
        tasks: dict[str, TaskPlanner] = {f"task {name}": task for name, task in (self._tasks | self._cancelled).items()}
        return tasks | self.services.shared | {f"tanker {name}": task for name, task in self._tankers.items()}

    def handle(self, event: model.Event, view: View) -> None:
        if isinstance(event, model.AddTask):
            self._add(event.task, view, on_request=True)
        for task in self.planners:
            task.handle(event, self._seen_by(task, view))
        if isinstance(event, model.CancelTask) and event.task in self._tasks:  # once its own planner has heard too
            self._cancelled[event.task] = self._tasks.pop(event.task)

    def follow_site(self, view: View) -> Iterator[None]:
        """A slice for each task."""
        for task in self.planners:
            task.follow_site(self._seen_by(task, view))
            yield

    def wanted(self, view: View) -> list[Duty]:
        duties = [duty for task in self.planners for duty in task.wanted(self._seen_by(task, view))]
        if needs := self._needs:
            duties = [replace(duty, needs=needs[duty.key[0]]) if duty.key[0] in needs else duty for duty in duties]
        if view.now < (view.mission.duration or math.inf):
            return duties
        for name, task in self._tasks.items():
            if not task.finished:
                self.services.fall_short(name, "it is not finished when the mission's duration is over")
        self._tasks = {}
        return []

    def _seen_by(self, task: TaskPlanner, view: View) -> View:
        spec = self._specs.get(task)
        return view.with_only(spec.needs).at(spec.altitude) if spec else view

    def _add(self, spec: model.Task, view: View, *, on_request: bool) -> None:
        kind, view = planner_class(spec.kind), view.with_only(spec.needs).at(spec.altitude)
        if spec.needs:
            self._needs[spec.id] = spec.needs
        if not view.fleet:
            self.services.fall_short(spec.id, f"no aircraft carries {listed(spec.needs)}")
        elif planner := (
            InPeriods(spec, kind, self.services)
            if spec.when
            else kind.for_task(spec, self.services, view, on_request=on_request)
        ):
            self._tasks[spec.id], self._specs[planner] = planner, spec


def planner_class(kind: str) -> type[TaskPlanner]:
    found: type[TaskPlanner] = kinds.part(kind, "planner", TaskPlanner)
    return found
