"""Finds aircraft that come too near each other, exactly, taking each to move straight through a step."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import dist, hypot, inf, sqrt

from roost_protocol.flight.config import Extent
from roost_protocol.flight.vectors import Vec
from roost_sim.world.aircraft import Aircraft

COLLISION = 2.0  # m
NEAR_MISS = Extent(150.0, 30.0)  # of a crewed aircraft: about 500 ft and 100 ft

_ROW = 1 << 32  # packs a cell's two indices into one number
_CELLS_AHEAD = (1, _ROW - 1, _ROW, _ROW + 1)


class Separation:
    def __init__(self, limit: Extent) -> None:
        self.closest = inf
        self._limit = limit

    def conflicts(self, flown: Sequence[Aircraft], stride: float) -> list[tuple[Aircraft, Aircraft, float, Vec]]:
        """Each pair, the share of the step at which it lost its separation, and how it stood at its nearest.

        The share is infinite for a collision within a separation that is smaller still. None moved over `stride`.
        """
        if len(flown) < 2:
            return []
        if self.closest == inf:
            self.closest = min(dist(a.position, b.position) for a, b in pairwise(flown))
        limit = self._limit
        corner = max(COLLISION, hypot(limit.horizontal, limit.vertical))
        reach = max(corner, self.closest)
        found = []
        for a, b in _neighbours(flown, reach + 2 * stride):
            (ax, ay, az), (bx, by, bz) = a.before, b.before
            start = bx - ax, by - ay, bz - az
            (ax, ay, az), (bx, by, bz) = a.position, b.position
            change = bx - ax - start[0], by - ay - start[1], bz - az - start[2]
            nearest = hypot(*(apart := nearest_point(start, change)))
            if nearest < self.closest:
                self.closest = nearest
            if nearest < corner and ((share := entry(start, change, limit)) is not None or nearest < COLLISION):
                found.append((a, b, inf if share is None else share, apart))
        return found


def _neighbours(flown: Sequence[Aircraft], reach: float) -> Iterator[tuple[Aircraft, Aircraft]]:
    """Every pair that ends the step within reach, once."""
    cells: dict[int, list[Aircraft]] = {}
    for aircraft in flown:
        x, y, _ = here = aircraft.position
        cell = cells.setdefault(int(x // reach) * _ROW + int(y // reach), [])
        for other in cell:
            if dist(here, other.position) <= reach:
                yield other, aircraft
        cell.append(aircraft)
    for key, cell in cells.items():
        for offset in _CELLS_AHEAD:
            for other in cells.get(key + offset, ()):
                for aircraft in cell:
                    if dist(aircraft.position, other.position) <= reach:
                        yield aircraft, other


def nearest_point(start: Vec, change: Vec) -> Vec:
    """Of the segment, to the origin."""
    (x, y, z), (dx, dy, dz) = start, change
    closing, square = -(x * dx + y * dy + z * dz), dx * dx + dy * dy + dz * dz
    share = 0.0 if closing <= 0 else 1.0 if closing >= square else closing / square
    return x + dx * share, y + dy * share, z + dz * share


def entry(start: Vec, change: Vec, cylinder: Extent) -> float | None:
    """The share of the segment at which it is first inside a cylinder round the origin, if it ever is."""
    (x, y, z), (dx, dy, dz) = start, change
    first, last = 0.0, 1.0
    if dz:
        low, high = sorted(((-cylinder.vertical - z) / dz, (cylinder.vertical - z) / dz))
        first, last = max(first, low), min(last, high)
    elif abs(z) >= cylinder.vertical:
        return None
    square, closing, excess = dx * dx + dy * dy, -(x * dx + y * dy), x * x + y * y - cylinder.horizontal**2
    if square:
        discriminant = closing * closing - square * excess
        if discriminant <= 0:
            return None
        first = max(first, (closing - sqrt(discriminant)) / square)
        last = min(last, (closing + sqrt(discriminant)) / square)
    elif excess >= 0:
        return None
    return first if first < last else None
