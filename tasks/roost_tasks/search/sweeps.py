"""Cuts a chain of strokes into the work of single flights."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roost_coordinator.kernel.view import View
from roost_protocol.flight.config import ACCELERATION
from roost_protocol.flight.pacing import stretches
from roost_protocol.flight.route import Route
from roost_protocol.flight.shoots import Shoot
from roost_protocol.flight.vectors import Vec
from roost_tasks.search.strokes import SAME_PLACE, Stroke

_SHORTEST = 60.0  # s of work that is worth a flight of its own
_IN_HAND = 12.0
_LEAST_STAY = 20.0
_LAST_LOOK = 1.0
_SHORTEST_SHOOT = 1.0  # s; a stroke may be a mere point


def hands_for(seconds: float, aircraft: int) -> int:
    """How many of so many aircraft are worth sending to that much work."""
    return max(1, min(aircraft, int(seconds / _SHORTEST)))


class Sweep(NamedTuple):
    work: Route  # from time 0
    strokes: Sequence[Stroke]

    def shoots(self, every: float, begins: float) -> Iterator[Shoot]:
        """One for each stroke. The rest of the work only leads from one to the next."""
        knots, n = [self.work.knot(n) for n in range(len(self.work.legs) + 1)], 0
        for stroke in self.strokes:
            passed = []
            for end in stroke:
                while n + 1 < len(knots) and abs(complex(*knots[n][0][:2]) - end) > SAME_PLACE:
                    n += 1
                passed.append(knots[n][1])
            yield Shoot(passed[0], max(passed[1], passed[0] + _SHORTEST_SHOOT), every).delayed(begins)


class Sweeps:
    def __init__(self, height: float, view: View) -> None:
        self._height, self._view = height, view
        self._slowest = min((aircraft.navigator for aircraft in view.fleet.values()), key=lambda each: each.cruise)
        self.cruise = self._slowest.cruise
        self._turn = self.cruise / ACCELERATION

    def in_range(self, strokes: Sequence[Stroke]) -> list[Stroke]:
        """Without the ends that no aircraft can get to and back from."""
        kept = []
        for stroke in strokes:
            if all(map(self._stay, stroke)):
                kept.append(stroke)
            elif near := [complex(point) for point in np.linspace(*stroke, 9) if self._stay(complex(point))]:
                kept.append((near[0], near[-1]))
        return kept

    def cut(self, chain: Sequence[Stroke], aircraft: int) -> Iterator[Sweep]:
        """Work that the aircraft at hand can finish is shared evenly among them."""
        left, whole = deque(chain), self.seconds(chain)
        share = whole / hands_for(whole, aircraft)
        while left:
            points = self._take(left, share + _IN_HAND)
            if route := self._route(points):
                yield Sweep(route, list(zip(points[1::2], points[2::2], strict=True)))

    def seconds(self, chain: Sequence[Stroke]) -> float:
        flying = sum(self._seconds(a, b) for a, b in pairwise(point for stroke in chain for point in stroke))
        return flying + self._turn * bool(chain) + sum(self._turning(*pair) for pair in pairwise(chain))

    def _turning(self, before: Stroke, after: Stroke) -> float:
        """A gentle bend in a lane costs less than the stop between two lanes."""
        first, second = before[1] - before[0], after[1] - after[0]
        if abs(after[0] - before[1]) > SAME_PLACE or not (first and second):
            return self._turn
        return self._turn * min(1.0, abs(first / abs(first) - second / abs(second)) ** 2)

    def _take(self, left: deque[Stroke], share: float) -> list[complex]:
        points, spent, first_stay = [left[0][0]], 0.0, self._stay(left[0][0])
        while left:
            start, end = left[0]
            turning = self._turning((points[-2], points[-1]), left[0]) if len(points) > 1 else self._turn
            to_start = self._seconds(points[-1], start) + turning
            seconds = self._seconds(start, end)
            room = min(share, (first_stay + self._stay(end)) / 2 - _IN_HAND) - spent - to_start
            if len(points) == 1:
                room = max(room, _LEAST_STAY / 2)
            if room < min(seconds, _LEAST_STAY / 2):
                break
            if room < seconds:
                left[0] = start + (end - start) * room / seconds, end
                return [*points, start, left[0][0]]
            points += left.popleft()
            spent += to_start + seconds
        return points

    def _route(self, points: list[complex]) -> Route | None:
        ways, line = self._view.roadmap, np.array(points)
        corners = [self._point(points[0])]
        for (a, b), clear in zip(pairwise(points), ways.clear(line[:-1], line[1:]), strict=True):
            path = [(b.real, b.imag)] if clear else ways.path((a.real, a.imag), (b.real, b.imag))
            if path is None:
                return None
            corners += [(east, north, self._height) for east, north in path]
        route = self._slowest.paced(corners, "work")
        return route.held(route.ends + _LAST_LOOK, "work")

    def _seconds(self, start: complex, end: complex) -> float:
        """Of hover, that a straight line costs."""
        ground, here, seconds = self._view.ground, self._point(start), 0.0
        if ground.is_flat or start == end:
            speed = self._slowest.speed((end - start).real, (end - start).imag)
            return abs(end - start) / speed * self._slowest.load(speed)
        for point, speed in stretches(here, self._point(end), self._slowest.airspeed, ground, self._slowest.wind):
            here, seconds = point, seconds + math.dist(here, point) / speed
        return seconds + self._slowest.toll(Route(self._point(start), 0.0).to(here, seconds))

    def _stay(self, point: complex) -> float:
        trip = self._view.usual_trip(self._point(point), _LEAST_STAY)
        return trip.stay if trip else 0.0

    def _point(self, point: complex) -> Vec:
        return point.real, point.imag, self._height
