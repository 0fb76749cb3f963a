"""Where each tanker is taken to be: on its track, as far behind its timetable as its own autopilot shows."""

import math

import numpy as np

from roost_mission.model import Tanker
from roost_mission.walks import circuit
from roost_protocol.boundary import Floats, nearest_on
from roost_protocol.config import Extent
from roost_protocol.route import Route
from roost_protocol.vectors import XY, Vec, add

TUBE = Extent(12.0, 1.9)  # a tanker within this of where it is taken to be is on its track

_WORTH_CORRECTING = 1.5  # m along the track
_CORRECTING_AFTER = 4.0  # s, for the routes of those that follow it to be revised
_CORRECTING_SPEED = 0.8  # m/s
_SILENCE = 5.0
_STRAYS_FOR = 30.0  # s for which one that is off its track is taken to fly straight on


class TankerTrack:
    def __init__(self, tanker: Tanker) -> None:
        self.tanker, self.loop = tanker, circuit(tanker)
        self.revision = 0
        self.astray: Route | None = None
        self._sighted: float | None = None  # None: it has no autopilot, and keeps its timetable
        self._times, self._lags = [0.0], [0.0]
        self._corners = np.array([complex(*point) for point in self.loop.points])

    def look(self, now: float, seen: tuple[Vec, Vec] | None) -> None:
        """With its position and velocity, if its autopilot has news."""
        if seen and now >= 0:
            self._sight(now, *seen)
        elif self._sighted is None:
            self._sighted = -math.inf

    def trouble(self, now: float) -> str | None:
        """Why nobody may fly close to it."""
        if self._sighted is not None and now - self._sighted > _SILENCE:
            return "its autopilot is not heard"
        return "it is off its track or its altitude" if self.astray else None

    def loop_times(self, times: np.ndarray) -> Floats:
        on_the_loop: Floats = times - np.interp(times, self._times, self._lags)
        return on_the_loop

    def position(self, t: float) -> XY:
        return self.loop.position(float(self.loop_times(np.array([t]))[0]))

    def _sight(self, now: float, position: Vec, velocity: Vec) -> None:
        self._sighted = now
        off_track, lag = self._located(now, complex(*position[:2]), complex(*velocity[:2]))
        error = abs(lag - float(np.interp(now, self._times, self._lags))) * self.tanker.speed
        off_height = abs(position[2] - self.tanker.altitude)
        self.astray = None
        if max(off_track, error) > TUBE.horizontal or off_height > TUBE.vertical:
            self.astray = Route(position, now).to(add(position, velocity, _STRAYS_FOR), now + _STRAYS_FOR)
            if error > TUBE.horizontal:
                self._times, self._lags, self.revision = [now], [lag], self.revision + 1
        elif error > _WORTH_CORRECTING and now >= self._times[-1]:
            begins = now + _CORRECTING_AFTER
            self._times, self._lags = [begins, begins + error / _CORRECTING_SPEED], [self._lags[-1], lag]
            self.revision += 1

    def _located(self, now: float, here: complex, velocity: complex) -> tuple[float, float]:
        """Its distance from the track, and its lag. Where two legs are near, its heading tells which it is on."""
        starts, ends, lap = self._corners[:-1], self._corners[1:], self.loop.ends
        nearest = nearest_on(np.array([here]), starts, ends)
        against = 1 - np.cos(np.angle(velocity) - np.angle(ends - starts))
        leg = int((abs(nearest - here) + against * TUBE.horizontal / 4).argmin())
        lag = now - self.loop.times[leg] - abs(nearest[leg] - starts[leg]) / self.tanker.speed
        return float(abs(nearest[leg] - here)), float(lag - round((lag - self._lags[-1]) / lap) * lap)
