"""Sorts rows of many movers into a track for each, a batch at a time, so that a long flight needs little memory."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from roost.records.record import Track

BATCH = 50_000  # rows


class Sorter:
    def __init__(self) -> None:
        self.numbers: dict[str, int] = defaultdict(lambda: len(self.numbers))  # each name gets the next
        self._parts: dict[int, list[NDArray[np.float64]]] = defaultdict(list)

    def add(self, rows: NDArray[np.float64]) -> None:
        """The columns are the mover's number, time, east, north, up, charge, and whether it flies."""
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        numbers, starts = np.unique(rows[:, 0], return_index=True)
        for number, part in zip(numbers, np.split(rows[:, 1:], starts[1:]), strict=False):
            self._parts[int(number)].append(part.copy())

    def take(self, name: str) -> Track:
        rows = np.concatenate([np.empty((0, 6)), *self._parts.pop(self.numbers[name], [])])
        t, kept = np.unique(rows[:, 0], return_index=True)
        return Track(t, rows[kept, 1:4], rows[kept, 4], rows[kept, 5] > 0)


def part_of(track: Track, rows: slice | NDArray[np.intp]) -> Track:
    return Track(track.t[rows], track.position[rows], track.charge[rows], track.flying[rows])


def first_and_last_charge(track: Track, first: int, end: int) -> tuple[float, float] | None:
    """Of the flight in those rows. By the row after it, a pack may have been swapped or charged."""
    known = track.charge[first:end][~np.isnan(track.charge[first:end])]
    if not known.size:
        return None
    return float(known[0]), float(np.nanmin([known[-1], *track.charge[end : end + 1]]))
