"""Which of a mission's faults are in force."""

from bisect import insort
from collections import deque
from collections.abc import Iterable
from math import inf

from roost_mission.faults import Fault


class FaultSchedule:
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.begun: list[Fault] = []
        self.active: tuple[Fault, ...] = ()
        self._coming = deque(sorted(faults, key=lambda fault: fault.at))
        self._next_change = 0.0

    def add(self, fault: Fault) -> None:
        insort(self._coming, fault, key=lambda each: each.at)
        self._next_change = min(self._next_change, fault.at)

    def advance(self, now: float) -> bool:
        """Returns whether `active` may have changed. However short, a fault is active for one step."""
        if now < self._next_change:
            return False
        self.active = tuple(fault for fault in self.active if now < fault.ends)
        while self._coming and self._coming[0].at <= now:
            fault = self._coming.popleft()
            self.begun.append(fault)
            self.active += (fault,)
        self._next_change = min([self._coming[0].at if self._coming else inf, *(fault.ends for fault in self.active)])
        return True
