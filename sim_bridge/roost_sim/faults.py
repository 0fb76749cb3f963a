"""Which of a mission's faults are in force."""

from collections import deque
from collections.abc import Iterable
from math import inf

from roost_mission.model import Fault


class FaultSchedule:
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.begun: list[Fault] = []
        self.active: list[Fault] = []
        self._coming = deque(sorted(faults, key=lambda fault: fault.at))
        self._next_change = 0.0

    def advance(self, now: float) -> bool:
        """Returns whether `active` may have changed. However short, a fault is active for one step."""
        if now < self._next_change:
            return False
        self.active = [fault for fault in self.active if now < fault.ends]
        while self._coming and self._coming[0].at <= now:
            fault = self._coming.popleft()
            self.begun.append(fault)
            self.active.append(fault)
        self._next_change = min([self._coming[0].at if self._coming else inf, *(fault.ends for fault in self.active)])
        return True
