"""PX4's sensors and motors, over its MAVLink interface for outside simulators."""

import struct
import time
from collections.abc import Sequence
from math import atan2, cos, degrees, hypot, radians, sin
from random import Random
from socket import socket

from pymavlink import mavextra
from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec
from roost_sim.autopilot.battery import battery_of
from roost_sim.sitl.cockpit import CENTRE
from roost_sim.sitl.feed import Feed
from roost_sim.sitl.firmware import Placement, Sticks
from roost_sim.sitl.lines import StreamLine
from roost_sim.sitl.replica import Replica
from roost_sim.world.ground import FLAT_ABOVE_SEA

_CONTROLS = struct.Struct("<Q8x4f")  # of HIL_ACTUATOR_CONTROLS, which comes too often to parse in full
_IMU, _COMPASS, _BAROMETER = 0b111111, 0b111 << 6, 0b1101 << 9
_READINGS_A_TRUTH, _READINGS_A_FIX = 10, 20
_ACCELEROMETER_NOISE, _GYRO_NOISE, _BAROMETER_NOISE = 0.2, 0.01, 0.02  # m/s², rad/s and hPa, from end to end
_COMPASS_NOISE = 0.005  # gauss
_TIME_TO_ANSWER = 2.0  # s of wall time, after which it is taken to have skipped an answer
_MOST_CELLS_TOLD, _UNKNOWN = 10, 0xFFFF


class Px4Wiring:
    step = 0.005

    def __init__(self, bound: socket, feed: Feed, aircraft: Replica, placement: Placement) -> None:
        self.answers = 0
        self.throttles: Sequence[float] = (0.0, 0.0, 0.0, 0.0)
        self._line, self._feed, self._aircraft, self._frame = StreamLine(bound), feed, aircraft, placement.frame
        self._earths_field = _earths_field(placement.frame)
        self._codec = mavlink.MAVLink(None)
        self._gauge = battery_of(aircraft, Random(placement.system), counts_down=False)
        self._random = Random(placement.system).random
        self._unparsed = bytearray()
        self._readings = self._stamp = self._answered = 0
        self._sent_at = 0.0

    def fileno(self) -> int:
        return self._line.fileno()

    def is_waiting(self) -> bool:
        if self.answers and self._answered >= self._stamp:
            return True
        self._parse(self._line.read())
        if self.answers and self._answered >= self._stamp:
            return True
        # While it boots it needs time to pass, and answers nothing.
        patience = _TIME_TO_ANSWER if self.answers else self.step
        return self._line.is_connected and time.monotonic() - self._sent_at > patience

    def sense(self) -> None:
        self._readings += 1
        self._stamp = round(self._readings * self.step * 1e6)
        body, random = self._aircraft.body, self._random
        felt = [each + (random() - 0.5) * _ACCELEROMETER_NOISE for each in body.felt]
        rates = [each + (random() - 0.5) * _GYRO_NOISE for each in body.rates]
        messages, fields, field, pressure = [], _IMU, [0.0, 0.0, 0.0], 0.0
        if self._readings % _READINGS_A_TRUTH == 0:
            north, east, down = body.position
            lat, lon = self._frame.to_global(east, north)
            place = round(lat * 1e7), round(lon * 1e7), round((FLAT_ABOVE_SEA - down) * 1e3)
            messages.append(self._truth(place))
            # A receiver with no fix also says that its speed is unknown, which this message cannot. So it falls silent.
            if self._readings % _READINGS_A_FIX == 0 and self._aircraft.has_gps:
                messages.append(self._fix(place))
            fields |= _COMPASS | _BAROMETER
            field = [each + (random() - 0.5) * _COMPASS_NOISE for each in body.in_its_axes(self._earths_field)]
            pressure = _hectopascals(FLAT_ABOVE_SEA - down) + (random() - 0.5) * _BAROMETER_NOISE
        messages.append(
            mavlink.MAVLink_hil_sensor_message(self._stamp, *felt, *rates, *field, pressure, 0, 0, 15, fields)
        )
        self._line.write(b"".join([message.pack(self._codec) for message in messages]))
        self._sent_at = time.monotonic()

    def sense_slowly(self, sticks: Sticks | None) -> None:
        self._feed.send(self._battery())
        if sticks:
            channels = CENTRE, CENTRE, sticks.throttle, CENTRE, sticks.mode_switch, *[CENTRE] * 13
            self._line.write(mavlink.MAVLink_rc_channels_message(0, 8, *channels, 100).pack(self._codec))

    def close(self) -> None:
        self._line.close()

    def _parse(self, data: bytes) -> None:
        unparsed = self._unparsed
        unparsed += data
        while len(unparsed) > 2:
            head, kind_at = (10, 7) if unparsed[0] == mavlink.PROTOCOL_MARKER_V2 else (6, 5)
            end = head + unparsed[1]
            if len(unparsed) < end + 2:
                return
            if unparsed[kind_at] == mavlink.MAVLINK_MSG_ID_HIL_ACTUATOR_CONTROLS:
                self._answered, *throttles = _CONTROLS.unpack_from(unparsed[head:end].ljust(_CONTROLS.size, b"\0"))
                self.throttles = [each if each > 0 else 0.0 for each in throttles]
                self.answers += 1
            del unparsed[: end + 2]

    def _truth(self, place: tuple[int, int, int]) -> mavlink.MAVLink_message:
        body = self._aircraft.body
        return mavlink.MAVLink_hil_state_quaternion_message(
            self._stamp, body.attitude, *body.rates, *place, *self._centimetres_a_second(), 0, 0, 0, 0, 0
        )

    def _fix(self, place: tuple[int, int, int]) -> mavlink.MAVLink_message:
        north, east, down = self._centimetres_a_second()
        course = round(degrees(atan2(east, north)) * 100) % 36000
        return mavlink.MAVLink_hil_gps_message(
            0, 3, *place, 60, 90, round(hypot(north, east)), north, east, down, course, 14
        )

    def _centimetres_a_second(self) -> list[int]:
        return [round(each * 100) for each in self._aircraft.body.velocity]

    def _battery(self) -> mavlink.MAVLink_message:
        """As a smart battery sends it. PX4's own simulated one is full whenever it is disarmed."""
        gauge, told = self._gauge, min(self._aircraft.pack.cells, _MOST_CELLS_TOLD)
        millivolts = [round(gauge.volts / told * 1e3)] * told + [_UNKNOWN] * (_MOST_CELLS_TOLD - told)
        readings = round(gauge.amps * 100), round(gauge.drawn / 3.6), -1, round(gauge.read_gauge() * 100)
        return mavlink.MAVLink_battery_status_message(0, 0, mavlink.MAV_BATTERY_TYPE_LIPO, 25, millivolts, *readings)


def _earths_field(frame: Frame) -> Vec:
    """North, east and down, in gauss. PX4's own simulated compass can stop on a busy machine."""
    declination, dip, strength = mavextra.get_mag_field_ef(frame.lat, (frame.lon + 180) % 360 - 180)
    level = strength * cos(radians(dip))
    return level * cos(radians(declination)), level * sin(radians(declination)), strength * sin(radians(dip))


def _hectopascals(altitude: float) -> float:
    """In the standard atmosphere."""
    return float(1013.25 * (1 - 2.25577e-5 * altitude) ** 5.25588)
