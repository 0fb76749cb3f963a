"""Finds which columns of the booked tables are near ours, by the box round each.

A table's first rows are the low corner of each column's box, and the next as many are its high corner.
"""

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]  # a row per field, a column per leg


class BoxIndex:
    """One box round each booking lets a test pass over all that are elsewhere, however large the site."""

    def __init__(self, dimensions: int) -> None:
        self._low, self._high = slice(0, dimensions), slice(dimensions, 2 * dimensions)
        self._tables: dict[int, Table] = {}
        self._boxes: Table = np.empty((2 * dimensions, 0))  # a column per booking, oldest first
        self._tags = np.empty((0, 2), dtype=np.int64)  # the booking, and the vehicle that it belongs to

    def add(self, table: Table, booking: int, vehicle: int) -> None:
        """The table is kept with a further, last row that holds the vehicle."""
        self._tables[booking] = np.vstack([table, np.full(table.shape[1], vehicle)])
        self._boxes = np.column_stack([self._boxes, np.concatenate(self._bounds(table))])
        self._tags = np.vstack([self._tags, (booking, vehicle)])

    def remove(self, booking: int) -> None:
        self._tables.pop(booking, None)
        kept = self._tags[:, 0] != booking
        self._boxes, self._tags = self._boxes.compress(kept, axis=1), self._tags[kept]

    def pairs(self, ours: Table, vehicle: int) -> tuple[Table, Table] | None:
        """Our columns and those of other vehicles, side by side wherever their boxes meet."""
        low, high = self._bounds(ours)
        nearby = self._tags[self._reach_into(self._boxes, low, high)].tolist()
        tables = [self._tables[booking] for booking, owner in nearby if owner != vehicle]
        if not tables:
            return None
        others = np.concatenate(tables, axis=1)
        others = others.compress(self._reach_into(others, low, high), axis=1)
        lows, highs = others[self._low, None], others[self._high, None]
        mine, theirs = np.nonzero(((lows < ours[self._high, :, None]) & (highs > ours[self._low, :, None])).all(axis=0))
        return (ours[:, mine], others[:, theirs]) if mine.size else None

    def _bounds(self, table: Table) -> tuple[Table, Table]:
        return table[self._low].min(axis=1, initial=np.inf), table[self._high].max(axis=1, initial=-np.inf)

    def _reach_into(self, table: Table, low: Table, high: Table) -> NDArray[np.bool_]:
        """Which columns have a box that meets this one."""
        return np.asarray(((table[self._low] < high[:, None]) & (table[self._high] > low[:, None])).all(axis=0))
