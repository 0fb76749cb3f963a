"""Mission time in the field. It runs on through restarts, and no step of the wall clock moves it."""

import time

from roost_coordinator.ground.storage.journal import Journal
from roost_protocol.clock import boot_id, uptime

_BEFORE_THE_START = -1e9


class MissionClock:
    def __init__(self, journal: Journal) -> None:
        self._journal, anchor = journal, journal.fact("anchor")
        self.started = anchor is not None
        self.is_a_guess = self.started and (anchor["boot"] is None or anchor["boot"] != boot_id())
        if anchor is None:
            self._offset = _BEFORE_THE_START
        elif self.is_a_guess:
            by_the_wall = anchor["t"] + time.time() - anchor["wall"]
            self._offset = max(by_the_wall, self.last_known) - uptime()
        else:
            self._offset = anchor["t"] - anchor["uptime"]

    @property
    def last_known(self) -> float:
        return max(0.0, float(self._journal.fact("t") or 0.0))

    def now(self) -> float:
        return uptime() + self._offset

    def least_epoch(self) -> int:
        """A new journal's must pass any that the agents remember, so it goes by the wall clock.

        From the start it rises with the mission's time, so that it passes one which a full disk did not take.
        """
        if not self.started:
            return int(time.time())
        fact, now = self._journal.fact, self.now()
        return int(max((fact("started") or 0.0) + now, (fact("epoch") or 0) + 1 + now - self.last_known))

    def start(self) -> None:
        if not self.started:
            self._journal.note_fact("started", time.time())
            self.set(0.0)

    def set(self, t: float) -> None:
        """If it is running, it takes that time even if the journal does not."""
        here = uptime()
        if self.started:
            self._offset = t - here
        self._journal.note_fact("anchor", {"t": t, "boot": boot_id(), "uptime": here, "wall": time.time()})
        self._offset, self.started, self.is_a_guess = t - here, True, False
