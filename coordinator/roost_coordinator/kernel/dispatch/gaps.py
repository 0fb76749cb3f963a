"""Reliefs that will come too late, as a round of dispatch leaves things."""

import math
from collections.abc import Collection, Iterable, Iterator

from roost_coordinator.kernel.dispatch.pool import Pool
from roost_coordinator.kernel.duty import Duty, Gap
from roost_coordinator.kernel.fleet.aircraft import Aircraft

_BRIDGED = 12.0  # s, by a guard that stays on, and by the reach of one that comes


def foreseen(now: float, duties: Iterable[Duty], pool: Pool, busy: Collection[Aircraft]) -> Iterator[Gap]:
    granted = {shift.duty.key: shift.begins for aircraft in (*busy, *pool.taken) if (shift := aircraft.shift)}
    for duty in duties:
        if duty.relieves is not None and duty.relieves > now and not duty.tentative:
            arrives = granted.get(duty.key, pool.arrivals.get(duty.key, now))
            if arrives > duty.relieves + _BRIDGED:
                yield Gap(*duty.key[:2], duty.relieves, None if arrives == math.inf else arrives)
