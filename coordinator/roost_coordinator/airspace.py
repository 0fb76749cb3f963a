"""Reserved airspace: one table of cylinders that move in straight lines."""

import numpy as np
from numpy.typing import NDArray

from roost_protocol.config import Extent
from roost_protocol.route import Route
from roost_protocol.terrain import FLAT, Ground

Table = NDArray[np.float64]  # a row per field below, a column per leg

_LOW, _HIGH = slice(0, 4), slice(4, 8)  # a box in time, east, north and up
_BEGINS, _ENDS = 0, 4
_START, _VELOCITY = slice(8, 11), slice(11, 14)
_RADIUS, _HALF_HEIGHT = 14, 15
_FIELDS = 16
_GRAZE = 1e-3  # cylinders may touch


def sweep(route: Route, size: Extent, ground: Ground = FLAT) -> Table:
    """The cylinders of a route. A launch or a landing fills its whole column, since the firmware sets its pace.

    Heights are above the ground, so on a slope a cylinder is taller by what the ground rises within its radius.
    """
    radius = size.horizontal - _GRAZE
    rows = []
    for ((x, y, z), t, leg), slope in zip(route.spans(), ground.slopes(route, radius), strict=True):
        (x1, y1, z1), seconds, half = leg.to, leg.at - t, size.vertical + slope * radius - _GRAZE
        if leg.use in ("launch", "land"):
            half += abs(z1 - z) / 2
            z = z1 = (z + z1) / 2
        low = t, min(x, x1) - radius, min(y, y1) - radius, min(z, z1) - half
        high = leg.at, max(x, x1) + radius, max(y, y1) + radius, max(z, z1) + half
        rows.append((*low, *high, x, y, z, (x1 - x) / seconds, (y1 - y) / seconds, (z1 - z) / seconds, radius, half))
    return np.array(rows, dtype=float).reshape(-1, _FIELDS).T


class Airspace:
    """Columns are tagged with two numbers: the booking, and the vehicle that it belongs to."""

    def __init__(self) -> None:
        self._table: Table = np.empty((_FIELDS, 0))
        self._tags = np.empty((2, 0), dtype=np.int64)

    def add(self, cylinders: Table, booking: int, vehicle: int) -> None:
        self._table = np.ascontiguousarray(np.hstack([self._table, cylinders]))
        self._tags = np.hstack([self._tags, np.tile([[booking], [vehicle]], cylinders.shape[1])])

    def remove(self, booking: int) -> None:
        kept = self._tags[0] != booking
        self._table, self._tags = self._table.compress(kept, axis=1), self._tags[:, kept]

    def meetings(self, cylinders: Table, vehicle: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """When the cylinders run into those of other vehicles, and whose they are."""
        low, high, table = cylinders[_LOW], cylinders[_HIGH], self._table
        nearby = (table[_LOW] < high.max(axis=1, initial=-np.inf)[:, None]).all(axis=0)
        nearby &= (table[_HIGH] > low.min(axis=1, initial=np.inf)[:, None]).all(axis=0)
        columns = np.flatnonzero(nearby & (self._tags[1] != vehicle))
        others = table[:, columns]
        boxes_meet = (others[_LOW, None, :] < high[:, :, None]) & (others[_HIGH, None, :] > low[:, :, None])
        ours, theirs = np.nonzero(boxes_meet.all(axis=0))
        times = _first_touch(cylinders[:, ours], others[:, theirs]) if ours.size else np.empty(0)
        met = times < np.inf
        return times[met], self._tags[1, columns[theirs[met]]]


def _first_touch(a: Table, b: Table) -> NDArray[np.float64]:
    """For each pair of columns, the time at which they first overlap, or infinity."""
    begins, ends = np.maximum(a[_BEGINS], b[_BEGINS]), np.minimum(a[_ENDS], b[_ENDS])
    x, y, z = a[_START] + a[_VELOCITY] * (begins - a[_BEGINS]) - b[_START] - b[_VELOCITY] * (begins - b[_BEGINS])
    vx, vy, vz = a[_VELOCITY] - b[_VELOCITY]
    near_from, near_to = _within(vx * vx + vy * vy, x * vx + y * vy, x * x + y * y, a[_RADIUS] + b[_RADIUS])
    level_from, level_to = _within(vz * vz, z * vz, z * z, a[_HALF_HEIGHT] + b[_HALF_HEIGHT])
    first = np.maximum(np.maximum(near_from, level_from), 0.0)
    last = np.minimum(np.minimum(near_to, level_to), ends - begins)
    return np.where(first < last, begins + first, np.inf)


def _within(speed_squared: Table, closing: Table, gap_squared: Table, reach: Table) -> tuple[Table, Table]:
    """The span of time in which a point in steady motion is within reach of the origin; empty if it never is."""
    speed_squared = speed_squared + 1e-14
    root = np.sqrt(np.maximum(closing * closing - speed_squared * (gap_squared - reach * reach), 0.0))
    return (-closing - root) / speed_squared, (-closing + root) / speed_squared
