"""Time for the asyncio shells. Cores never read a clock: they are told the time."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path

TICK = 0.25  # s between setpoints, and between steps of the simulated world


def uptime() -> float:
    """Seconds since boot, with any sleep counted where the system can. No step of the wall clock moves it."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


def boot_id() -> str | None:
    """Two uptimes can be compared if this is the same for both."""
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return None


class PacedClock:
    """Simulated time for programs that share one event loop, at most `speed` times as fast as the wall clock.

    Every program gets every tick. So a busy machine slows the run, where it would otherwise starve the aircraft.
    """

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self._stopped = False
        self._waiting: list[asyncio.Future[float | None]] = []

    async def ticks(self) -> AsyncIterator[float]:
        while not self._stopped:
            tick = asyncio.get_running_loop().create_future()
            self._waiting.append(tick)
            if (now := await tick) is not None:
                yield now

    async def run(self) -> None:
        now, due = 0.0, time.monotonic()
        while not self._stopped:
            # A pause even when behind, since the sockets' own threads need time to deliver.
            await asyncio.sleep(max(due - time.monotonic(), 0.001))
            if not self._waiting:  # the last tick's work is still under way
                continue
            self._wake(now)
            now, due = now + TICK, max(due, time.monotonic() - 0.01) + TICK / self.speed

    def stop(self) -> None:
        self._stopped = True
        self._wake(None)

    def _wake(self, now: float | None) -> None:
        waiting, self._waiting = self._waiting, []
        for tick in waiting:
            if not tick.done():
                tick.set_result(now)
