"""The wind, which is the same everywhere. It keeps to what the mission and its events state, unless a fault blows."""

from math import sin, tau
from random import Random

from roost_mission.faults import Wind
from roost_mission.model import NewWind, NewWindLimit, StatedWind
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.wind import air_velocity

_CHANGE_TAKES = 30.0  # s


class Weather:
    def __init__(self, limit: float, random: Random, stated: StatedWind | None = None) -> None:
        self.fault: Wind | None = None
        self._limit, self._stated = limit, stated
        self._steady_share = random.uniform(0.4, 0.7)
        self._bearing = random.uniform(0, 360)
        self._waves = [(tau / period, random.uniform(0, tau)) for period in (7.0, 23.0, 61.0)]
        self._changed: tuple[float, XY] | None = None  # when, and from what

    def follow(self, now: float, event: NewWind | NewWindLimit) -> None:
        """A higher limit brings no more wind."""
        self._changed = now, self._natural(now)
        if isinstance(event, NewWind):
            self._stated = event.wind
        else:
            self._limit = min(self._limit, event.speed)

    def wind(self, now: float) -> XY:
        return air_velocity(self.fault.speed, self.fault.bearing) if self.fault else self._natural(now)

    def _natural(self, now: float) -> XY:
        quick, slow, veer = [sin(rate * now + phase) for rate, phase in self._waves]
        if stated := self._stated:
            east, north = air_velocity(stated.speed, stated.bearing)
            gust = air_velocity((stated.gusts - stated.speed) * (quick + slow) / 2, stated.bearing + 45 * veer)
            east, north = east + gust[0], north + gust[1]
        else:
            share = self._steady_share + (1 - self._steady_share) * (quick + slow) / 2
            east, north = air_velocity(self._limit * share, self._bearing + 15 * veer)
        if self._changed and (left := 1 - (now - self._changed[0]) / _CHANGE_TAKES) > 0:
            before = self._changed[1]
            return east + left * (before[0] - east), north + left * (before[1] - north)
        return east, north
