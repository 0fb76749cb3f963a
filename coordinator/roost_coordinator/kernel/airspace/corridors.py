"""Where an aircraft may yet be at any time, if it stops on its route and stays there.

A corridor is a leg's line over the ground, with the heights that the leg spans, and the aircraft's tube round it.
"""

import numpy as np
from numpy.typing import NDArray

from roost_coordinator.kernel.airspace import cylinders
from roost_coordinator.kernel.airspace.boxes import BoxIndex, Table
from roost_protocol.flight.boundary import Floats, Points, nearest_on
from roost_protocol.flight.config import BRAKING, LONGEST_COAST, Extent

# The rows of a table. The first six are a box in east, north and up, and the last is added when it is booked.
_FROM_EAST, _FROM_NORTH, _EASTWARD, _NORTHWARD, _BEGINS, _ENDS, _RUNS_OUT, _RADIUS, _VEHICLE = range(6, 15)
_OVERSHOOT = 3.3  # m past a planned stop; the tubes cover that much, since one that stands has no tracking error
_NONE = np.empty(0), np.empty(0), np.empty(0, dtype=np.int64)


def corridors(swept: Table, separation: Extent) -> Table:
    """Of a route's cylinders, less their room for separation. Each runs on as far as a stop at its end would."""
    begins, ends, start, velocity, radius, half = cylinders.fields(swept)
    radius, half = radius - separation.horizontal / 2, half - separation.vertical / 2
    speed = np.hypot(velocity[0], velocity[1])
    onward = np.hstack([velocity[:2, 1:], velocity[:2, -1:]])
    last = np.minimum(speed, np.hypot(*(velocity[:2] + onward)) / 2)
    beyond = np.maximum(last * (LONGEST_COAST + last / BRAKING / 2) - _OVERSHOOT, 0.0)
    runs_out = ends + beyond / np.maximum(speed, 1e-9)
    end = start + velocity * np.vstack([runs_out - begins, runs_out - begins, ends - begins])
    size = np.vstack([radius, radius, half])
    box = np.minimum(start, end) - size, np.maximum(start, end) + size
    return np.vstack([*box, start[:2], velocity[:2], begins, ends, runs_out, radius])


class Corridors(BoxIndex):
    """A vehicle's corridors shorten as its reports show how far it has come, and never by the clock."""

    def __init__(self, vehicles: int) -> None:
        super().__init__(dimensions=3)
        self.passed = np.full(vehicles, -np.inf)  # by vehicle, in the times of its routes

    def overlaps(self, ours: Table, vehicle: int) -> tuple[Floats, Floats, NDArray[np.int64]]:
        """For each pair that overlaps: how soon ours can meet theirs, how far apart they are, and whose it is."""
        if (pairs := self.pairs(ours, vehicle)) is None:
            return _NONE
        a, b = pairs
        is_left = b[_ENDS] > self.passed[b[_VEHICLE].astype(np.int64)]
        if not is_left.any():
            return _NONE
        a, b = a[:, is_left], b[:, is_left]
        owners = b[_VEHICLE].astype(np.int64)
        ours_line, theirs_line = _line(a, a[_BEGINS]), _line(b, np.maximum(b[_BEGINS], self.passed[owners]))
        gaps, reach = _between(*ours_line, *theirs_line), a[_RADIUS] + b[_RADIUS]
        velocity = a[_EASTWARD] + 1j * a[_NORTHWARD]
        speed = np.maximum(abs(velocity), 1e-9)
        along = np.minimum(*(((end - ours_line[0]) * velocity.conj()).real / speed for end in theirs_line))
        times = np.minimum(a[_BEGINS] + np.maximum(along - reach, 0.0) / speed, a[_ENDS])
        met = gaps < reach
        return times[met], gaps[met], owners[met]


def _line(table: Table, since: Floats) -> tuple[Points, Points]:
    start, velocity = table[_FROM_EAST] + 1j * table[_FROM_NORTH], table[_EASTWARD] + 1j * table[_NORTHWARD]
    return start + velocity * (since - table[_BEGINS]), start + velocity * (table[_RUNS_OUT] - table[_BEGINS])


def _between(a: Points, b: Points, c: Points, d: Points) -> Floats:
    """From the line a b to the line c d."""
    points, starts, ends = np.array([a, b, c, d]), np.array([c, c, a, a]), np.array([d, d, b, b])
    sides = ((points - starts) * (ends - starts).conj()).imag
    crosses = (sides[0] * sides[1] < -1e-9) & (sides[2] * sides[3] < -1e-9)
    return np.asarray(np.where(crosses, 0.0, abs(points - nearest_on(points, starts, ends)).min(axis=0)))
