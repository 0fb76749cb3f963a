"""The edges of the keep-outs and the fence, for asking about many points or lines at once."""

import numpy as np
from numpy.typing import NDArray

from roost_protocol.zones import Zones

Points = NDArray[np.complex128]  # east + north * 1j
Floats = NDArray[np.float64]


def nearest_on(points: Points, starts: Points, ends: Points) -> Points:
    """The nearest point of a line to a point. The arguments broadcast."""
    along = ends - starts
    share = ((points - starts) * along.conj()).real / np.maximum(along.real**2 + along.imag**2, 1e-18)
    return starts + along * np.minimum(np.maximum(share, 0.0), 1.0)


def _side(points: Points, starts: Points, ends: Points) -> Floats:
    return ((points - starts) * (ends - starts).conj()).imag


class Boundary:
    """Each edge runs with open airspace on its left."""

    def __init__(self, zones: Zones) -> None:
        outlines = [ring[::-1] for ring in zones.keep_outs] + ([zones.fence] if zones.fence else [])
        self.rings = [np.array([complex(*corner) for corner in outline]) for outline in outlines]
        self.starts: Points = np.concatenate([np.empty(0, complex), *self.rings])
        self.ends: Points = np.concatenate([np.empty(0, complex), *(np.roll(ring, -1) for ring in self.rings)])
        self._open_winding = 1 if zones.fence else 0

    def is_open(self, points: Points) -> NDArray[np.bool_]:
        """Inside the fence and outside every keep-out. Each keep-out round a point takes one off its winding number."""
        column = points[:, None]
        start_below, end_below = self.starts.imag <= column.imag, self.ends.imag <= column.imag
        left = _side(column, self.starts, self.ends) > 0
        winding = (start_below & ~end_below & left).sum(axis=1) - (~start_below & end_below & ~left).sum(axis=1)
        return np.asarray(winding == self._open_winding)

    def distance(self, points: Points) -> Floats:
        column = points[:, None]
        return np.asarray(abs(column - nearest_on(column, self.starts, self.ends)).min(axis=1, initial=np.inf))

    def clearance(self, starts: Points, ends: Points) -> Floats:
        """For each line, its least distance from any edge."""
        a, b, c, d = starts[:, None], ends[:, None], self.starts, self.ends
        crosses = (_side(a, c, d) * _side(b, c, d) < 0) & (_side(c, a, b) * _side(d, a, b) < 0)
        from_corners = np.where(crosses, 0.0, abs(c - nearest_on(c, a, b))).min(axis=1, initial=np.inf)
        return np.asarray(np.minimum(from_corners, np.minimum(self.distance(starts), self.distance(ends))))
