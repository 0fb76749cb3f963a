"""Crewed aircraft that pass through, and what their transponders send."""

from math import cos, radians, sin
from typing import NamedTuple

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_mission.faults import Traffic
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec, add
from roost_sim.world.aircraft import Aircraft

_FIRST_ADDRESS = 0xF00000
_ALL_VALID = (
    mavlink.ADSB_FLAGS_VALID_COORDS
    | mavlink.ADSB_FLAGS_VALID_ALTITUDE
    | mavlink.ADSB_FLAGS_VALID_HEADING
    | mavlink.ADSB_FLAGS_VALID_VELOCITY
    | mavlink.ADSB_FLAGS_VALID_CALLSIGN
)
_GEOID = 30.0  # m by which its GPS height, from the ellipsoid, is above that from the sea


class Passer(NamedTuple):
    number: int
    fault: Traffic
    over: Vec  # with its height above the origin

    @classmethod
    def making_for(cls, aircraft: Aircraft, fault: Traffic, number: int) -> "Passer":
        return cls(number, fault, (*aircraft.position[:2], aircraft.level + fault.altitude))

    @property
    def id(self) -> str:
        return f"CREWED{self.number % 100}"

    def position(self, t: float) -> Vec:
        fault, bearing = self.fault, radians(self.fault.bearing)
        return add(self.over, (sin(bearing), cos(bearing), 0.0), fault.speed * (fault.at + fault.warning - t))

    def squitter(self, t: float, frame: Frame, origin_above_sea: float) -> MAVLink_message:
        east, north, up = self.position(t)
        lat, lon = frame.to_global(east, north)
        return mavlink.MAVLink_adsb_vehicle_message(
            ICAO_address=_FIRST_ADDRESS + self.number,
            lat=round(lat * 1e7),
            lon=round(lon * 1e7),
            altitude_type=mavlink.ADSB_ALTITUDE_TYPE_GEOMETRIC,
            altitude=round((up + origin_above_sea + _GEOID) * 1000),
            heading=round((self.fault.bearing + 180) % 360 * 100),
            hor_velocity=round(self.fault.speed * 100),
            ver_velocity=0,
            callsign=self.id.encode(),
            emitter_type=mavlink.ADSB_EMITTER_TYPE_ROTOCRAFT,
            tslc=0,
            flags=_ALL_VALID,
            squawk=7000,
        )
