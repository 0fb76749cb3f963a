"""A clock that follows the firmware's, which cannot be told to wait."""

import asyncio
from collections.abc import Callable

from roost_protocol.clock import TICK, PacedClock

_LOOKS_PER_TICK = 5


class FollowingClock(PacedClock):
    """When the programs fall behind, they skip to the latest tick."""

    def __init__(self, speed: float, read_time: Callable[[], float]) -> None:
        super().__init__(speed)
        self._pause = max(TICK / speed / _LOOKS_PER_TICK, 0.001)
        self._read_time = read_time

    async def run(self) -> None:
        last = -TICK
        while not self._stopped:
            await asyncio.sleep(self._pause)
            if (now := self._read_time() // TICK * TICK) > last:
                last = now
                self._wake(now)
