"""Orders lanes among aircraft so as to find the subject soonest.

Ground of about one probability is flown together, since lanes that stop at every border are mostly turns. Its lanes
are cut into jobs, and each job is put where it adds least to the expected time to a find.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roost_tasks.search.grid import Grid, Mask
from roost_tasks.search.likelihood import Likelihood
from roost_tasks.search.strokes import Stroke, chained, useful
from roost_tasks.search.sweeps import Sweeps, hands_for

_RATIOS = 2.0, 1.4, 3.0, 5.0  # that are tried, between the likeliest and the least likely ground that is flown together
_MANY_CELLS = 500_000  # beyond which only the first is
_JUMP = 5.0  # radii between two lanes, which then belong to different jobs
_MOST_JUMPS = 20  # in one band
_REORDERINGS = 2
_TO_TURN = 5.0  # s


class _Job(NamedTuple):
    strokes: list[Stroke]
    probability: float
    seconds: float
    to_find: float  # s from its start, on average

    def backwards(self) -> "_Job":
        strokes = [(end, start) for start, end in reversed(self.strokes)]
        return _Job(strokes, self.probability, self.seconds, self.seconds - self.to_find)


class Ordering:
    def __init__(self, likely: Likelihood, grid: Grid, radius: float, sweeps: Sweeps) -> None:
        self._likely, self._grid, self._radius, self._sweeps = likely, grid, radius, sweeps

    def chains(self, lanes: Sequence[Stroke], wanted: Mask, starts: Sequence[complex]) -> list[list[Stroke]]:
        """One for each aircraft that is worth sending from its start. It may be more than a flight can do."""
        ratios = _RATIOS if wanted.size <= _MANY_CELLS else _RATIOS[:1]
        bandings = dict.fromkeys(self._likely.bands(wanted, ratio) for ratio in ratios)
        plans = (
            _Plan(starts, self._sweeps.cruise, list(self._jobs(lanes, wanted, floors, len(starts))))
            for floors in bandings
        )
        routes = min(plans, key=_Plan.expected).routes
        return [[stroke for job in route for stroke in job.strokes] for route in routes if route]

    def _jobs(self, lanes: Sequence[Stroke], wanted: Mask, floors: Sequence[float], aircraft: int) -> Iterator[_Job]:
        left = self._likely.by_cell() * wanted
        for floor in floors:
            strokes = list(useful(lanes, self._grid, left >= floor, self._radius))
            for part in self._between_jumps(chained(strokes, strokes[0][0])) if strokes else ():
                for share in _evenly(part, hands_for(self._sweeps.seconds(part), aircraft)):
                    gains = np.array([self._grid.collect(left, *stroke, self._radius) for stroke in share])
                    lengths = np.array([abs(end - start) + self._radius for start, end in share])
                    seconds, middles = self._sweeps.seconds(share), (lengths.cumsum() - lengths / 2) / lengths.sum()
                    if probability := float(gains.sum()):
                        yield _Job(share, probability, seconds, seconds * float(gains @ middles) / probability)

    def _between_jumps(self, chain: list[Stroke]) -> list[list[Stroke]]:
        jumps = sorted(((abs(b[0] - a[1]), n) for n, (a, b) in enumerate(pairwise(chain), 1)), reverse=True)
        cuts = sorted(n for length, n in jumps[:_MOST_JUMPS] if length > _JUMP * self._radius)
        return [chain[first:end] for first, end in pairwise([0, *cuts, len(chain)])]


def _evenly(chain: list[Stroke], count: int) -> list[list[Stroke]]:
    lengths = np.array([abs(end - start) + 1.0 for start, end in chain])
    owners = ((lengths.cumsum() - lengths / 2) / lengths.sum() * count).astype(int)
    return [chain[first:end] for first, end in pairwise([0, *(np.flatnonzero(np.diff(owners)) + 1), len(chain)])]


class _Plan:
    def __init__(self, starts: Sequence[complex], cruise: float, jobs: list[_Job]) -> None:
        self._starts, self._cruise = starts, cruise
        self.routes: list[list[_Job]] = [[] for _ in starts]
        both_ways = [(job, job.backwards()) for job in sorted(jobs, key=lambda job: -job.probability / job.seconds)]
        for _ in range(1 + _REORDERINGS):
            for ways in both_ways:
                self.routes = [
                    [job for job in route if job is not ways[0] and job is not ways[1]] for route in self.routes
                ]
                self._insert(ways)

    def expected(self) -> float:
        total = 0.0
        for here, route in zip(self._starts, self.routes, strict=True):
            now, ends = 0.0, [here, *(job.strokes[-1][1] for job in route)]
            for job, before in zip(route, ends, strict=False):
                now += self._way(before, job.strokes[0][0]) + job.seconds
                total += job.probability * (now - job.seconds + job.to_find)
        return total

    def _insert(self, ways: tuple[_Job, _Job]) -> None:
        options = []
        for number, route in enumerate(self.routes):
            here, now, later = self._starts[number], 0.0, sum(job.probability for job in route)
            for place in range(len(route) + 1):
                following = route[place].strokes[0][0] if place < len(route) else None
                direct = 0.0 if following is None else self._way(here, following)
                for way, job in enumerate(ways):
                    there = self._way(here, job.strokes[0][0])
                    onward = 0.0 if following is None else self._way(job.strokes[-1][1], following)
                    delay = there + job.seconds + onward - direct
                    options.append((job.probability * (now + there + job.to_find) + later * delay, number, place, way))
                if following is not None:
                    passed = route[place]
                    here, now, later = passed.strokes[-1][1], now + direct + passed.seconds, later - passed.probability
        _, number, place, way = min(options)
        self.routes[number].insert(place, ways[way])

    def _way(self, start: complex, end: complex) -> float:
        return abs(end - start) / self._cruise + _TO_TURN
