"""Swaps that take longer than they should."""

from collections.abc import Sequence

from roost_mission.faults import Fault, LateSwap
from roost_sim.world.aircraft import Aircraft


class LateSwaps:
    def __init__(self) -> None:
        self._waiting: list[LateSwap] = []
        self._spent: set[int] = set()  # by identity, since two may be alike

    def suffer(self, faults: Sequence[Fault]) -> None:
        self._waiting = [fault for fault in faults if isinstance(fault, LateSwap) and id(fault) not in self._spent]

    def take(self, aircraft: Aircraft) -> float:
        """By how much the swap that now begins is late. Each fault delays one."""
        for index, fault in enumerate(self._waiting):
            if fault.vehicle in (None, aircraft.id):
                self._spent.add(id(self._waiting.pop(index)))
                return fault.delay
        return 0.0
