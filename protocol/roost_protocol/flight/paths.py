"""Cheapest paths that keep a margin from the keep-outs and the fence: A* over the corners that jut out.

Hazards are weighed as in Kim, Gu and Postlethwaite, "Real-time optimal mission scheduling and flight path selection":
a square round each adds four corners, and a line costs its length times (κ + (1 - κ) times its mean risk).
The `visit` engine has the same cost. An aircraft carries no engine, so a test holds the two together.

Zones with hundreds of corners are searched by a coarser outline, and by their own corners only near the two ends.
Every line is still tested against every true edge.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from roost_protocol.flight.boundary import Boundary, Floats, Points, nearest_on
from roost_protocol.flight.route import Route
from roost_protocol.flight.turning import coarse_spots, exact_spots, is_intricate
from roost_protocol.flight.vectors import XY, Vec, flat
from roost_protocol.flight.zones import Ring, Zones

_BEYOND_MARGIN = 0.5
_KAPPA = 0.2
_LEAST_SAFETY = 1e-13  # zero has no logarithm
_NO_RISK = 1e-9  # less is left by rounding
_ROUGH, _FINE = 64, 512  # corners of an outline; the finer is tried where the rough one shows no way
_NEAR_AN_END = 16  # corners
_TRIED_FIRST = 64
_FEW_CORNERS = 100  # that are all searched at once
_WORTH_NARROWING = 0.25  # of the corners, at most
_FIRST_DETOUR, _WIDENING = 4.0, 3.0  # m, and times
_POINTS_KEPT, _COSTS_KEPT = 2048, 4_000_000


class Roadmap:
    def __init__(self, zones: Zones, margin: float, detail: int = _ROUGH) -> None:
        self._boundary = Boundary(zones)
        self._zones, self._margin, self._detail = zones, margin, detail
        self._unbounded = not self._boundary.rings
        self._is_intricate = is_intricate(self._boundary.rings)

    def widened(self, extra: float) -> "Roadmap":
        return roadmap(self._zones, self._margin + extra)

    def is_free(self, point: XY | Vec) -> bool:
        return self._unbounded or _is_free(self, point[0], point[1])

    def nearest_free(self, point: XY | Vec) -> XY | None:
        if self.is_free(point):
            return flat(point)
        here = complex(*flat(point))
        beside = nearest_on(np.array([here]), self._boundary.starts, self._boundary.ends) + self._off_edges
        spots = np.concatenate([beside, self._nooks, self.corners])
        spots = spots[np.argsort(abs(spots - here), kind="stable")]
        first = 0
        while (batch := spots[first : 2 * first + _TRIED_FIRST]).size:
            if (free := self.free(batch)).any():
                return _xy(batch[free.argmax()])
            first += len(batch)
        return None

    def permits(self, route: Route) -> bool:
        """Whether the route keeps the margin. It may start in a zone, if it enters no other, leaves and stays out."""
        if self._unbounded or not route.legs:
            return True
        knots = ground_track(route)
        free = self.free(knots)
        if not free.any():
            return False
        out = int(free.argmax())
        others = _without_those_round(self, flat(route.origin)) if out else None
        if others and not others.permits(Route(route.origin, route.begins, route.legs[:out])):
            return False
        return bool(self.clear(knots[out:-1], knots[out + 1 :]).all())

    def way_out(self, start: XY) -> tuple[XY, ...] | None:
        """To the nearest free place, round the zones that it is not in. Both ends included."""
        if self.is_free(start):
            return (start,)
        if (outside := self.nearest_free(start)) is None:
            return None
        others = _without_those_round(self, start)
        return (others and others.path(start, outside)) or (start, outside)

    def without_those_round(self, point: XY) -> "Roadmap | None":
        """None if it is in no keep-out."""
        kept = tuple(ring for ring in self._zones.keep_outs if not _holds(ring, point))
        return roadmap(Zones(kept, self._zones.fence), self._margin) if kept != self._zones.keep_outs else None

    def is_open(self, turns: Sequence[XY]) -> bool:
        """Whether the lines between them keep the margin."""
        return self._unbounded or len(turns) < 2 or _is_open(self, tuple(turns))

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
        way_out = self.way_out(start)
        if way_out is None or not self.is_free(goal):
            return None
        turns = self._turns(complex(*way_out[-1]), complex(*goal))
        if turns is None:
            return self._finer.search(start, goal) if self._is_intricate and self._detail < _FINE else None
        return (*way_out, *turns, goal)

    def _turns(self, start: complex, goal: complex) -> list[XY] | None:
        """A way costs at least its length. So one that is found among the corners in an ellipse round its two ends,
        and that costs no more than the ellipse is long, is the cheapest of all."""
        straight, direct = abs(goal - start), float(self.costs(start, np.array([goal]))[0])
        if direct <= straight + 1e-9:
            return []
        corners = np.concatenate([self.corners, self._corners_near(start), self._corners_near(goal)])
        by_way_of = abs(corners - start) + abs(corners - goal)
        longest = straight + _FIRST_DETOUR if len(corners) > _FEW_CORNERS else math.inf
        while True:
            within = np.flatnonzero(by_way_of <= longest + 1e-6)
            if len(within) > _WORTH_NARROWING * len(corners):
                within = np.arange(len(corners))
            cost, turns = self._cheapest(start, goal, direct, corners[within], within)
            if cost <= longest or len(within) == len(corners):
                return turns if cost < math.inf else None
            longest = min(cost, straight + (longest - straight) * _WIDENING)

    def _cheapest(
        self, start: complex, goal: complex, cheapest: float, corners: Points, numbers: NDArray[np.intp]
    ) -> tuple[float, list[XY]]:
        if not corners.size:
            return cheapest, []
        best, to_goal = self._from(start, corners, numbers), self._from(goal, corners, numbers)
        at_least, came_from, last = abs(corners - goal), np.full(len(corners), -1), -1
        queue = sorted((best[n] + at_least[n], int(n)) for n in np.flatnonzero(best < np.inf))
        while queue and queue[0][0] < cheapest - 1e-9:
            estimate, n = heapq.heappop(queue)
            if estimate > best[n] + at_least[n]:
                continue
            if best[n] + to_goal[n] < cheapest:
                cheapest, last = best[n] + to_goal[n], n
            may_gain, through = best[n] + abs(corners - corners[n]) < best, np.full(len(corners), np.inf)
            through[may_gain] = best[n] + self._from(complex(corners[n]), corners[may_gain], numbers[may_gain])
            for m in np.flatnonzero(through < best - 1e-9):
                best[m], came_from[m] = through[m], n
                heapq.heappush(queue, (best[m] + at_least[m], int(m)))
        turns = []
        while last >= 0:
            turns.append(_xy(corners[last]))
            last = int(came_from[last])
        return cheapest, turns[::-1]

    def _corners_near(self, end: complex) -> Points:
        if not self._is_intricate:
            return np.empty(0, complex)
        return self._true_corners[np.argsort(abs(self._true_corners - end), kind="stable")[:_NEAR_AN_END]]

    def _from(self, point: complex, corners: Points, numbers: NDArray[np.intp]) -> Floats:
        """The costs to corners, by their `numbers`. Those to the roadmap's own, which come first, are kept."""
        known = self._sight(point)
        own = int(np.searchsorted(numbers, len(known)))
        costs = np.full(len(corners), np.nan)
        costs[:own] = known[numbers[:own]]
        if (new := np.isnan(costs)).any():
            costs[new] = self.costs(point, corners[new])
            known[numbers[:own]] = costs[:own]
        return costs

    @cached_property
    def _sight(self) -> Callable[[complex], Floats]:
        count = len(self.corners)
        return lru_cache(maxsize=min(_POINTS_KEPT, _COSTS_KEPT // (count + 1)))(lambda _: np.full(count, np.nan))

    def costs(self, point: complex, others: Points) -> Floats:
        """Of the straight lines from one point to others, in metres of safe flight; infinity where blocked."""
        cost = abs(others - point)
        if self._zones.hazards:
            cost += self._exposure(point, others) * (1 - _KAPPA) / _KAPPA
        return np.where(self.clear(np.array([point]), others), cost, np.inf)

    def _exposure(self, point: complex, others: Points) -> Floats:
        """The integral of the risk along each line. Where hazards overlap, their chances of safety multiply."""
        centres, radii, log_safety = self._discs
        offsets = (centres - point) * np.exp(-1j * np.angle(others - point))[:, None]
        depths = radii**2 - offsets.imag**2
        lines, met = np.nonzero(depths > 0)
        along, half = offsets.real[lines, met], np.sqrt(depths[lines, met])
        lines, changes = np.r_[lines, lines], np.r_[log_safety[met], -log_safety[met]]
        rims = np.clip(np.r_[along - half, along + half], 0, abs(others - point)[lines])
        order = np.lexsort((rims, lines))
        lines, logs = lines[order], changes[order].cumsum()[:-1]
        stretches = np.diff(rims[order]) * (np.diff(lines) == 0) * (logs < -_NO_RISK)
        return np.bincount(lines[:-1], -np.expm1(logs) * stretches, len(others)).astype(float)

    @cached_property
    def _discs(self) -> tuple[Points, Floats, Floats]:
        hazards = self._zones.hazards
        log_safety = np.log(np.maximum([1 - each.risk for each in hazards], _LEAST_SAFETY))
        return (
            np.array([complex(*each.at) for each in hazards]),
            np.array([each.radius for each in hazards]),
            log_safety,
        )

    def clear(self, starts: Points, ends: Points) -> NDArray[np.bool_]:
        """Which lines keep the margin from every edge."""
        if self._unbounded:
            return np.ones(np.broadcast(starts, ends).shape, bool)
        return self._boundary.lines_keep(self._margin, starts, ends)

    def free(self, points: Points) -> NDArray[np.bool_]:
        free = self._boundary.points_keep(self._margin, points)
        free[free] = self._boundary.is_open(points[free])
        return free

    @cached_property
    def corners(self) -> Points:
        reach = self._margin + _BEYOND_MARGIN
        rings = self._boundary.rings
        round_zones = coarse_spots(rings, reach, self._detail) if self._is_intricate else exact_spots(rings, reach)
        round_hazards = (
            complex(*hazard.at) + corner * (hazard.radius + reach)
            for hazard in self._zones.hazards
            for corner in (1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j)
        )
        spots = np.array([*round_zones, *round_hazards], complex)
        return spots[self.free(spots)]

    @cached_property
    def _finer(self) -> "Roadmap":
        return Roadmap(self._zones, self._margin, _FINE)

    @cached_property
    def _true_corners(self) -> Points:
        spots = np.concatenate([exact_spots(self._boundary.rings, self._margin + _BEYOND_MARGIN), self._nooks])
        return spots[self.free(spots)]

    @cached_property
    def _off_edges(self) -> Points:
        along = self._boundary.ends - self._boundary.starts
        return 1j * along / abs(along) * (self._margin + _BEYOND_MARGIN)

    @cached_property
    def _nooks(self) -> Points:
        starts, ends = self._boundary.starts, self._boundary.ends
        before = np.concatenate([np.roll(ring, 1) for ring in self._boundary.rings])
        turns = np.angle((ends - starts) / (starts - before))
        return np.asarray(starts + self._off_edges * np.exp(-0.5j * turns) / np.maximum(np.cos(turns / 2), 0.05))


@lru_cache(maxsize=16)
def roadmap(zones: Zones, margin: float) -> Roadmap:
    return Roadmap(zones, margin)


_cached_path = lru_cache(maxsize=4096)(Roadmap.search)
_without_those_round = lru_cache(maxsize=256)(Roadmap.without_those_round)


def _holds(ring: Ring, point: XY) -> bool:
    is_near = all(min(axis) < at < max(axis) for at, axis in zip(point, zip(*ring, strict=True), strict=True))
    return is_near and not Boundary(Zones((ring,))).is_open(np.array([complex(*point)]))[0]


@lru_cache(maxsize=4096)
def _is_free(ways: Roadmap, east: float, north: float) -> bool:
    return bool(ways.free(np.array([complex(east, north)]))[0])


@lru_cache(maxsize=4096)
def _is_open(ways: Roadmap, turns: tuple[XY, ...]) -> bool:
    knots = np.array([complex(*turn) for turn in turns])
    return bool(ways.clear(knots[:-1], knots[1:]).all())


def ground_track(route: Route) -> Points:
    return np.array([complex(east, north) for east, north, _ in (route.origin, *[leg.to for leg in route.legs])])


def _xy(point: complex) -> XY:
    return float(point.real), float(point.imag)
