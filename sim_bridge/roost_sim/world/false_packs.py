"""Packs that hold less than their gauge shows."""

from collections.abc import Sequence

from roost_mission.faults import FalseFull, Fault
from roost_sim.world.aircraft import Aircraft


class FalsePacks:
    def __init__(self) -> None:
        self._waiting: list[FalseFull] = []
        self._spent: list[FalseFull] = []

    def suffer(self, faults: Sequence[Fault]) -> None:
        self._waiting = [fault for fault in faults if isinstance(fault, FalseFull) and fault not in self._spent]

    def take(self, aircraft: Aircraft) -> float | None:
        """The most that its next pack holds, if that one is false. Each fault spoils one pack."""
        for fault in self._waiting:
            if fault.vehicle == aircraft.id:
                self._waiting.remove(fault)
                self._spent.append(fault)
                return fault.charge
        return None
