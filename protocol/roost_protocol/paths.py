"""Cheapest paths that keep a margin from the keep-outs and the fence: A* over the corners that jut out.

Hazards are weighed as in Kim, Gu and Postlethwaite, "Real-time optimal mission scheduling and flight path selection":
a square round each adds four corners, and a line costs its length times (κ + (1 - κ) times its mean risk).
"""

import cmath
import heapq
import math
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from roost_protocol.boundary import Boundary, Floats, Points, nearest_on
from roost_protocol.route import Route
from roost_protocol.vectors import XY, Vec, flat
from roost_protocol.zones import Zones

_BEYOND_MARGIN = 0.5
_KAPPA = 0.2


class Roadmap:
    def __init__(self, zones: Zones, margin: float) -> None:
        self._boundary = Boundary(zones)
        self._zones, self._margin = zones, margin
        self._unbounded = not self._boundary.rings
        self._sight: dict[int, Floats] = {}

    def widened(self, extra: float) -> "Roadmap":
        return roadmap(self._zones, self._margin + extra)

    def is_free(self, point: XY | Vec) -> bool:
        return self._unbounded or bool(self.free(np.array([complex(*flat(point))]))[0])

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
        spots = np.concatenate([spots[self.free(spots)], self.corners])
        return _xy(spots[abs(spots - here).argmin()]) if spots.size else None

    def permits(self, route: Route) -> bool:
        """Whether the route keeps the margin. It may start where it should not be, if it leaves and stays out."""
        if self._unbounded or not route.legs:
            return True
        knots = ground_track(route)
        free = self.free(knots)
        if not free.any():
            return False
        knots = knots[free.argmax() :]
        return bool(self.clear(knots[:-1], knots[1:]).all())

    def clear_until(self, route: Route) -> float:
        """The time at which the route first lacks the margin, to within a second; infinity if it never does."""
        if self._unbounded:
            return math.inf
        knots = ground_track(route)
        if not self.free(knots[:1])[0]:
            return route.begins
        blocked = np.flatnonzero(~self.clear(knots[:-1], knots[1:]))
        if not blocked.size:
            return math.inf
        n = int(blocked[0])
        begins, seconds = route.knot(n)[1], route.legs[n].at - route.knot(n)[1]
        shares = np.linspace(0, 1, min(600, math.ceil(seconds)) + 1)
        reached = self.clear(knots[n : n + 1], knots[n] + (knots[n + 1] - knots[n]) * shares)
        return begins + seconds * float(shares[max(0, int(reached.argmin()) - 1)])

    def path(self, start: XY, goal: XY) -> tuple[XY, ...] | None:
        """Both ends included. From a start that is not free, it first leaves by the shortest way."""
        return (start, goal) if self._unbounded and not self._zones.hazards else _cached_path(self, start, goal)

    def search(self, start: XY, goal: XY) -> tuple[XY, ...] | None:
        way_out = self.nearest_free(start)
        if way_out is None or not self.is_free(goal):
            return None
        turns = self._turns(complex(*way_out), complex(*goal))
        if turns is None:
            return None
        return (start, *([way_out] if way_out != start else []), *turns, goal)

    def _turns(self, start: complex, goal: complex) -> list[XY] | None:
        cheapest, last = float(self.costs(start, np.array([goal]))[0]), -1
        if cheapest <= abs(goal - start) + 1e-9:
            return []
        corners = self.corners
        best, to_goal, at_least = self.costs(start, corners), self.costs(goal, corners), abs(corners - goal)
        came_from = np.full(len(corners), -1)
        queue = sorted((best[n] + at_least[n], int(n)) for n in np.flatnonzero(best < np.inf))
        while queue and queue[0][0] < cheapest - 1e-9:
            _, n = heapq.heappop(queue)
            if best[n] + to_goal[n] < cheapest:
                cheapest, last = best[n] + to_goal[n], n
            if n not in self._sight:
                self._sight[n] = self.costs(corners[n], corners)
            through = best[n] + self._sight[n]
            for m in np.flatnonzero(through < best - 1e-9):
                best[m], came_from[m] = through[m], n
                heapq.heappush(queue, (best[m] + at_least[m], int(m)))
        turns = []
        while last >= 0:
            turns.append(_xy(corners[last]))
            last = int(came_from[last])
        return turns[::-1] if cheapest < math.inf else None

    def costs(self, point: complex, others: Points) -> Floats:
        """Of the straight lines from one point to others, in metres of safe flight; infinity where blocked."""
        length = abs(others - point)
        heading, cost = (others - point) / np.maximum(length, 1e-9), length.copy()
        for hazard in self._zones.hazards:
            centre = (complex(*hazard.at) - point) * heading.conj()
            half_chord = np.sqrt(np.maximum(hazard.radius**2 - centre.imag**2, 0.0))
            inside = np.clip(centre.real + half_chord, 0, length) - np.clip(centre.real - half_chord, 0, length)
            cost += inside * hazard.risk * (1 - _KAPPA) / _KAPPA
        return np.where(self.clear(np.array([point]), others), cost, np.inf)

    def clear(self, starts: Points, ends: Points) -> NDArray[np.bool_]:
        """Which lines keep the margin from every edge."""
        return self._boundary.clearance(starts, ends) >= self._margin

    def free(self, points: Points) -> NDArray[np.bool_]:
        return self._boundary.is_open(points) & (self._boundary.distance(points) >= self._margin)

    @cached_property
    def corners(self) -> Points:
        reach = self._margin + _BEYOND_MARGIN
        round_zones = (spot for ring in self._boundary.rings for spot in _round_corners(ring, reach))
        round_hazards = (
            complex(*hazard.at) + corner * (hazard.radius + reach)
            for hazard in self._zones.hazards
            for corner in (1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j)
        )
        spots = np.array([*round_zones, *round_hazards], complex)
        return spots[self.free(spots)]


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


def ground_track(route: Route) -> Points:
    return np.array([complex(*flat(point)) for point in (route.origin, *(leg.to for leg in route.legs))])


def _xy(point: complex) -> XY:
    return float(point.real), float(point.imag)
