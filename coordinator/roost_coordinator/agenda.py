"""All the tasks of a mission, and the events that add, change and cancel them."""

import math
from collections.abc import Callable, Iterable, Mapping

import msgspec

from roost_coordinator.duty import Duty
from roost_coordinator.enquiries import Enquiries
from roost_coordinator.tasks.base import Desk, Task
from roost_coordinator.tasks.escort.live import LiveEscortTask
from roost_coordinator.tasks.escort.reception import Reception
from roost_coordinator.tasks.perimeter.task import PerimeterTask
from roost_coordinator.tasks.tanker.task import TankerTask
from roost_coordinator.tasks.visit.task import VisitTask
from roost_coordinator.view import View
from roost_mission import model


class Agenda:
    def __init__(self, view: View, enquiries: Enquiries, notify: Callable[[str], None]) -> None:
        self.desk = Desk(enquiries, notify)
        self._saved: dict[str, bytes] = {}
        self._tasks: dict[str, Task] = {}
        self._heights: dict[Task, float] = {}
        self._reception = Reception(self.desk)
        self._tankers = {tanker.id: TankerTask(tanker, self.desk, view) for tanker in view.mission.tankers}
        for spec in view.mission.tasks:
            self._add(spec, view, on_request=False)

    @property
    def tasks(self) -> Iterable[Task]:
        return self._by_name.values()

    @property
    def finished(self) -> bool:
        return all(task.finished for task in self.tasks)

    @property
    def is_vetting(self) -> bool:
        return self._reception.is_vetting

    @property
    def turned_away(self) -> list[str]:
        """The escorts that were refused."""
        return self._reception.turned_away

    def task(self, name: str) -> Task | None:
        """A perimeter, a visit, a search or a live escort."""
        return self._tasks.get(name)

    def queue(self, tanker: str) -> list[str]:
        return self._tankers[tanker].queue

    def progress(self) -> dict[str, bytes]:
        """Of the tasks for which it has changed since the last call."""
        news = {name: msgspec.msgpack.encode(task.progress()) for name, task in self._by_name.items()}
        news = {name: packed for name, packed in news.items() if packed != self._saved.get(name)}
        self._saved |= news
        return news

    def resume(self, progress: Mapping[str, bytes], view: View) -> None:
        for name, task in self._by_name.items():
            if name in progress and (saved := msgspec.msgpack.decode(progress[name])) is not None:
                task.resume(saved, view)
        self.desk.refusals.clear()

    @property
    def _by_name(self) -> dict[str, Task]:
        tasks: dict[str, Task] = {f"task {name}": task for name, task in self._tasks.items()}
        return tasks | {"escorts": self._reception} | {f"tanker {name}": task for name, task in self._tankers.items()}

    def handle(self, event: model.Event, view: View) -> None:
        if isinstance(event, model.AddTask):
            self._add(event.task, view, on_request=True)
        elif isinstance(event, model.CancelTask):
            self._tasks.pop(event.task, None)
        for task in self.tasks:
            task.handle(event, self._seen_by(task, view))

    def wanted(self, view: View) -> list[Duty]:
        duties = [duty for task in self.tasks for duty in task.wanted(self._seen_by(task, view))]
        if view.now < (view.mission.duration or math.inf):
            return duties
        for name, task in self._tasks.items():
            if not task.finished:
                self.desk.fall_short(name, "it is not finished when the mission's duration is over")
        self._tasks = {}
        return []

    def _seen_by(self, task: Task, view: View) -> View:
        return view.at(self._heights[task]) if task in self._heights else view

    def _add(self, spec: model.Task, view: View, *, on_request: bool) -> None:
        view = view.at(spec.altitude)
        match spec:
            case model.Escort(live=True):
                self._tasks[spec.id] = LiveEscortTask(spec, self.desk, view)
            case model.Perimeter():
                self._tasks[spec.id] = PerimeterTask(spec, self.desk, view)
            case model.Visit():
                self._tasks[spec.id] = VisitTask(spec, self.desk, view)
            case model.Search():
                from roost_coordinator.tasks.search.task import SearchTask  # it loads Shapely and SciPy

                self._tasks[spec.id] = SearchTask(spec, self.desk, view)
            case model.Escort() if on_request:
                self._reception.consider(spec)
            case model.Escort():
                self._reception.promise(spec, view)
        if spec.id in self._tasks:
            self._heights[self._tasks[spec.id]] = spec.altitude
