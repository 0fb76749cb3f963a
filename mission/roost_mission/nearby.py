"""Finds the fixed things near a point, at a cost that does not grow with their number."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Generic, TypeVar

from roost_protocol.flight.vectors import XY, Vec

Thing = TypeVar("Thing")


class Grid(Generic[Thing]):
    def __init__(self, things: Iterable[tuple[XY, Thing]], reach: float) -> None:
        self._size = reach
        self._cells: dict[XY, list[Thing]] = {}
        for (x, y), thing in things:
            for east, north in product((-1, 0, 1), repeat=2):
                self._cells.setdefault((x // reach + east, y // reach + north), []).append(thing)

    def near(self, point: XY | Vec) -> Sequence[Thing]:
        """All that are within reach, and some that are not."""
        return self._cells.get((point[0] // self._size, point[1] // self._size), ())
