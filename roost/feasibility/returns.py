"""Finds the work from which an autopilot's own return, which is straight and level, goes where no route may."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from roost.feasibility.stints import Stint
from roost_mission.model import Mission
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.terrain import Ground
from roost_protocol.flight.vectors import XY, Vec, flat
from roost_protocol.flight.zones import Ring, Zones

_MOST_SAMPLES = 256  # of one post or one task, for the ceiling

Barrier = Literal["keep_out", "closure", "fence", "ceiling"]
_Test = Callable[[Any], NDArray[np.bool_]]  # which of some shapes meet a barrier


class Crossing(NamedTuple):
    task: str
    post: int | None
    station: str
    barrier: Barrier
    start: XY  # one place from which the return meets it
    height: float = 0.0  # the greatest above the ground, for the ceiling


def crossings(mission: Mission, stints: Iterable[Stint]) -> Iterator[Crossing]:
    """To any pad of the station, since another run may give the work to another aircraft."""
    zones, ground = mission.airspace.zones, ground_of(mission.terrain)
    spots: dict[str, list[XY]] = defaultdict(list)
    for station in mission.all_stations:
        spots[station.id] += station.pads
    pads = {name: _Pads(each, ground) for name, each in spots.items()}
    fixed: dict[Barrier, _Test] = {}
    if zones.keep_outs:
        fixed["keep_out"] = _entering(zones.keep_outs)
    if zones.fence:
        fixed["fence"] = _leaving(zones.fence)
    by_work: dict[tuple[str, int | None, str], list[Stint]] = defaultdict(list)
    for stint in sorted(stints, key=lambda each: each.points):  # so that every run names the same place
        by_work[stint.task, stint.post, stint.station].append(stint)
    for work, own in by_work.items():
        home = pads[own[0].station]
        for barrier, test in fixed.items():
            if start := home.hidden_from(own, test):
                yield Crossing(*work, barrier, start)
        if start := _behind_a_closure(own, home, ground, mission.airspace.ceiling):
            yield Crossing(*work, "closure", start)
        if mission.terrain:
            height, start = _highest(own, home, ground, mission.terrain.spacing)
            if height > mission.airspace.ceiling:
                yield Crossing(*work, "ceiling", start, height)


class _Pads:
    def __init__(self, pads: Sequence[XY], ground: Ground) -> None:
        self._all = np.array(pads)
        self._outline = shapely.get_coordinates(shapely.MultiPoint(pads).convex_hull)
        ends = (*self._all.argmin(axis=0), *self._all.argmax(axis=0))
        self.extremes = {max(pads, key=lambda pad: ground.height(*pad)), *(pads[n] for n in ends)}

    def hidden_from(self, stints: Iterable[Stint], test: _Test) -> XY | None:
        """The returns from a leg to a pad fill a triangle. One shape round all of a leg's spares most legs the rest."""
        legs = np.array([*{(flat(a), flat(b)): None for each in stints for a, b in _legs(each)}], dtype=float)
        for leg in legs[test(_hulls(legs, self._outline))]:
            for pads in (self._outline, self._all):
                if len(hidden := pads[test(_hulls(pads[:, None], leg))]):
                    return _first_hidden(leg, hidden[:1], test)
        return None


def _first_hidden(leg: NDArray[np.float64], pad: NDArray[np.float64], test: _Test) -> XY:
    """By halving, to the metre."""
    start, end = leg
    while math.dist(start, end) > 1:
        middle = (start + end) / 2
        start, end = (start, middle) if test(_hulls(np.array([[start, middle]]), pad))[0] else (middle, end)
    return float(end[0]), float(end[1])


def _legs(stint: Stint) -> Iterable[tuple[Vec, Vec]]:
    return pairwise(stint.points if len(stint.points) > 1 else 2 * stint.points)


def _hulls(groups: NDArray[np.float64], shared: NDArray[np.float64]) -> Any:
    """One for each group of points, round it and the shared points."""
    points = np.concatenate([groups, np.broadcast_to(shared, (len(groups), *shared.shape))], axis=1)
    return shapely.convex_hull(shapely.linestrings(points))


def _entering(rings: Collection[Ring]) -> _Test:
    tree = shapely.STRtree([shapely.Polygon(ring) for ring in rings])
    return lambda shapes: np.isin(np.arange(len(shapes)), tree.query(shapes, predicate="intersects")[0])


def _leaving(fence: Ring) -> _Test:
    inside = shapely.Polygon(fence)
    shapely.prepare(inside)
    return lambda shapes: np.logical_not(shapely.covers(inside, shapes))


def _behind_a_closure(stints: Iterable[Stint], home: _Pads, ground: Ground, ceiling: float) -> XY | None:
    """The owner may set the return as high as the ceiling. Over hills it may be at any height above the ground."""
    by_rings: dict[tuple[Ring, ...], list[Stint]] = defaultdict(list)
    for stint in stints:
        heights = (min(point[2] for point in stint.points), ceiling) if ground.is_flat else (0.0, math.inf)
        if rings := Zones(stint.closures, slabs=stint.slabs).between(*heights).keep_outs:
            by_rings[rings].append(stint)
    return next(filter(None, (home.hidden_from(own, _entering(rings)) for rings, own in by_rings.items())), None)


def _highest(stints: Iterable[Stint], home: _Pads, ground: Ground, spacing: float) -> tuple[float, XY]:
    """How far above the ground a return gets, and where that one starts."""
    cells: dict[tuple[int, int], tuple[float, XY, float]] = {}  # the highest start in each
    for stint in stints:
        for a, b in _legs(stint):
            for east, north, up in np.linspace(a, b, 2 + int(math.dist(a, b) / spacing)).tolist():
                cell = round(east / spacing), round(north / spacing)
                start = ground.height(east, north) + up, (east, north), stint.return_height
                cells[cell] = max(start, cells.get(cell, start))
    starts = sorted(cells.values(), reverse=True)
    return max(
        (max(level, ground.height(*pad) + least) - _lowest(ground, at, pad), at)
        for level, at, least in starts[:: math.ceil(len(starts) / _MOST_SAMPLES)]
        for pad in home.extremes
    )


def _lowest(ground: Ground, start: XY, end: XY) -> float:
    return min(accumulate(ground.rises(start, end), initial=ground.height(*start)))
