"""The edges of the keep-outs and the fence, for asking about many points or lines at once."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from roost_protocol.flight.zones import Zones

Points = NDArray[np.complex128]  # east + north * 1j
Floats = NDArray[np.float64]

_FEW_EDGES = 64
_BUNDLE = 24  # edges, at most
_PAIRS_AT_ONCE = 16_384
_FAR = 1e12  # m


def nearest_on(points: Points, starts: Points, ends: Points) -> Points:
    """The nearest point of a line to a point. The arguments broadcast."""
    along = ends - starts
    share = ((points - starts) * along.conj()).real / np.maximum(along.real**2 + along.imag**2, 1e-18)
    return starts + along * np.minimum(np.maximum(share, 0.0), 1.0)


def _side(points: Points, starts: Points, ends: Points) -> Floats:
    return ((points - starts) * (ends - starts).conj()).imag


def _distance(points: Points, starts: Points, ends: Points) -> Floats:
    return np.asarray(np.abs(points - nearest_on(points, starts, ends)))


def _from_eastward_ray(offsets: Points) -> Floats:
    """At least. Only the edges that such a ray meets count towards the winding number of its start."""
    return np.asarray(np.maximum(np.abs(offsets.imag), -offsets.real))


def _winding(points: Points, starts: Points, ends: Points) -> NDArray[np.int64]:
    """What the edges along the last axis add to each point's winding number."""
    start_below, end_below = starts.imag <= points.imag, ends.imag <= points.imag
    left = _side(points, starts, ends) > 0
    return np.asarray((start_below & ~end_below & left).sum(axis=1) - (~start_below & end_below & ~left).sum(axis=1))


def _gap(a: Points, b: Points, starts: Points, ends: Points) -> Floats:
    """From each line to the nearest of the edges along the last axis. An edge's end is another's start."""
    crosses = (_side(a, starts, ends) * _side(b, starts, ends) < 0) & (_side(starts, a, b) * _side(ends, a, b) < 0)
    return np.asarray(np.where(crosses, 0.0, _distance(starts, a, b)).min(axis=1, initial=np.inf))


class Boundary:
    """Each edge runs with open airspace on its left.

    Consecutive edges are bundled, each bundle inside a circle, so that a question looks only at the edges near it.
    """

    def __init__(self, zones: Zones) -> None:
        outlines = [ring[::-1] for ring in zones.keep_outs] + ([zones.fence] if zones.fence else [])
        self.rings = [np.array([complex(*corner) for corner in outline]) for outline in outlines]
        self.starts: Points = np.concatenate([np.empty(0, complex), *self.rings])
        self.ends: Points = np.concatenate([np.empty(0, complex), *(np.roll(ring, -1) for ring in self.rings)])
        self._open_winding = 1 if zones.fence else 0
        self._is_small = len(self.starts) <= _FEW_EDGES
        if not self._is_small:
            self._bundle()

    def is_open(self, points: Points) -> NDArray[np.bool_]:
        """Inside the fence and outside every keep-out. Each keep-out round a point takes one off its winding number."""
        column = points[:, None]
        if self._is_small:
            return np.asarray(_winding(column, self.starts, self.ends) == self._open_winding)
        winding = np.zeros(len(points), np.int64)
        among = self._reaching(points, 0.0, eastward=np.inf)
        for rows, starts, ends in self._near(
            len(points), among, lambda part, at: _from_eastward_ray(at - column[part])
        ):
            np.add.at(winding, rows, _winding(column[rows], starts, ends))
        return np.asarray(winding == self._open_winding)

    def points_keep(self, margin: float, points: Points) -> NDArray[np.bool_]:
        """Which points are that far from every edge."""
        column = points[:, None]
        if self._is_small:
            return np.asarray(_distance(column, self.starts, self.ends).min(axis=1, initial=np.inf) >= margin)
        keeps = np.ones(len(points), bool)
        among = self._reaching(points, margin)
        for rows, starts, ends in self._near(len(points), among, lambda part, at: np.abs(column[part] - at) - margin):
            keeps[rows[_distance(column[rows], starts, ends).min(axis=1) < margin]] = False
        return keeps

    def lines_keep(self, margin: float, starts: Points, ends: Points) -> NDArray[np.bool_]:
        """Which lines are that far from every edge. The arguments broadcast."""
        keeps = self.points_keep(margin, starts) & self.points_keep(margin, ends)
        if self._is_small:
            return keeps & (_gap(starts[:, None], ends[:, None], self.starts, self.ends) >= margin)
        a, b = np.broadcast_arrays(starts[:, None], ends[:, None])
        among = self._reaching(np.concatenate([starts, ends]), margin)
        for rows, *edges in self._near(len(a), among, lambda part, at: _distance(at, a[part], b[part]) - margin):
            keeps[rows[_gap(a[rows], b[rows], *edges) < margin]] = False
        return keeps

    def _bundle(self) -> None:
        size = min(_BUNDLE, len(self.starts) // len(self.rings))
        # A ring's last bundle is filled up with edges of no length, at its first corner.
        filled = [np.r_[ring, np.full(-len(ring) % size + 1, ring[0])] for ring in self.rings]
        self._bundled_starts = np.concatenate([ring[:-1] for ring in filled]).reshape(-1, size)
        self._bundled_ends = np.concatenate([ring[1:] for ring in filled]).reshape(-1, size)
        corners = np.hstack([self._bundled_starts, self._bundled_ends[:, -1:]])
        self._centres: Points = corners.mean(axis=1)
        self._radii: Floats = abs(corners - self._centres[:, None]).max(axis=1) + 1e-6
        east, north, radii = self._centres.real, self._centres.imag, self._radii
        self._boxes = east - radii, north - radii, east + radii, north + radii

    def _reaching(self, points: Points, margin: float, eastward: float = 0.0) -> NDArray[np.intp]:
        """The bundles that come within the margin of the box round the points."""
        east, north, (wests, souths, easts, norths) = points.real, points.imag, self._boxes
        return np.flatnonzero(
            (wests <= east.max(initial=-_FAR) + margin + eastward)
            & (easts >= east.min(initial=_FAR) - margin)
            & (souths <= north.max(initial=-_FAR) + margin)
            & (norths >= north.min(initial=_FAR) - margin)
        )

    def _near(
        self, count: int, among: NDArray[np.intp], from_centres: Callable[[slice, Points], NDArray[np.floating]]
    ) -> Iterator[tuple[NDArray[np.intp], Points, Points]]:
        """Pairs of a question and a bundle that may matter to it, in batches that bound the memory."""
        if not among.size:
            return
        step, centres, radii = max(1, _PAIRS_AT_ONCE // len(among)), self._centres[among], self._radii[among]
        for first in range(0, count, step):
            rows, bundles = np.nonzero(from_centres(slice(first, first + step), centres) <= radii)
            if rows.size:
                yield first + rows, self._bundled_starts[among[bundles]], self._bundled_ends[among[bundles]]
