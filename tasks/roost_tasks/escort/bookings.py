"""Takes every customer. Those who call in flight are vetted in turn, each against all who were promised before."""

from collections import deque
from collections.abc import Sequence
from typing import Any

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.model import AddTask, CancelTask, Event
from roost_tasks.escort.handovers import HandOvers
from roost_tasks.escort.requests import Request
from roost_tasks.escort.spec import Escort, Reroute


class EscortBookings(TaskPlanner):
    def __init__(self, services: TaskServices) -> None:
        self._services = services
        self._escorts: dict[object, HandOvers] = {}  # customers compete for aircraft, so a method plans all its own
        self._callers: deque[Escort] = deque()
        self._request: Request | None = None  # of the first caller
        self._verdicts: dict[str, bool] = {}

    def promise(self, spec: Escort, view: View) -> None:
        if (alike := (spec.method, spec.needs)) not in self._escorts:
            self._escorts[alike] = HandOvers(*alike, self._services)
        self._escorts[alike].add(spec, view.with_only(spec.needs))

    def consider(self, spec: Escort) -> None:
        self._callers.append(spec)

    def handle(self, event: Event, view: View) -> None:
        if isinstance(event, AddTask):  # it may have the id of one who was turned away
            self._verdicts.pop(event.task.id, None)
            self._callers = deque(each for each in self._callers if each.id != event.task.id or each is event.task)
        named = event.task if isinstance(event, CancelTask | Reroute) else None
        for spec in [spec for spec in self._callers if spec.id == named]:
            self._callers.remove(spec)
            self._request = None
            if isinstance(event, Reroute):
                self.promise(spec, view)
        for escort in self._escorts.values():
            escort.handle(event, view)

    def wanted(self, view: View) -> Sequence[Duty]:
        self._vet(view)
        duties = [duty for escort in self._escorts.values() for duty in escort.wanted(view)]
        self.finished = not self._callers and all(escort.finished for escort in self._escorts.values())
        return duties

    @property
    def is_vetting(self) -> bool:
        return bool(self._callers)

    @property
    def turned_away(self) -> list[str]:
        return [name for name, promised in self._verdicts.items() if not promised]

    def progress(self) -> object:
        return self._verdicts

    def resume(self, progress: Any, view: View) -> None:
        self._verdicts = progress
        for spec in [spec for spec in self._callers if progress.get(spec.id)]:
            self._callers.remove(spec)
            self.promise(spec, view)
        for name in [name for name, promised in progress.items() if not promised]:
            self.handle(CancelTask(at=view.now, task=name), view)

    def _vet(self, view: View) -> None:
        while self._callers:
            promised = [follow for escort in self._escorts.values() for follow in escort.follows.values()]
            able = view.with_only(self._callers[0].needs)
            promised = [each for each in promised if any(a.spec.meets(each.spec.needs) for a in able.fleet.values())]
            request = self._request = self._request or Request(self._callers[0], promised, self._services.engines, able)
            request.advance(promised, able)
            if not request.decided:
                return
            spec, self._request = self._callers.popleft(), None
            self._verdicts[spec.id] = not request.refusal
            if request.refusal:
                self._services.refuse(view.now, "add_task", spec.id, f"{spec.id}: {request.refusal}")
            else:
                self.promise(spec, view)
