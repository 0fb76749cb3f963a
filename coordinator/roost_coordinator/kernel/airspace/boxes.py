"""Finds which columns of the booked tables are near ours, by the box round each.

A table's first rows are the low corner of each column's box, and the next as many are its high corner.
"""

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]  # a row per field, a column per leg

_FEW_PAIRS = 2000
_GROUP = 6  # of our columns in a row, whose box rules out most of the others before each is tried


class BoxIndex:
    """One box round each booking lets a test pass over all that are elsewhere, however large the site."""

    def __init__(self, dimensions: int) -> None:
        self._low, self._high = slice(0, dimensions), slice(dimensions, 2 * dimensions)
        self._tables: dict[int, Table] = {}
        self._boxes: Table = np.empty((2 * dimensions, 0))  # a column per booking, oldest first
        self._tags: list[tuple[int, int]] = []  # the booking, and the vehicle that it belongs to

    def __contains__(self, booking: int) -> bool:
        return booking in self._tables

    def add(self, table: Table, booking: int, vehicle: int) -> None:
        """The table is kept with two further rows, that hold the vehicle and the booking."""
        self._tables[booking] = np.vstack([table, np.full((2, table.shape[1]), [[vehicle], [booking]])])
        self._boxes = np.column_stack([self._boxes, np.concatenate(self._bounds(table))])
        self._tags.append((booking, vehicle))

    def remove(self, booking: int) -> None:
        if self._tables.pop(booking, None) is not None:
            place = [each for each, _ in self._tags].index(booking)
            self._boxes = np.delete(self._boxes, place, axis=1)
            del self._tags[place]

    def pairs(self, ours: Table, vehicle: int, first_booking: int = 0) -> tuple[Table, Table] | None:
        """Our columns and those of other vehicles, side by side wherever their boxes meet."""
        low, high = self._bounds(ours)
        nearby = map(self._tags.__getitem__, self._meet(self._boxes, low[:, None], high[:, None]).nonzero()[0].tolist())
        tables = [self._tables[booking] for booking, owner in nearby if owner != vehicle and booking >= first_booking]
        if not tables:
            return None
        others, lows, highs = np.concatenate(tables, axis=1), ours[self._low, :, None], ours[self._high, :, None]
        if ours.shape[1] * others.shape[1] > _FEW_PAIRS and ours.shape[1] > _GROUP:
            firsts = np.arange(0, ours.shape[1], _GROUP)
            groups = np.minimum.reduceat(lows, firsts, axis=1), np.maximum.reduceat(highs, firsts, axis=1)
            others = others.compress(np.logical_or.reduce(self._meet(others[:, None], *groups)), axis=1)
        met = self._meet(others[:, None], lows, highs).ravel().nonzero()[0]
        if not met.size:
            return None
        mine, theirs = np.divmod(met, others.shape[1])
        return ours.take(mine, axis=1), others.take(theirs, axis=1)

    def _bounds(self, table: Table) -> tuple[Table, Table]:
        return (
            np.minimum.reduce(table[self._low], axis=1, initial=np.inf),
            np.maximum.reduce(table[self._high], axis=1, initial=-np.inf),
        )

    def _meet(self, table: Table, low: Table, high: Table) -> NDArray[np.bool_]:
        """Which columns have a box that meets these. The arguments broadcast."""
        met: NDArray[np.bool_] = np.logical_and.reduce((table[self._low] < high) & (table[self._high] > low))
        return met
