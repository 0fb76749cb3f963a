"""Time for the asyncio shells. Cores never read a clock: they are told the time."""

from collections.abc import AsyncIterator
from typing import Protocol

TICK = 0.25  # s between setpoints, and between steps of the simulated world


class Clock(Protocol):
    def ticks(self) -> AsyncIterator[float]:
        """The time, once every `TICK`, until the clock stops."""
