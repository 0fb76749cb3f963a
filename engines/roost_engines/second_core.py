"""A second search from another seed, on a core that would stand idle."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

from roost_engines.budget import Budget, Limits

T = TypeVar("T")

_SEED_APART = 2**32  # so that neighbouring seeds share no search


class _Recallable(Budget):
    def __init__(self, limits: Limits, recalled: Event) -> None:
        super().__init__(limits)
        self._recalled = recalled

    @property
    def used(self) -> float:
        return 1.0 if self._recalled.is_set() else super().used


def on_two_cores(search: Callable[[Budget], T], budget: Budget) -> list[T]:
    """What each search found. There is only one under a work limit, which must give one answer on any machine."""
    seconds = (budget.limits.seconds or 0.0) - budget.elapsed
    if budget.limits.work is not None or seconds <= 0 or _cores() < 2:
        return [search(budget)]
    limits, recalled = Limits(seconds, seed=budget.limits.seed + _SEED_APART), Event()
    with ThreadPoolExecutor(1) as pool:
        second = pool.submit(lambda: search(_Recallable(limits, recalled)))
        try:
            first = search(budget)
        finally:
            recalled.set()
        return [first, second.result()]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
