"""A round is done in slices, so that reports are answered between any two of them.

Tasks are asked and aircraft picked as at the round's beginning. Each order is planned and gated as things are when it
is given. Whoever steps the kernel says how many slices fit a turn.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from roost_coordinator.kernel.fleet.aircraft import Aircraft

Slices = Iterator[Aircraft | None]  # each with the aircraft that it may have given an order
HasTime = Callable[[], bool]  # for another slice in this turn

_LEAST_TURNS = 4  # for each stage of a round, so that neither overload nor a stream of commands can starve one


def always() -> bool:
    return True


@dataclass(slots=True)
class Present:
    """Where a round stands in time."""

    began: float  # when it took stock of the fleet
    now: float
    next_is_due: bool = False
    turns: int = 0  # of this stage

    @property
    def is_overtaken(self) -> bool:
        """The rest of this stage is left to the next round."""
        return self.next_is_due and self.turns > _LEAST_TURNS

    def begin_stage(self) -> None:
        self.turns = 0


class SlicedRound:
    def __init__(self, now: float, work: Callable[[Present], Slices]) -> None:
        self.is_over = False
        self._present = Present(now, now)
        self._slices = work(self._present)

    def advance(self, now: float, has_time: HasTime, *, next_is_due: bool) -> dict[str, Aircraft]:
        """By one slice at least. Gives the aircraft that it has left with an order to answer."""
        present = self._present
        present.now, present.turns = now, present.turns + 1
        present.next_is_due |= next_is_due
        ordered = {}
        for aircraft in self._slices:
            if aircraft and aircraft.proposed:
                ordered[aircraft.id] = aircraft
            if not has_time():
                return ordered
        self.is_over = True
        return ordered
