"""A round is done in slices, so that reports are answered between any two of them.

Each slice acts on the fleet and the time as they are then. Whoever steps the kernel says how many fit a turn.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from roost_coordinator.kernel.fleet.aircraft import Aircraft

Slices = Iterator[Aircraft | None]  # each with the aircraft that it may have given an order
HasTime = Callable[[], bool]  # for another slice in this turn

_LEAST_TURNS = 8  # that a round gets, so that a stream of commands cannot keep every round from its work


def always() -> bool:
    return True


@dataclass(slots=True)
class Present:
    """It moves on between the slices of a round."""

    now: float
    is_overtaken: bool = False  # the next round is due, so this one plans no more routes


class SlicedRound:
    def __init__(self, now: float, work: Callable[[Present], Slices]) -> None:
        self.is_over = False
        self._present, self._turns = Present(now), 0
        self._slices = work(self._present)

    def advance(self, now: float, has_time: HasTime, *, next_is_due: bool) -> dict[str, Aircraft]:
        """By one slice at least. Gives the aircraft that it has left with an order to answer."""
        self._turns += 1
        self._present.now = now
        self._present.is_overtaken |= next_is_due and self._turns > _LEAST_TURNS
        ordered = {}
        for aircraft in self._slices:
            if aircraft and aircraft.proposed:
                ordered[aircraft.id] = aircraft
            if not has_time():
                return ordered
        self.is_over = True
        return ordered
