"""Where each tanker is taken to be: on its track, at the place and the pace that its own autopilot shows."""

import math

import numpy as np
from msgspec import Struct

from roost_mission.model import Tanker
from roost_mission.service import TANKER_TUBE
from roost_protocol.flight.boundary import nearest_on
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, Vec, add

_WORTH_CORRECTING = 1.5  # m along the track
_PACE_WEIGHT = 0.03  # of one sighting
_SILENCE = 5.0
_STRAYS_FOR = 30.0  # s for which one that is off its track is taken to fly straight on


class Dock(Struct, frozen=True, cache_hash=True):
    places: tuple[Vec, ...]  # where it is, at even times round the loop
    joining: float  # s that a route must allow for getting into the queue, and from there to the dock
    turn: float  # s from one aircraft's docking to the next

    @property
    def height(self) -> float:
        return self.places[0][2]


class TankerTrack:
    def __init__(self, tanker: Tanker) -> None:
        self.tanker, self.loop = tanker, tanker.circuit
        self.revision = 0
        # These two belong to its queue.
        self.dock: Dock | None = None  # None: no aircraft can keep beside it
        self.fills: dict[str, float] = {}  # when each vehicle that timed work will want is expected to be full
        self.astray: Route | None = None
        self._sighted: float | None = None  # None: it has no autopilot, and keeps its timetable
        self.pace, self.lag = 1.0, 0.0  # its time on the loop is pace * t - lag
        self._measured_pace = 1.0
        self._corners = np.array([complex(*point) for point in self.loop.points])

    def look(self, now: float, seen: tuple[Vec, Vec] | None) -> None:
        """With its position and velocity, if its autopilot has news."""
        if seen and now >= 0:
            self._sight(now, *seen)
        elif seen:
            self._sighted = now
        elif self._sighted is None:
            self._sighted = -math.inf

    def is_unheard(self, now: float) -> bool:
        return self._sighted is not None and now - self._sighted > _SILENCE

    def trouble(self, now: float) -> str | None:
        """Why nobody may fly close to it."""
        if self.is_unheard(now):
            return "its autopilot is not heard"
        return "it is off its track or its altitude" if self.astray else None

    def position(self, t: float) -> XY:
        return self.loop.position(self.pace * t - self.lag)

    def _sight(self, now: float, position: Vec, velocity: Vec) -> None:
        self._sighted = now
        pace = min(2.0, max(0.5, math.hypot(*velocity[:2]) / self.tanker.speed))
        self._measured_pace += (pace - self._measured_pace) * _PACE_WEIGHT
        off_track, on_the_loop = self._located(complex(*position[:2]), complex(*velocity[:2]))
        ahead = math.remainder(on_the_loop - (self.pace * now - self.lag), self.loop.ends)
        error, off_height = abs(ahead) * self.tanker.speed, abs(position[2] - self.tanker.altitude)
        self.astray = None
        if max(off_track, error) > TANKER_TUBE.horizontal or off_height > TANKER_TUBE.vertical:
            self.astray = Route(position, now).to(add(position, velocity, _STRAYS_FOR), now + _STRAYS_FOR)
        if error > _WORTH_CORRECTING:
            self.lag += (self._measured_pace - self.pace) * now - ahead
            self.pace, self.revision = self._measured_pace, self.revision + 1

    def _located(self, here: complex, velocity: complex) -> tuple[float, float]:
        """Its distance from the track, and its time on the loop. Where two legs are near, its heading tells which."""
        starts, ends = self._corners[:-1], self._corners[1:]
        nearest = nearest_on(np.array([here]), starts, ends)
        against = 1 - np.cos(np.angle(velocity) - np.angle(ends - starts))
        leg = int((abs(nearest - here) + against * TANKER_TUBE.horizontal / 4).argmin())
        along = float(abs(nearest[leg] - starts[leg]))
        return float(abs(nearest[leg] - here)), self.loop.times[leg] + along / self.tanker.speed
