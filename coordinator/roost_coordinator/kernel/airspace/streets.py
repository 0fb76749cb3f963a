"""Ways between a pad and open air that pass over no other pad, since a pad's column belongs to its holder."""

import cmath
import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from roost_protocol.flight.boundary import Points, nearest_on
from roost_protocol.flight.paths import ground_track
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY

Street = tuple[XY, ...]  # its turns, from the pad outward

STREETS = 3  # offered for one way, at most

_SPARE = 0.7  # m
_BLOCKS = 12  # half spacings, at most, along a street
_SEEN = 24  # half spacings, within which other pads count
_HEADINGS = np.array([cmath.rect(1.0, n * math.tau / 8) for n in range(8)])
_TURN = 25.0  # m of cruise that a right angle costs
_STRAIGHT: tuple[Street, ...] = ((),)


class Streets:
    def __init__(self, pads: Iterable[XY], tube: float) -> None:
        self._pads = frozenset(pads)
        self._columns: Points = np.array([complex(*pad) for pad in sorted(self._pads)], complex)
        self._clearance = 2 * tube + _SPARE
        self._exits = lru_cache(maxsize=1024)(self._find_exits)
        self._towards = lru_cache(maxsize=8192)(self._find_streets)

    def __call__(self, pad: XY, goal: XY) -> tuple[Street, ...]:
        """The best first. It is the straight line from a place that is no pad, or where the pads leave no way."""
        return self._towards(pad, (round(goal[0]), round(goal[1]))) if pad in self._pads else _STRAIGHT

    def is_over_a_pad(self, route: Route) -> bool:
        """Other than one where it starts or ends."""
        knots = ground_track(route)
        low, high = (
            complex(end(knots.real), end(knots.imag)) + side * self._clearance * (1 + 1j)
            for end, side in ((np.min, -1), (np.max, 1))
        )
        columns = self._columns
        within = (low.real < columns.real) & (columns.real < high.real)
        columns = columns[within & (low.imag < columns.imag) & (columns.imag < high.imag)]
        others = columns[np.minimum(abs(columns - knots[0]), abs(columns - knots[-1])) > _SPARE]
        return not self._clear(knots[:-1], knots[1:], others, -_SPARE).all()

    def _find_exits(self, pad: XY) -> tuple[Points, Points, Points]:
        """The pads round it; and each first turn with each place that a straight street leads to from there."""
        here = complex(*pad)
        others = self._columns[self._columns != here]
        nearest = others[abs(others - here).argmin()] - here if others.size else 1e3
        half = nearest / 2 * max(1.0, 2 * self._clearance / abs(nearest))
        others = others[abs(others - here) < _SEEN * abs(half)]
        turns = here + half * _HEADINGS * np.tile([1, math.sqrt(2)], 4)
        turns = np.append(here, turns[self._clear(np.array([here]), turns, others)])
        steps = (half * _HEADINGS[:, None] * np.arange(1, _BLOCKS + 1)).ravel()
        firsts, lasts = np.repeat(turns, steps.size), (turns[:, None] + steps).ravel()
        is_open = self._clear(firsts, lasts, others)
        return others, np.append(turns, firsts[is_open]), np.append(turns, lasts[is_open])

    def _find_streets(self, pad: XY, goal: XY) -> tuple[Street, ...]:
        here, there, (others, firsts, lasts) = complex(*pad), complex(*goal), self._exits(pad)
        if not others.size:
            return _STRAIGHT
        is_open = self._clear(lasts, np.array([there]), others)
        firsts, lasts = firsts[is_open], lasts[is_open]
        out, along, onward = firsts - here, lasts - firsts, there - lasts
        after_first = np.where(along != 0, along, onward)
        turning = abs(np.angle(after_first * out.conj())) * (out != 0) + abs(np.angle(onward * along.conj())) * (
            along != 0
        )
        costs = abs(out) + abs(along) + abs(onward) + _TURN * turning / (math.pi / 2)
        found: list[Street] = []
        while firsts.size:
            best = costs.argmin()
            first, last = firsts[best], lasts[best]
            found.append(
                tuple((float(turn.real), float(turn.imag)) for turn in dict.fromkeys((first, last)) if turn != here)
            )
            if len(found) == STREETS:
                break
            # The next must leave the pads by another street.
            way = np.array([here, first, last, there])[:, None]
            differs = abs(lasts - nearest_on(lasts, way[:-1], way[1:])).min(axis=0) > self._clearance
            firsts, lasts, costs = firsts[differs], lasts[differs], costs[differs]
        return tuple(found) or _STRAIGHT

    def _clear(self, starts: Points, ends: Points, columns: Points, more: float = 0.0) -> NDArray[np.bool_]:
        gaps = abs(columns[:, None] - nearest_on(columns[:, None], starts, ends))
        return np.asarray((gaps >= self._clearance + more).all(axis=0))


@lru_cache(maxsize=2)
def streets_among(pads: frozenset[XY], tube: float) -> Streets:
    """Dry runs and rehearsals of one site share the streets that have been found."""
    return Streets(pads, tube)
