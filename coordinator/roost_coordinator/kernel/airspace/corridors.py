"""Where an aircraft may yet be at any time, if it stops on its route and stays there.

A corridor is a leg's line over the ground, with the heights that the leg spans, and the aircraft's tube round it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost_coordinator.kernel.airspace import cylinders
from roost_coordinator.kernel.airspace.boxes import BoxIndex, Table
from roost_protocol.flight.boundary import Floats, Points, nearest_on
from roost_protocol.flight.config import BRAKING, LONGEST_COAST, Extent
from roost_protocol.flight.vectors import XY

# The rows of a table. The first six are a box in east, north and up, and the last two are added when it is booked.
_FROM_EAST, _FROM_NORTH, _EASTWARD, _NORTHWARD, _BEGINS, _ENDS, _RUNS_OUT, _RADIUS, _VEHICLE, _BOOKING = range(6, 16)
_BOTTOM, _TOP = 2, 5
_OVERSHOOT = 3.3  # m past a planned stop; the tubes cover that much, since one that stands has no tracking error
_NONE = np.empty(0), np.empty(0), np.empty(0, dtype=np.int64)


def corridors(swept: Table, separation: Extent) -> Table:
    """Of a route's cylinders, less their room for separation. Each runs on as far as a stop at its end would."""
    begins, ends, start, velocity, radius, half = cylinders.fields(swept)
    table, size = np.empty((_VEHICLE, swept.shape[1])), np.empty_like(start)
    size[:2], size[2] = radius - separation.horizontal / 2, half - separation.vertical / 2
    level = velocity[:2]
    speed = np.hypot(level[0], level[1])
    turning = level + np.concatenate([level[:, 1:], level[:, -1:]], axis=1)
    last = np.minimum(speed, np.hypot(turning[0], turning[1]) / 2)
    beyond = np.maximum(last * (LONGEST_COAST + last / BRAKING / 2) - _OVERSHOOT, 0.0)
    runs_out = ends + beyond / np.maximum(speed, 1e-9)
    seconds = np.empty_like(start)
    seconds[:2], seconds[2] = runs_out - begins, ends - begins
    end = start + velocity * seconds
    table[:3], table[3:6] = np.minimum(start, end) - size, np.maximum(start, end) + size
    table[_FROM_EAST:_EASTWARD], table[_EASTWARD:_BEGINS] = start[:2], level
    table[_BEGINS], table[_ENDS], table[_RUNS_OUT], table[_RADIUS] = begins, ends, runs_out, size[0]
    return table


class Witness(NamedTuple):
    """A booked corridor that ours overlaps, at least until its vehicle has passed the time `lasts`."""

    booking: int
    vehicle: int
    lasts: float


class _Pairs(NamedTuple):
    ours: Table
    theirs: Table
    owners: NDArray[np.int64]
    since: Floats  # the time from which theirs is left
    our_line: tuple[Points, Points]
    their_line: tuple[Points, Points]
    gaps: Floats
    reach: Floats


class Corridors(BoxIndex):
    """A vehicle's corridors shorten as its reports show how far it has come, and never by the clock."""

    def __init__(self, vehicles: int) -> None:
        super().__init__(dimensions=3)
        self.passed = np.full(vehicles, -np.inf)  # by vehicle, in the times of its routes

    def overlaps(self, ours: Table, vehicle: int) -> tuple[Floats, Floats, NDArray[np.int64]]:
        """For each pair that overlaps: how soon ours can meet theirs, how far apart they are, and whose it is."""
        if (near := self._near(ours, vehicle)) is None or not (met := near.gaps < near.reach).any():
            return _NONE
        a = near.ours
        velocity = a[_EASTWARD] + 1j * a[_NORTHWARD]
        speed = np.maximum(abs(velocity), 1e-9)
        along = np.minimum(*(((end - near.our_line[0]) * velocity.conj()).real / speed for end in near.their_line))
        times = np.minimum(a[_BEGINS] + np.maximum(along - near.reach, 0.0) / speed, a[_ENDS])
        return times[met], near.gaps[met], near.owners[met]

    def witness(self, ours: Table, vehicle: int, first_booking: int) -> Witness | None:
        """The one that lasts longest, if ours overlap any from that booking on."""
        if (near := self._near(ours, vehicle, first_booking)) is None:
            return None
        if not (met := (near.gaps < near.reach).nonzero()[0]).size:
            return None
        n = met[near.since[met].argmax()]
        return Witness(int(near.theirs[_BOOKING, n]), int(near.owners[n]), float(near.since[n]))

    def heights_near(self, start: XY, end: XY, radius: float, vehicle: int) -> list[tuple[float, float]]:
        """The bottom and the top of the corridors that come within `radius` of a line over the ground."""
        (x, y), (x1, y1) = start, end
        low = min(x, x1) - radius, min(y, y1) - radius, -np.inf
        high = max(x, x1) + radius, max(y, y1) + radius, np.inf
        wall = np.array([*low, *high, x, y, x1 - x, y1 - y, 0.0, 1.0, 1.0, radius])[:, None]
        if (near := self._near(wall, vehicle)) is None:
            return []
        met = near.gaps < near.reach
        return list(set(zip(near.theirs[_BOTTOM, met].tolist(), near.theirs[_TOP, met].tolist(), strict=True)))

    def stands(self, witness: Witness) -> bool:
        return witness.booking in self and bool(self.passed[witness.vehicle] <= witness.lasts)

    def _near(self, ours: Table, vehicle: int, first_booking: int = 0) -> _Pairs | None:
        if (pairs := self.pairs(ours, vehicle, first_booking)) is None:
            return None
        a, b = pairs
        owners = b[_VEHICLE].astype(np.int64)
        if not (left := (b[_ENDS] > self.passed[owners]).nonzero()[0]).size:
            return None
        if left.size < owners.size:
            a, b, owners = a.take(left, axis=1), b.take(left, axis=1), owners[left]
        since = np.maximum(b[_BEGINS], self.passed[owners])
        lines = _line(a, a[_BEGINS]), _line(b, since)
        return _Pairs(a, b, owners, since, *lines, _between(*lines[0], *lines[1]), a[_RADIUS] + b[_RADIUS])


def _line(table: Table, since: Floats) -> tuple[Points, Points]:
    start, velocity = table[_FROM_EAST] + 1j * table[_FROM_NORTH], table[_EASTWARD] + 1j * table[_NORTHWARD]
    return start + velocity * (since - table[_BEGINS]), start + velocity * (table[_RUNS_OUT] - table[_BEGINS])


def _between(a: Points, b: Points, c: Points, d: Points) -> Floats:
    """From the line a b to the line c d."""
    points, starts, ends = np.concatenate([a, b, c, d, c, c, a, a, d, d, b, b]).reshape(3, 4, -1)
    sides = ((points - starts) * (ends - starts).conj()).imag
    crosses = (sides[0] * sides[1] < -1e-9) & (sides[2] * sides[3] < -1e-9)
    return np.asarray(np.where(crosses, 0.0, np.minimum.reduce(abs(points - nearest_on(points, starts, ends)))))
