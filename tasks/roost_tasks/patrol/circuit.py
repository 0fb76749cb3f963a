"""One lap of a patrol as it can be flown now, and which checkpoints a route passes."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from roost_coordinator.kernel.flights.trips import Trip
from roost_coordinator.kernel.view import View
from roost_protocol.flight.paths import Roadmap, ground_track
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, Vec, across, raised
from roost_tasks.patrol.spec import Patrol
from roost_tasks.patrol.turns import rounded

LEAST_WORK = 20.0  # s that are worth a flight
_TRIPS = 48  # places along a lap whose trips are worked out; the rest lie between them
_CUT = 0.2  # of the reach, by which a lap may stray from the line to save turns
_ROUNDED = 0.6  # of the reach less the tube, by which a corner may be cut
_STEP = 0.3  # of the reach, between two samples of a route
_NEW_FLIGHT = 10.0  # s that a flight costs beyond its ways out and back


class Passes(NamedTuple):
    """In order of time."""

    points: NDArray[np.intp]
    times: NDArray[np.float64]

    def between(self, first: float, last: float, delay: float = 0.0) -> "Passes":
        kept = (first < self.times + delay) & (self.times + delay <= last)
        return Passes(self.points[kept], self.times[kept] + delay)


class Checkpoints:
    def __init__(self, spec: Patrol, error: float) -> None:
        """An aircraft surely sees those within `sight` of where it believes itself."""
        self.places, self.sight = spec.checkpoints, spec.reach - error
        self._tree = shapely.STRtree(shapely.points(self.places))

    def near(self, places: NDArray[np.complex128]) -> NDArray[np.intp]:
        """Two rows: the index of a place, and of a checkpoint in sight of it."""
        found: NDArray[np.intp] = self._tree.query(shapely.points(places.real, places.imag), "dwithin", self.sight)
        return found

    def passes(self, route: Route) -> Passes:
        """Each at the middle of the time for which it is in sight."""
        knots, times = ground_track(route), _knot_times(route)
        fastest = max((abs(np.diff(knots)) / np.diff(times)).max(initial=0.0), 1.0)
        samples = np.linspace(route.begins, route.ends, 2 + int(route.duration * fastest / (_STEP * self.sight)))
        sample, point = self.near(np.interp(samples, times, knots))
        order = np.lexsort((sample, point))
        sample, point = sample[order], point[order]
        firsts = np.flatnonzero((np.diff(point, prepend=-1) != 0) | (np.diff(sample, prepend=0) > 1))
        if not len(firsts):
            return Passes(point, samples[:0])
        middles = (samples[sample[firsts]] + samples[np.maximum.reduceat(sample, firsts)]) / 2
        in_turn = np.argsort(middles, kind="stable")
        return Passes(point[firsts][in_turn], middles[in_turn])


class Circuit:
    """A loop begins where it is nearest to a station. A short open line is flown there and back, as a loop."""

    def __init__(self, spec: Patrol, checkpoints: Checkpoints, stands: Sequence[XY], view: View) -> None:
        self._height = min(spec.altitude, view.layers.lid)
        self.navigator = min((each.navigator for each in view.fleet.values()), key=lambda each: each.cruise)
        corners, self.is_loop = _corners(spec, stands, view), spec.is_loop
        self._lay(corners, checkpoints, spec.every, view)
        if not (spec.is_loop or spec.unpredictable) and 0 < self.lap < min(self.overheads, default=0.0):
            self.is_loop = True
            self._lay([*corners, *corners[-2::-1]], checkpoints, spec.every, view)

    def route(self, first: float, last: float) -> Route:
        """From rest at time 0 to rest, between two times of the lap. A loop's may be in later laps."""
        begins, ends = sorted(map(self._metres_at, (first, last)))
        length = float(self._along[-1]) or 1.0
        turns = (self._along[:-1] + length * np.arange(ceil(ends / length) + 1)[:, None]).ravel()
        marks = np.array([begins, *turns[(turns > begins + 1) & (turns < ends - 1)], ends])
        places = np.interp(marks % length if self.is_loop else marks, self._along, self.corners).tolist()
        way = [(each.real, each.imag, self._height) for each in (places if first <= last else places[::-1])]
        return self.navigator.paced(way, "work")

    def time_nearest(self, place: XY) -> float:
        """In the lap."""
        line = shapely.linestrings(self.corners.real, self.corners.imag)
        return float(np.interp(line.project(shapely.Point(place)), self._knots_along, self._knot_times))

    def _metres_at(self, t: float) -> float:
        laps, rest = divmod(t, self.lap) if self.is_loop and self.lap else (0, t)
        return float(laps * self._along[-1] + np.interp(rest, self._knot_times, self._knots_along))

    def _lay(self, corners: Sequence[XY], checkpoints: Checkpoints, every: float, view: View) -> None:
        lap = self.navigator.paced([raised(corner, self._height) for corner in corners], "work")
        self.corners = np.array([complex(*corner) for corner in corners])
        self._along, self._knots_along, self._knot_times = (
            _along(self.corners),
            _along(ground_track(lap)),
            _knot_times(lap),
        )
        self.lap, self.passes = lap.duration, checkpoints.passes(lap)
        self.order: tuple[list[int], list[float]] = self.passes.points.tolist(), self.passes.times.tolist()
        moments = np.linspace(0.0, lap.duration, _TRIPS).tolist()
        sampled = ((t, self._trip(lap.position(t), every, view)) for t in moments)
        times, trips = zip(*[(t, trip) for t, trip in sampled if trip] or [(0.0, Trip(0, 0, 0, 0))], strict=True)

        def at_each_pass(values: list[float]) -> list[float]:
            return list(np.interp(self.passes.times, times, values).tolist())

        self.outs, self.backs = at_each_pass([each.out for each in trips]), at_each_pass([each.back for each in trips])
        self.overheads = at_each_pass([each.out + each.back + _NEW_FLIGHT for each in trips])
        self.flight = min(each.out + each.stay + each.back for each in trips)  # the longest
        self.by_tanker = any(each.by_tanker for each in trips)
        self.recharge = max(each.recharge for each in trips if each.by_tanker == self.by_tanker)

    def _trip(self, point: Vec, every: float, view: View) -> Trip | None:
        """Where one aircraft can fly the lap and be charged for the next, a tanker would only split the lap."""
        way = view.usual_trip(point)
        is_enough = way and self.lap <= way.stay and way.out + self.lap + way.back + way.recharge <= every
        return way if is_enough else view.repeated_trip(point)


