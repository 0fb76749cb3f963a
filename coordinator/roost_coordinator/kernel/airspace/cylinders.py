"""Reserved airspace: a table for each booking, of cylinders that move in straight lines."""

import numpy as np
from numpy.typing import NDArray

from roost_coordinator.kernel.airspace.boxes import BoxIndex, Table
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import FLAT, Ground

# The rows of a table. The first eight are a box in time, east, north and up.
_BEGINS, _ENDS = 0, 4
_START, _VELOCITY = slice(8, 11), slice(11, 14)
_RADIUS, _HALF_HEIGHT = 14, 15
_FIELDS = 16
_VEHICLE = 16  # a further row, once booked
_NO_MEETINGS = np.empty(0), np.empty(0, dtype=np.int64)
_GRAZE = 1e-3  # cylinders may touch


def sweep(route: Route, size: Extent, ground: Ground = FLAT, drift: float = 0.0) -> Table:
    """The cylinders of a route. A launch or a landing fills its whole column, since the firmware sets its pace.

    Heights are above the ground, so on a slope a cylinder is taller by what the ground rises within its radius.
    With a `drift`, in m/s, each is wider by as far as that has carried the aircraft since the route began.
    """
    values: list[float] = []
    (x, y, z), t, (across, up) = route.origin, route.begins, (size.horizontal, size.vertical)
    for leg, slope in zip(route.legs, ground.slopes(route, across), strict=True):
        (x1, y1, z1), at = leg.to, leg.at
        radius = across + drift * (at - route.begins) - _GRAZE
        seconds, half = at - t, up + slope * radius - _GRAZE
        if leg.use in ("launch", "land"):
            half += abs(z1 - z) / 2
            z = z1 = (z + z1) / 2
        west, east = (x, x1) if x < x1 else (x1, x)
        south, north = (y, y1) if y < y1 else (y1, y)
        low, high = (z, z1) if z < z1 else (z1, z)
        values += (t, west - radius, south - radius, low - half, at, east + radius, north + radius, high + half)
        values += (x, y, z, (x1 - x) / seconds, (y1 - y) / seconds, (z1 - z) / seconds, radius, half)
        (x, y, z), t = leg.to, at
    return np.fromiter(values, float, len(values)).reshape(-1, _FIELDS).T.copy()


def fields(table: Table) -> tuple[Table, Table, Table, Table, Table, Table]:
    """When each cylinder begins and ends, its start and its velocity, its radius and half its height."""
    return table[_BEGINS], table[_ENDS], table[_START], table[_VELOCITY], table[_RADIUS], table[_HALF_HEIGHT]


class Airspace(BoxIndex):
    def __init__(self) -> None:
        super().__init__(dimensions=4)

    def meetings(self, cylinders: Table, vehicle: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """When the cylinders run into those of other vehicles, and whose they are."""
        if (pairs := self.pairs(cylinders, vehicle)) is None:
            return _NO_MEETINGS
        ours, theirs = pairs
        times = _first_touch(ours, theirs)
        met = times < np.inf
        return times[met], theirs[_VEHICLE, met].astype(np.int64)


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
