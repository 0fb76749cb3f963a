"""The places round a moving tanker, and the routes between them.

The dock is straight below the tanker. The slots trail back to one side, so far apart that an aircraft can stop without
being in the way of those behind it. Under the slots runs a lane, for passing.
"""

import math
from collections.abc import Sequence
from itertools import pairwise, product, takewhile
from typing import NamedTuple

import numpy as np
import shapely
from msgspec import Struct

from roost_coordinator.kernel.smoothing import SAMPLE, as_route, averaged, rounded, sampled
from roost_coordinator.kernel.view import View
from roost_mission.model import Tanker
from roost_mission.service import dock_depth
from roost_protocol.flight.boundary import Points
from roost_protocol.flight.config import CLIMB, DESCENT
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import Vec, raised
from roost_protocol.links.messages import Line

DOCK = -1

_MOST_SLOTS = 6
_BEHIND = 0.6, 0.3, 0.0  # of a slot's distance to the side
_SWINGS = (5, 10, 20, 40, 0)  # samples over which it follows a turn; with none it keeps one bearing
_SPARE = 1.0  # m
_FASTEST_MOVE = 3.5  # m/s
_TOLD = 12.0  # s between the bearings of its line that an order gives


class Place(NamedTuple):
    slot: int
    below: bool = False


class Move(Struct, frozen=True):
    start: Place
    goal: Place
    begins: float
    ends: float


class Formation:
    def __init__(self, tanker: Tanker, cruise: float, view: View) -> None:
        self.track = view.tankers[tanker.id]
        self._loop, self._height = self.track.loop, tanker.altitude - dock_depth(view.mission)
        self._drop, self._pitch = view.layers.spacing.vertical, view.layers.spacing.horizontal + 2.0
        self._rise = dock_depth(view.mission) + self._drop
        self._move_speed = min(_FASTEST_MOVE, max(0.3, (cruise - tanker.speed) / 2))
        legs = np.diff(np.array([complex(*point) for point in self._loop.points]))
        self._bearings = np.unwrap(np.angle(np.append(legs, legs[0])))
        self.passes = self._height - self._drop >= view.layers.floor / 2
        self._fit(cruise - self._move_speed, view)

    def tanker_at(self, t: float) -> Vec:
        return raised(self.track.position(t), self._height)

    @property
    def step_time(self) -> float:
        """From one slot to the next."""
        return self.move(Place(0), Place(DOCK), 0.0).ends

    def move(self, start: Place, goal: Place, earliest: float) -> Move:
        sliding = 1.5 * abs(goal.slot - start.slot) * abs(self._step) / self._move_speed
        seconds = self._drop / (DESCENT if goal.below else CLIMB) if goal.below != start.below else sliding
        begins = math.ceil(earliest / SAMPLE) * SAMPLE
        return Move(start, goal, begins, begins + math.ceil(seconds / SAMPLE) * SAMPLE)

    def route(self, place: Place, moves: Sequence[Move], begins: float, ends: float) -> Route:
        """At a place, which the moves lead to."""
        first = math.floor(begins / SAMPLE)
        times = np.arange(first, math.ceil(ends / SAMPLE) + 1) * SAMPLE
        slots, depths = np.full(times.size, place.slot + 1.0), np.full(times.size, float(place.below))
        for move in moves:
            to_come = np.clip((move.ends - times) / (move.ends - move.begins), 0.0, 1.0)
            slots -= (move.goal.slot - move.start.slot) * to_come**2 * (3 - 2 * to_come)
            depths -= (move.goal.below - move.start.below) * to_come
        centre = rounded(self._loop, first, times.size, self.track.position)
        points = centre + slots * self._step * self._headings(first, times.size)
        return as_route(points, self._height - depths * self._drop, first)

    def line(self, places: Sequence[Place], begins: float, ends: float) -> Line:
        first = math.floor(begins / SAMPLE)
        count = math.ceil(ends / SAMPLE) + 1 - first
        bearings = np.unwrap(np.angle(self._step * self._headings(first, count))).tolist()
        told = range(0, count, round(_TOLD / SAMPLE))
        rise = 0.0 if any(place.slot == DOCK for place in places) else self._rise
        return Line(self._height, tuple(((first + n) * SAMPLE, bearings[n]) for n in told), rise)

    def _fit(self, speed: float, view: View) -> None:
        """The side and the swing that leave room for the most slots, all the way round the tanker's track.

        Their own tracks should not meet in a turn, since one that stopped there would be in another's way. Where zones
        leave no slot, a short queue still forms, and is broken off as it comes to them.
        """
        count, ways = math.ceil(self._loop.ends / SAMPLE) + 2, view.roadmap.widened(1.0)
        centre, choices = rounded(self._loop, 0, count), {}
        for behind, self._swing, side in product(_BEHIND, _SWINGS, (-1j, 1j)):
            step, headings = self._pitch * (side - behind), self._headings(0, count)
            tracks = (centre + step * headings * (slot + 1) for slot in range(_MOST_SLOTS))
            slow = list(takewhile(lambda track: abs(np.diff(track)).max() <= speed * SAMPLE, tracks))
            free = list(takewhile(lambda track: ways.free(track).all(), slow))
            apart = _kept_apart([centre, *free], 2 * view.layers.tube.horizontal + _SPARE)
            choices[step, self._swing] = apart, len(free), min(len(slow), max(len(free), 2))
        self._step, self._swing = max(choices, key=choices.__getitem__)
        keeps_up = np.median(abs(centre - sampled(self._loop.position, 0, count))) <= view.layers.tube.horizontal
        self.slots = choices[self._step, self._swing][2] if keeps_up and self._loop.speed <= speed else 0

    def _headings(self, first: int, count: int) -> Points:
        swing = self._swing
        if not swing:
            return np.full(count, np.exp(1j * self._bearings[0]))
        times = np.arange(first - 2 * swing, first + count + 2 * swing) * SAMPLE * self.track.pace - self.track.lag
        laps, into = np.divmod(times, self._loop.ends)
        legs = np.searchsorted(self._loop.times, into, "right") - 1
        bearings = self._bearings[legs] + laps * (self._bearings[-1] - self._bearings[0])
        headings: Points = np.exp(1j * averaged(averaged(bearings, swing), swing))
        return headings


def _kept_apart(tracks: Sequence[Points], clearance: float) -> int:
    """How many, from the second on, keep that far from the one before."""
    lines = (shapely.linestrings(track.real, track.imag) for track in tracks)
    return len(list(takewhile(lambda pair: pair[0].distance(pair[1]) >= clearance, pairwise(lines))))
