"""The wind, which is the same everywhere."""

from math import cos, radians, sin, tau
from random import Random

from roost_mission.model import Wind
from roost_protocol.vectors import XY


def air_velocity(speed: float, bearing: float) -> XY:
    """Of a wind that comes from `bearing` degrees."""
    return -speed * sin(radians(bearing)), -speed * cos(radians(bearing))


class Weather:
    def __init__(self, limit: float, random: Random) -> None:
        self.fault: Wind | None = None
        self._steady = limit * random.uniform(0.4, 0.7)
        self._gust = limit - self._steady
        self._bearing = random.uniform(0, 360)
        self._waves = [(tau / period, random.uniform(0, tau)) for period in (7.0, 23.0, 61.0)]

    def wind(self, now: float) -> XY:
        if self.fault:
            return air_velocity(self.fault.speed, self.fault.bearing)
        quick, slow, veer = [sin(rate * now + phase) for rate, phase in self._waves]
        return air_velocity(self._steady + self._gust * (quick + slow) / 2, self._bearing + 15 * veer)
