"""Shortest paths that keep a margin from the keep-outs and the fence: A* over the corners that jut out."""

import cmath
import heapq
import math
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from roost_protocol.boundary import Boundary, Points, nearest_on
from roost_protocol.route import Route
from roost_protocol.vectors import XY, Vec, flat
from roost_protocol.zones import Zones

_BEYOND_MARGIN = 0.5


class Roadmap:
    def __init__(self, zones: Zones, margin: float) -> None:
        self._boundary = Boundary(zones)
        self._margin = margin
        self._unbounded = not self._boundary.rings
        self._sight: dict[int, NDArray[np.bool_]] = {}

    def is_free(self, point: XY | Vec) -> bool:
        return self._unbounded or bool(self._free(np.array([complex(*flat(point))]))[0])

    def nearest_free(self, point: XY | Vec) -> XY | None:
        if self.is_free(point):
            return flat(point)
        here, starts, ends = complex(*flat(point)), self._boundary.starts, self._boundary.ends
        out = 1j * (ends - starts) / abs(ends - starts) * (self._margin + _BEYOND_MARGIN)
        beside = nearest_on(np.array([here]), starts, ends) + out
        before = np.concatenate([np.roll(ring, 1) for ring in self._boundary.rings])
        turns = np.angle((ends - starts) / (starts - before))
        nooks = starts + out * np.exp(-0.5j * turns) / np.maximum(np.cos(turns / 2), 0.05)
        spots = np.concatenate([beside, nooks])
        spots = np.concatenate([spots[self._free(spots)], self._corners])
        return _xy(spots[abs(spots - here).argmin()]) if spots.size else None

    def permits(self, route: Route) -> bool:
        """Whether the route keeps the margin. It may start where it should not be, if it leaves and stays out."""
        if self._unbounded or not route.legs:
            return True
        knots = np.array([complex(*flat(point)) for point in (route.origin, *(leg.to for leg in route.legs))])
        free = self._free(knots)
        if not free.any():
            return False
        knots = knots[free.argmax() :]
        return bool((self._boundary.clearance(knots[:-1], knots[1:]) >= self._margin).all())

    def path(self, start: XY, goal: XY) -> tuple[XY, ...] | None:
        """Both ends included. From a start that is not free, it first leaves by the shortest way."""
        return (start, goal) if self._unbounded else _cached_path(self, start, goal)

    def search(self, start: XY, goal: XY) -> tuple[XY, ...] | None:
        way_out = self.nearest_free(start)
        if way_out is None or not self.is_free(goal):
            return None
        turns = self._turns(complex(*way_out), complex(*goal))
        if turns is None:
            return None
        return (start, *([way_out] if way_out != start else []), *turns, goal)

    def _turns(self, start: complex, goal: complex) -> list[XY] | None:
        if self._seen_from(start, np.array([goal]))[0]:
            return []
        corners = self._corners
        sees_goal, to_goal = self._seen_from(goal, corners), abs(corners - goal)
        best = np.where(self._seen_from(start, corners), abs(corners - start), np.inf)
        came_from = np.full(len(corners), -1)
        queue = sorted((best[n] + to_goal[n], int(n)) for n in np.flatnonzero(best < np.inf))
        while queue:
            _, n = heapq.heappop(queue)
            if sees_goal[n]:
                turns = []
                while n >= 0:
                    turns.append(_xy(corners[n]))
                    n = int(came_from[n])
                return turns[::-1]
            if n not in self._sight:
                self._sight[n] = self._seen_from(corners[n], corners)
            through = best[n] + abs(corners - corners[n])
            for m in np.flatnonzero(self._sight[n] & (through < best - 1e-9)):
                best[m], came_from[m] = through[m], n
                heapq.heappush(queue, (best[m] + to_goal[m], int(m)))
        return None

    def _seen_from(self, point: complex, others: Points) -> NDArray[np.bool_]:
        return self._boundary.clearance(np.array([point]), others) >= self._margin

    def _free(self, points: Points) -> NDArray[np.bool_]:
        return self._boundary.is_open(points) & (self._boundary.distance(points) >= self._margin)

    @cached_property
    def _corners(self) -> Points:
        reach = self._margin + _BEYOND_MARGIN
        spots = np.array([spot for ring in self._boundary.rings for spot in _round_corners(ring, reach)], complex)
        return spots[self._free(spots)]


@lru_cache(maxsize=16)
def roadmap(zones: Zones, margin: float) -> Roadmap:
    return Roadmap(zones, margin)


_cached_path = lru_cache(maxsize=4096)(Roadmap.search)


def _round_corners(ring: Points, reach: float) -> Iterator[complex]:
    """Points by which a path can pass each corner: one for each right angle that it must turn."""
    for before, corner, after in zip(np.roll(ring, 1), ring, np.roll(ring, -1), strict=True):
        outward = cmath.phase(corner - before) + math.pi / 2
        turn = cmath.phase((after - corner) / (corner - before))
        if turn < 0:
            count = math.ceil(-turn / (math.pi / 2 + 1e-6))
            half = turn / count / 2
            yield from (corner + cmath.rect(reach / math.cos(half), outward + half * (2 * n + 1)) for n in range(count))


def _xy(point: complex) -> XY:
    return float(point.real), float(point.imag)
