"""Other aircraft, as the autopilot passes them on from an ADS-B receiver."""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import Sighting
from roost_protocol.flight.vectors import ZERO, Vec

_LIFE = 30.0  # s
_MOST = 256
# A transponder's pressure height assumes the standard atmosphere, and its GPS height may be from the ellipsoid.
_DOUBTS = {mavlink.ADSB_ALTITUDE_TYPE_GEOMETRIC: 50.0, mavlink.ADSB_ALTITUDE_TYPE_PRESSURE_QNH: 200.0}
_ANY_HEIGHT = 10_000.0
_ON_THE_GROUND = (
    mavlink.ADSB_EMITTER_TYPE_EMERGENCY_SURFACE,
    mavlink.ADSB_EMITTER_TYPE_SERVICE_SURFACE,
    mavlink.ADSB_EMITTER_TYPE_POINT_OBSTACLE,
)
_HAS_A_COURSE = mavlink.ADSB_FLAGS_VALID_HEADING | mavlink.ADSB_FLAGS_VALID_VELOCITY


class Transponders:
    def __init__(self) -> None:
        self._latest: dict[int, Sighting] = {}

    def take(self, now: float, message: MAVLink_message, own_altitude: float) -> None:
        lat, lon, flags = message.lat / 1e7, message.lon / 1e7, message.flags
        is_placed = flags & mavlink.ADSB_FLAGS_VALID_COORDS and abs(lat) <= 90 and abs(lon) <= 180
        if not is_placed or message.emitter_type in _ON_THE_GROUND:
            return
        above, doubt = 0.0, _ANY_HEIGHT
        if flags & mavlink.ADSB_FLAGS_VALID_ALTITUDE and message.altitude_type in _DOUBTS:
            above, doubt = message.altitude / 1000 - own_altitude, _DOUBTS[message.altitude_type]
        address = message.ICAO_address
        name = "".join(filter(str.isalnum, message.callsign)) if flags & mavlink.ADSB_FLAGS_VALID_CALLSIGN else ""
        if address in self._latest or len(self._latest) < _MOST:
            seen = name or f"{address:06X}", now - message.tslc, lat, lon, above, _velocity(message), doubt
            self._latest[address] = Sighting(*seen)

    def sightings(self, now: float) -> tuple[Sighting, ...]:
        if not self._latest:
            return ()
        self._latest = {address: each for address, each in self._latest.items() if now < each.at + _LIFE}
        return tuple(self._latest.values())


def _velocity(message: MAVLink_message) -> Vec:
    if message.flags & _HAS_A_COURSE != _HAS_A_COURSE:
        return ZERO
    speed, course = message.hor_velocity / 100, math.radians(message.heading / 100)
    return speed * math.sin(course), speed * math.cos(course), message.ver_velocity / 100
