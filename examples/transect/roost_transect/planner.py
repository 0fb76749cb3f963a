"""Asks for the part of the line that is left. The kernel chooses the aircraft, and cuts the flight to its charge."""

from collections.abc import Sequence
from typing import Any

from roost_coordinator.kernel.duty import Duty, Shift, Work
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_protocol.flight.vectors import XY, across, raised
from roost_transect.spec import REACH, Transect

_SHORTEST_WORK = 5.0  # s
_SURELY_PASSED = REACH / 2  # a reported position may be off


class TransectPlanner(TaskPlanner):
    def __init__(self, spec: Transect, services: TaskServices, view: View) -> None:
        self._spec, self._services = spec, services
        self._left = spec.checkpoints()
        self._turn = next(services.turns)
        self._shift: Shift | None = None

    def wanted(self, view: View) -> Sequence[Duty]:
        self._cross_off(view)
        self._shift = next(iter(view.shifts(self._spec.id)), self._shift)
        if self._shift and view.shifts(self._spec.id):
            return [self._shift.duty]
        if self._shift and not view.has_trail(self._shift):
            return []
        if self._shift:
            self._shift, self._turn = None, next(self._services.turns)
        way = self._way(view)
        self.finished = not way
        if self._left and not way:
            self._services.fall_short(self._spec.id, f"{len(self._left)} checkpoints are closed or out of range")
        return [self._duty(way, view)] if way else []

    def progress(self) -> object:
        return self._left

    def resume(self, progress: Any, view: View) -> None:
        left = set(map(tuple, progress))
        self._left = [point for point in self._left if point in left]

    def _cross_off(self, view: View) -> None:
        for trail in view.trails.values():
            for _, east, north, height in trail:
                if abs(height - self._spec.altitude) < _SURELY_PASSED:
                    self._left = [point for point in self._left if across(point, (east, north)) > _SURELY_PASSED]

    def _way(self, view: View) -> list[XY]:
        """Through the checkpoints that can be reached, and round the keep-outs between them."""
        way: list[XY] = []
        for point in self._left:
            if view.usual_trip(raised(point, self._spec.altitude), _SHORTEST_WORK):
                way += (view.roadmap.path(way[-1], point) or ())[1:] if way else [point]
        return way

    def _duty(self, way: Sequence[XY], view: View) -> Duty:
        slowest = min((aircraft.navigator for aircraft in view.fleet.values()), key=lambda each: each.cruise)
        route = slowest.paced([raised(point, self._spec.altitude) for point in way], "work")
        return Duty(
            key=(self._spec.id, "line", self._turn),
            priority=self._spec.priority,
            kind=Work.PATH,
            work=route.held(route.ends + _SHORTEST_WORK, "work").delayed(max(view.now, self._spec.start)),
            minimum=_SHORTEST_WORK,
            speed=slowest.cruise,
        )
