"""What it takes to keep an aircraft over someone, whether their way is known (`Follow`) or guessed (`Chase`)."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from roost_coordinator.kernel.duty import Duty, DutyKey, Shift
from roost_coordinator.kernel.view import View
from roost_mission.model import Task
from roost_tasks.following.cover import CoverWatch


class Follower(ABC):
    def __init__(self, spec: Task, name: str, due: float, view: View) -> None:
        """`name` is the part of its duties' keys."""
        self.spec, self.name = spec, name
        self.missed_at: float | None = None  # when it first had no aircraft
        self._cover = CoverWatch(max(due, view.now))
        self._turn = 0
        self._let_go: set[DutyKey] = set()

    @abstractmethod
    def is_over(self, now: float) -> bool: ...

    @abstractmethod
    def duties(self, view: View) -> Iterable[Duty]:
        """Those that are granted, and the next."""

    def _own(self, view: View) -> list[Shift]:
        return [shift for shift in view.shifts(self.spec.id) if shift.duty.key[1] == self.name]

    def _take_stock(self, shifts: list[Shift], owed_until: float, view: View) -> list[Shift]:
        """Once a round. Returns those that it counts on."""
        heard = [each for each in shifts if view.in_touch(each.vehicle) and each.duty.key not in self._let_go]
        self._turn = max([self._turn, *(shift.duty.key[2] for shift in shifts)])
        lapsed = self._cover.lapsed_at(view.now, heard)
        if self.missed_at is None and lapsed is not None and lapsed < owed_until:
            self.missed_at = lapsed
        return heard
