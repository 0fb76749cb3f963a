"""Orders lanes so as to find the subject soonest.

The area falls into patches, each of one probability per cell. Whichever aircraft will be free first takes a turn at
the patch that gives the most probability for each second, the way there included. So all begin on the likeliest ground.
"""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from roost_mission.shapes.patches import as_ground
from roost_tasks.search.grid import Grid, Mask, Window
from roost_tasks.search.spec import Search
from roost_tasks.search.strokes import Stroke, chained, useful
from roost_tasks.search.sweeps import Sweeps

_TURN = 100.0  # s of lanes that an aircraft takes at a time
_MOST_SAMPLES = 4000  # of the cells, by which the way to each patch is measured
_UNLIKELY = 1e-9  # of the highest probability, so that ground with none is still flown, the nearest first


class Likelihood:
    def __init__(self, spec: Search, grid: Grid) -> None:
        self._grid, self._missing = grid, 1 - spec.pass_detects
        self.patches = np.zeros(grid.shape, np.int32)
        self.per_cell = np.zeros(1)  # by patch
        for segment in spec.segments:
            ground = as_ground(segment.ground)
            self._split(*grid.window_of(ground), add=segment.probability * grid.cell**2 / ground.area)
        self.per_cell += _UNLIKELY * self.per_cell.max(initial=_UNLIKELY)
        for earlier in spec.earlier_passes:
            self._split(*grid.window_of(as_ground(earlier)), times=self._missing)

    def note_pass(self, cells: Mask) -> None:
        """They are to be flown again, though a pass has found nothing there."""
        self._split((slice(None), slice(None)), cells, times=self._missing)

    def _split(self, window: Window, inside: Mask, *, add: float = 0.0, times: float = 1.0) -> None:
        old, new = np.unique(self.patches[window][inside], return_inverse=True)
        self.patches[window][inside] = len(self.per_cell) + new
        self.per_cell = np.append(self.per_cell, self.per_cell[old] * times + add)


class Draft:
    """One sharing of the cells that are still wanted."""

    def __init__(
        self, likely: Likelihood, grid: Grid, lanes: Sequence[Stroke], wanted: Mask, radius: float, sweeps: Sweeps
    ) -> None:
        self._grid, self._lanes, self._radius, self._sweeps = grid, lanes, radius, sweeps
        self._wanted, self._patches = wanted.copy(), likely.patches
        cells = np.flatnonzero(wanted)
        cells = cells[np.argsort(likely.patches.flat[cells], kind="stable")]
        self._names, firsts, counts = np.unique(likely.patches.flat[cells], return_index=True, return_counts=True)
        samples = np.union1d(firsts, np.arange(0, len(cells), 1 + len(cells) // _MOST_SAMPLES))
        self._samples, self._firsts = grid.centres(cells[samples]), np.searchsorted(samples, firsts)
        metres = counts * grid.cell**2 / (2 * radius) + np.sqrt(counts) * grid.cell  # with the ends of the lanes
        self._left = metres / sweeps.cruise  # s, by patch
        self._rate = likely.per_cell[self._names] * counts / self._left
        self._strokes: dict[int, list[Stroke]] = {}  # of the patches that have been begun

    def chains(self, starts: Sequence[complex]) -> list[list[Stroke]]:
        """For each aircraft, as much as it can do in one flight. They are in the order of the starts."""
        chains: list[list[Stroke]] = [[] for _ in starts]
        clocks = [(0.0, number) for number in range(len(starts))]
        while clocks and self._left.any():
            spent, number = heapq.heappop(clocks)
            chain = chains[number]
            turn = self._turn(chain[-1][1] if chain else starts[number])
            spent += self._sweeps.seconds([(chain[-1][1],) * 2, *turn] if chain and turn else turn)
            chain += turn
            if not chain or spent < self._sweeps.stay(chain[0][0]):
                heapq.heappush(clocks, (spent, number))
        return [chain for chain in chains if chain]

    def _turn(self, here: complex) -> list[Stroke]:
        way = np.minimum.reduceat(abs(self._samples - here), self._firsts) / self._sweeps.cruise
        patch = int(np.where(self._left > 0, self._rate * self._left / (self._left + way + 1.0), -math.inf).argmax())
        if patch not in self._strokes:
            self._begin(patch)
            return []
        chain, count, seconds = chained(self._strokes[patch], here), 0, 0.0
        while count < len(chain) and seconds < _TURN:
            seconds += abs(chain[count][1] - chain[count][0]) / self._sweeps.cruise
            count += 1
        self._strokes[patch] = chain[count:]
        self._left[patch] *= 1 - count / len(chain)
        return chain[:count]

    def _begin(self, patch: int) -> None:
        """Its lanes see a little of its neighbours too, which then need not be flown there."""
        cells = self._wanted & (self._patches == self._names[patch])
        strokes = self._strokes[patch] = list(useful(self._lanes, self._grid, cells, self._radius))
        passed = self._grid.blank()
        for stroke in strokes:
            self._grid.paint(passed, np.array(stroke), self._radius)
        self._wanted &= ~passed
        self._left[patch] *= bool(strokes)
