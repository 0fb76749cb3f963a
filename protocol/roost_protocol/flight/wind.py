"""The winds that routes allow for, and the speeds that they leave."""

import math

from msgspec import Struct

from roost_protocol.flight.vectors import XY

CALM: XY = (0.0, 0.0)


class Winds(Struct, frozen=True):
    """Every wind within `gust` of calm, of `steady`, or of one between. So a wind that drops does no harm."""

    gust: float
    steady: XY = CALM  # the air's velocity

    @property
    def strongest(self) -> float:
        return math.hypot(*self.steady) + self.gust

    def excess(self, wind: XY) -> float:
        """By how much it is outside them; negative if it is inside."""
        (east, north), (x, y) = self.steady, wind
        if self.steady == CALM:
            return math.hypot(x, y) - self.gust
        share = min(1.0, max(0.0, (x * east + y * north) / (east * east + north * north)))
        return math.hypot(x - share * east, y - share * north) - self.gust


def air_velocity(speed: float, bearing: float) -> XY:
    """Of a wind that comes from `bearing` degrees."""
    return -speed * math.sin(math.radians(bearing)), -speed * math.cos(math.radians(bearing))


def made_good(airspeed: float, wind: XY, east: float, north: float) -> float:
    """The ground speed in that direction. A tailwind is not counted on."""
    if wind == CALM or not (length := math.hypot(east, north)):
        return airspeed
    along, across = (wind[0] * east + wind[1] * north) / length, (wind[0] * north - wind[1] * east) / length
    return min(airspeed, along + math.sqrt(airspeed * airspeed - across * across))
