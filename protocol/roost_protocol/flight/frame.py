"""Latitude and longitude to and from the plane that touches WGS 84 at the mission's origin."""

from math import atan2, cos, degrees, hypot, radians, sin, sqrt

from roost_protocol.flight.vectors import XY

_EQUATOR = 6378137.0
_SQUASH = 1 - 6.69437999014e-3  # one less the eccentricity squared


def _normal_radius(sin_lat: float) -> float:
    return _EQUATOR / sqrt(1 - (1 - _SQUASH) * sin_lat * sin_lat)


class Frame:
    """Within 10 km of the origin, distances from it are true to a centimetre."""

    def __init__(self, lat: float, lon: float) -> None:
        self.lat, self.lon = lat, lon
        self._sin, self._cos = sin(radians(lat)), cos(radians(lat))
        self._east_radius = _normal_radius(self._sin)
        self._north_radius = _SQUASH * self._east_radius**3 / _EQUATOR**2
        self._x, self._z = self._east_radius * self._cos, self._east_radius * _SQUASH * self._sin

    def to_local(self, lat: float, lon: float) -> XY:
        phi, turn = radians(lat), radians(lon - self.lon)
        sin_lat = sin(phi)
        radius = _normal_radius(sin_lat)
        from_axis = radius * cos(phi)
        x, z = from_axis * cos(turn) - self._x, radius * _SQUASH * sin_lat - self._z
        return from_axis * sin(turn), z * self._cos - x * self._sin

    def to_global(self, east: float, north: float) -> tuple[float, float]:
        drop = (east * east / self._east_radius + north * north / self._north_radius) / 2
        x = self._x - north * self._sin - drop * self._cos
        z = self._z + north * self._cos - drop * self._sin
        lon = self.lon + degrees(atan2(east, x))
        return degrees(atan2(z, _SQUASH * hypot(x, east))), (lon + 180) % 360 - 180
