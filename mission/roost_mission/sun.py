"""Sunrise and sunset, from the low-precision formulas for the sun's place. They are right to about a minute."""

from math import acos, asin, atan2, cos, degrees, radians, sin

_DAY = 86400.0
_J2000 = 946728000.0  # noon on 1 January 2000, in Unix time
_HORIZON = radians(-0.833)  # of the sun's centre, as its upper edge is seen through the air


def sun_crosses(midday: float, lat: float, lon: float, *, rising: bool) -> float:
    """On the day round that Unix time. In a polar night both are at noon, and under a midnight sun at midnight."""
    noon = t = midday
    for _ in range(3):
        declination, hour_angle = _place(t, lon)
        noon = t - hour_angle / 360 * _DAY
        noon += round((midday - noon) / _DAY) * _DAY
        tilt = sin(_HORIZON) - sin(radians(lat)) * sin(declination)
        half_day = degrees(acos(max(-1.0, min(1.0, tilt / (cos(radians(lat)) * cos(declination)))))) / 360 * _DAY
        t = noon - half_day if rising else noon + half_day
    return t


def _place(t: float, lon: float) -> tuple[float, float]:
    """Its declination in radians, and its hour angle in degrees."""
    days = (t - _J2000) / _DAY
    anomaly, tilt = radians(357.528 + 0.9856003 * days), radians(23.439 - 4e-7 * days)
    longitude = radians(280.460 + 0.9856474 * days + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly))
    right_ascension = degrees(atan2(cos(tilt) * sin(longitude), cos(longitude)))
    sidereal = 280.46062 + 360.98564737 * days + lon
    return asin(sin(tilt) * sin(longitude)), (sidereal - right_ascension) % 360
