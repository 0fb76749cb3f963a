"""How likely the subject is to be in each cell, given the passes that have found nothing."""

import math

import numpy as np

from roost_mission.shapes.patches import as_ground, ground_of_area
from roost_protocol.flight.boundary import Floats
from roost_tasks.search.grid import Grid, Mask, Window
from roost_tasks.search.spec import Search

_ANYWHERE = 0.03  # is spread over the whole area, so that unlikely ground too is flown in a sensible order
_LEAST_MISSED = 0.05  # by a pass; ground that is asked for again must keep some probability


class Likelihood:
    def __init__(self, spec: Search, grid: Grid) -> None:
        self._missing = max(_LEAST_MISSED, 1 - spec.pass_detects)
        self._patches = np.zeros(grid.shape, np.int32)
        self._per_cell = np.zeros(1)  # by patch
        for segment in spec.segments:
            ground = as_ground(segment.ground)
            self._split(*grid.window_of(ground), add=segment.probability * grid.cell**2 / ground.area)
        self._per_cell += _ANYWHERE * grid.cell**2 / ground_of_area(spec.shape).area
        for earlier in spec.earlier_passes:
            self._split(*grid.window_of(as_ground(earlier)), times=self._missing)

    def note_pass(self, cells: Mask) -> None:
        """They are to be flown again, though a pass has found nothing there."""
        self._split((slice(None), slice(None)), cells, times=self._missing)

    def by_cell(self) -> Floats:
        return self._per_cell[self._patches]

    def bands(self, cells: Mask, ratio: float) -> tuple[float, ...]:
        """The lowest probability in each, the likeliest first. None has probabilities further apart than the ratio."""
        floors: list[float] = []
        top = math.inf
        for level in sorted(self._per_cell[np.flatnonzero(np.bincount(self._patches[cells]))].tolist(), reverse=True):
            if level * ratio < top:
                top = level
                floors.append(level)
            floors[-1] = level
        return tuple(floors)

    def _split(self, window: Window, inside: Mask, *, add: float = 0.0, times: float = 1.0) -> None:
        old, new = np.unique(self._patches[window][inside], return_inverse=True)
        self._patches[window][inside] = len(self._per_cell) + new
        self._per_cell = np.append(self._per_cell, self._per_cell[old] * times + add)
