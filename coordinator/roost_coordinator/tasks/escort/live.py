"""Customers whose way is not known beforehand."""

from collections.abc import Sequence

from roost_coordinator.duty import Duty
from roost_coordinator.tasks.base import Desk, Task
from roost_coordinator.tasks.chase import Chase
from roost_coordinator.view import View
from roost_mission.model import Escort, Event, Position

_PATIENCE = 120.0


class LiveEscortTask(Task):
    def __init__(self, spec: Escort, desk: Desk, view: View) -> None:
        self._spec, self._desk = spec, desk
        self.chases = {spec.id: Chase(spec, "customer", spec.track[0], spec.start, _PATIENCE, view)}

    def handle(self, event: Event, view: View) -> None:
        if isinstance(event, Position) and event.task == self._spec.id:
            self.chases[event.task].see(event.at, event.point)

    def wanted(self, view: View) -> Sequence[Duty]:
        name, chase = self._spec.id, self.chases[self._spec.id]
        is_over = chase.is_over(view.now)
        if is_over and not self.finished:
            self._desk.notify(f"{name}: no position has come for {_PATIENCE:.0f} s, so the escort waits for the next")
        self.finished = is_over or view.now >= (view.mission.duration or float("inf")) - 2.0
        duties = list(chase.duties(view))
        if chase.missed_at is not None:
            self._desk.fall_short(name, f"the customer is alone at {chase.missed_at:.0f} s")
        return duties
