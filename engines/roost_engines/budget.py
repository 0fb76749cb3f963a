"""When a method must stop."""

import time

from msgspec import Struct


class Limits(Struct, frozen=True):
    """Whichever runs out first ends the search. With `work` alone, one seed gives one answer on any machine."""

    seconds: float | None = None
    work: float | None = None  # in units that each take about a millisecond
    seed: int = 0


class Budget:
    """Limits that have begun to run."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.work_done = 0.0
        self._began = time.perf_counter()

    def spend(self, work: float) -> None:
        self.work_done += work

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def used(self) -> float:
        """The share that is gone, from 0 to 1."""
        seconds, work = self.limits.seconds, self.limits.work
        return min(1.0, max(self.elapsed / seconds if seconds else 0.0, self.work_done / work if work else 0.0))

    @property
    def spent(self) -> bool:
        return self.used >= 1.0
