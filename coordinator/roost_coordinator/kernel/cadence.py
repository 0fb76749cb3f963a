"""When the next round of dispatch is: once a second, sooner after news, and later after a stall."""

import math
from collections.abc import Collection

from roost_coordinator.kernel.fleet.aircraft import SILENCE, Aircraft

ROUND = 1.0  # s

_HURRIED = 0.45
_PROMPT = 0.0001  # s for each vehicle, since a larger fleet's round takes longer
_URGENCY = 3.0  # s after a command or a loss, in which neither answers nor orders wait for their turn
_BREATHER, _LONGEST_REST = 0.25, 3.0


class Cadence:
    def __init__(self, fleet: Collection[Aircraft], report_every: float) -> None:
        self.last = -math.inf
        self._fleet, self._report_every = fleet, report_every
        self._interval = ROUND
        self._urgent_until = self._rests_since = self._rests_until = -math.inf
        self._fading: list[Aircraft] = []  # they will soon count as silent, unless they report

    def is_due(self, now: float) -> bool:
        if self._fading and not all(aircraft.in_touch(now) for aircraft in self._fading):
            self.urge(now)
        return now >= max(0.0, self.last + self._interval, self._rests_until)

    def begin(self, now: float) -> None:
        self.last, self._interval = now, ROUND
        overdue = (each for each in self._fleet if now - each.heard > SILENCE - 2 * ROUND)
        self._fading = [aircraft for aircraft in overdue if aircraft.plan and aircraft.in_touch(now)]

    def is_urgent(self, now: float) -> bool:
        return now < self._urgent_until

    def hurry(self) -> None:
        """For news that comes every second, and so must not bring a round each time."""
        self._interval = min(self._interval, _HURRIED)

    def hasten(self) -> None:
        self._interval = min(self._interval, _PROMPT * len(self._fleet))

    def urge(self, now: float) -> None:
        self._urgent_until = now + _URGENCY
        self.hasten()

    def catch_breath(self, now: float) -> None:
        """After the loop has stalled. A round before the fleet is heard again would take it all for silent."""
        if self._rests_since < self.last:
            self._rests_since = now
        self._rests_until = min(now + self._report_every + _BREATHER, self._rests_since + _LONGEST_REST)
