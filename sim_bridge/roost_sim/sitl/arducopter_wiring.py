"""ArduCopter's sensors and motors, over its JSON interface for outside simulators.

It makes its own GPS, compass, barometer and noise from the true state that it is sent.
"""

import struct
from collections.abc import Sequence
from math import cos, radians
from socket import socket

from roost_sim.sitl.cockpit import CENTRE
from roost_sim.sitl.feed import Feed
from roost_sim.sitl.firmware import Placement, Sticks
from roost_sim.sitl.lines import DatagramLine
from roost_sim.sitl.replica import Replica
from roost_sim.world.pack import Pack

_SERVOS = struct.Struct("<4xI4H")  # the number of its frame, and the first four pulses
_CHANNELS = struct.Struct("<8H")
_RADIO_PORT = 5501
_READING = (
    b'\n{"timestamp":%.10f,"imu":{"gyro":[%.5f,%.5f,%.5f],"accel_body":[%.4f,%.4f,%.4f]},"position":[%.3f,%.3f,%.3f],'
    b'"quaternion":[%.6f,%.6f,%.6f,%.6f],"velocity":[%.3f,%.3f,%.3f],"no_time_sync":1}\n'
)
_NUDGE = 1e-10  # s more in each step, since it rounds each down to a microsecond
_METRES_A_DEGREE = 111_318.845  # on the sphere with which it turns our metres into degrees

# Its simulated power module gives one pin a share of a voltage that we set, and the other a few volts that follow the
# throttle. A huge offset drowns those, so that the scale alone sets the current.
_SENSED_CELLS = 4
_VOLTS_A_PIN_VOLT = 10.1
_PIN_OFFSET = 10_000


def power_module(pack: Pack, charge: float) -> dict[str, float]:
    return {
        "BATT_MONITOR": 4,
        "BATT_VOLT_MULT": _VOLTS_A_PIN_VOLT * pack.cells / _SENSED_CELLS,
        "BATT_AMP_OFFSET": -_PIN_OFFSET,
        **_pack_readings(pack, charge, 0.0),
    }


def _pack_readings(pack: Pack, charge: float, amps: float) -> dict[str, float]:
    """Rounded, since each change is a parameter to set."""
    volts = round(_SENSED_CELLS * pack.cell(charge, amps), 2)
    return {"SIM_BATT_VOLTAGE": volts, "BATT_AMP_PERVLT": round(amps, 1) / _PIN_OFFSET}


class ArduCopterWiring:
    step = 0.0025

    def __init__(self, bound: socket, feed: Feed, aircraft: Replica, placement: Placement) -> None:
        self.answers = 0
        self.throttles: Sequence[float] = (0.0, 0.0, 0.0, 0.0)
        self._line, self._feed, self._aircraft, self._placement = DatagramLine(bound), feed, aircraft, placement
        self._readings = 0
        self._frame = -1

    def fileno(self) -> int:
        return self._line.fileno()

    def is_waiting(self) -> bool:
        if self.answers <= self._readings and len(data := self._line.read_one()) >= _SERVOS.size:
            frame, *pulses = _SERVOS.unpack_from(data)
            if frame != self._frame:  # it repeats itself when kept waiting
                self._frame, self.answers = frame, self.answers + 1
                self.throttles = [pulse / 1000 - 1 if pulse > 1000 else 0.0 for pulse in pulses]
        return self.answers > self._readings

    def sense(self) -> None:
        self._readings += 1
        body, home = self._aircraft.body, self._placement
        north, east, down = body.position
        lat, lon = home.frame.to_global(east, north)
        north = (lat - home.lat) * _METRES_A_DEGREE
        east = ((lon - home.lon + 180) % 360 - 180) * _METRES_A_DEGREE * cos(radians((lat + home.lat) / 2))
        time = self._readings * (self.step + _NUDGE)
        self._line.write(_READING % (time, *body.rates, *body.felt, north, east, down, *body.attitude, *body.velocity))

    def sense_slowly(self, sticks: Sticks | None) -> None:
        aircraft = self._aircraft
        for name, value in _pack_readings(aircraft.pack, aircraft.charge, aircraft.amps).items():
            self._feed.keep(name, value)
        self._feed.keep("SIM_GPS_DISABLE", int(not aircraft.has_gps))
        if sticks:
            channels = CENTRE, CENTRE, sticks.throttle, CENTRE, sticks.mode_switch, CENTRE, CENTRE, CENTRE
            self._line.write(_CHANNELS.pack(*channels), _RADIO_PORT)

    def close(self) -> None:
        self._line.close()
