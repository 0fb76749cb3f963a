"""Follows a customer whose way is not known beforehand, and hands any other to the bookings."""

from collections.abc import Sequence
from typing import cast

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.model import Event, Position
from roost_tasks.escort.bookings import EscortBookings
from roost_tasks.escort.spec import Escort
from roost_tasks.following.chase import Chase

_PATIENCE = 120.0


class EscortPlanner(TaskPlanner):
    def __init__(self, spec: Escort, services: TaskServices, view: View) -> None:
        self._spec, self._services = spec, services
        self._chase = Chase(spec, "customer", "customer", spec.track[0], spec.start, _PATIENCE, view)
        self.live_subjects = {spec.id: self._chase}

    @classmethod
    def for_task(cls, spec: Escort, services: TaskServices, view: View, *, on_request: bool) -> TaskPlanner | None:
        if spec.live:
            return cls(spec, services, view)
        bookings = cast("EscortBookings", services.shared.setdefault("escorts", EscortBookings(services)))
        if on_request:
            bookings.consider(spec)
        else:
            bookings.promise(spec, view)
        return None

    def handle(self, event: Event, view: View) -> None:
        if isinstance(event, Position) and event.task == self._spec.id:
            self._chase.see(event.at, event.point)

    def wanted(self, view: View) -> Sequence[Duty]:
        name, chase = self._spec.id, self._chase
        is_over = chase.is_over(view.now)
        if is_over and not self.finished:
            self._services.notify(name, f"no position has come for {_PATIENCE:.0f} s, so the escort waits for the next")
        self.finished = is_over or view.now >= (view.mission.duration or float("inf")) - 2.0
        duties = list(chase.duties(view))
        if chase.missed_at is not None:
            self._services.fall_short(name, f"the customer is alone at {chase.missed_at:.0f} s", uncovered=True)
        return duties