def stands_for(checkpoints: Checkpoints, ways: Roadmap) -> list[XY | None]:
    """From where each can be seen: itself, or the nearest place that is open."""
    is_free = ways.free(np.array([complex(*place) for place in checkpoints.places])).tolist()
    found = (
        place if free else ways.nearest_free(place) for place, free in zip(checkpoints.places, is_free, strict=True)
    )
    return [
        stand if stand and across(stand, place) < checkpoints.sight - 1 else None
        for stand, place in zip(found, checkpoints.places, strict=True)
    ]


def _corners(spec: Patrol, stands: Sequence[XY], view: View) -> list[XY]:
    if spec.is_loop:
        homes = {view.station(aircraft).at for aircraft in view.fleet.values()}
        first = min(range(len(stands)), key=lambda n: min(across(stands[n], home) for home in homes))
        stands = [*stands[first:], *stands[: first + 1]]
    turns = shapely.LineString([*stands, stands[-1]]).simplify(_CUT * spec.reach - 1, preserve_topology=False).coords
    corners, ways = [stands[0]], view.roadmap
    for here, there in pairwise(turns):
        corners += [there] if ways.is_open((here, there)) else (ways.path(here, there) or ())[1:]
    return rounded(corners, set(spec.checkpoints), _ROUNDED * (spec.reach - view.layers.tube.horizontal), ways)


def _along(knots: NDArray[np.complex128]) -> NDArray[np.float64]:
    return np.append(0.0, abs(np.diff(knots)).cumsum())


def _knot_times(route: Route) -> NDArray[np.float64]:
    return np.array([route.begins, *(leg.at for leg in route.legs)])
