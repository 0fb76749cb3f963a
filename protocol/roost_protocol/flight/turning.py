"""The spots at which a path may turn to get round the zones."""

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from roost_protocol.flight.boundary import Points, nearest_on

_MOST_EXACT = 200  # corners; a search takes time with their square
_PLAIN_RING = 32  # corners; one with no more is never made coarser
_FINEST = 0.25  # m


def is_intricate(rings: Sequence[Points]) -> bool:
    return sum(len(ring) for ring in rings if len(ring) > _PLAIN_RING) > _MOST_EXACT


def exact_spots(rings: Sequence[Points], reach: float) -> Points:
    """One for each right angle that a path must turn at each corner that juts out."""
    return np.array([spot for ring in rings for spot in _round(ring, [reach] * len(ring), nooks=False)], complex)


def coarse_spots(rings: Sequence[Points], reach: float, most: int) -> Points:
    """Round outlines of `most` corners, each spot set back by as much as the true outline juts out beside it."""
    plain, intricate = [r for r in rings if len(r) <= _PLAIN_RING], [r for r in rings if len(r) > _PLAIN_RING]
    spots: list[complex] = []
    for ring, kept in zip(intricate, _outlines(intricate, max(most, 8 * len(intricate))), strict=True):
        offsets, chords = _from_chords(ring, kept)
        juts = np.maximum.reduceat(np.where((offsets * chords.conj()).imag > 0, abs(offsets), 0.0), kept)
        spots += _round(ring[kept], (reach + np.maximum(juts, np.roll(juts, 1))).tolist(), nooks=True)
    return np.concatenate([exact_spots(plain, reach), np.array(spots, complex)])


def _round(ring: Points, reaches: Sequence[float], *, nooks: bool) -> Iterator[complex]:
    for before, corner, after, reach in zip(np.roll(ring, 1), ring, np.roll(ring, -1), reaches, strict=True):
        outward = cmath.phase(corner - before) + math.pi / 2
        turn = cmath.phase((after - corner) / (corner - before))
        if turn < 0:
            count = math.ceil(-turn / (math.pi / 2 + 1e-6))
            half = turn / count / 2
            yield from (corner + cmath.rect(reach / math.cos(half), outward + half * (2 * n + 1)) for n in range(count))
        elif nooks:
            yield corner + cmath.rect(reach / max(math.cos(turn / 2), 0.05), outward + turn / 2)


def _outlines(rings: Sequence[Points], most: int) -> list[NDArray[np.intp]]:
    """The corners that Douglas and Peucker's method keeps of each, at the least tolerance that leaves few enough."""
    kept = [np.arange(4) * len(ring) // 4 for ring in rings]
    tolerance = max(float(abs(ring - ring[0]).max()) for ring in rings)
    while tolerance > _FINEST:
        tolerance /= math.sqrt(2)
        finer = [_refined(ring, corners, tolerance, most) for ring, corners in zip(rings, kept, strict=True)]
        if sum(map(len, finer)) > most:
            break
        kept = finer
    return kept


def _refined(ring: Points, kept: NDArray[np.intp], tolerance: float, most: int) -> NDArray[np.intp]:
    while len(kept) <= most:
        errors = abs(_from_chords(ring, kept)[0])
        worst = np.repeat(np.maximum.reduceat(errors, kept), np.diff(kept, append=len(ring)))
        added = np.flatnonzero((errors == worst) & (errors > tolerance))
        if not added.size:
            break
        _, one_each = np.unique(np.searchsorted(kept, added), return_index=True)
        kept = np.union1d(kept, added[one_each])
    return kept


def _from_chords(ring: Points, kept: NDArray[np.intp]) -> tuple[Points, Points]:
    """For each corner, its offset from the chord between the kept ones on either side, and that chord."""
    counts = np.diff(kept, append=len(ring))
    starts, ends = np.repeat(ring[kept], counts), np.repeat(np.roll(ring[kept], -1), counts)
    return ring - nearest_on(ring, starts, ends), ends - starts
