"""The telemetry of position and battery, which reads the same whatever the firmware."""

from itertools import pairwise
from math import atan2, degrees, hypot

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.frame import Frame
from roost_protocol.vectors import Vec
from roost_sim.autopilot.estimator import Estimator
from roost_sim.autopilot.repeats import Repeated
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.ground import origin_above_sea

_CELLS = 6
_CELL_VOLTS = ((0.0, 3.3), (0.1, 3.65), (0.5, 3.83), (0.8, 4.02), (1.0, 4.2))  # by charge, at rest
_CELL_CURVE = tuple(pairwise(_CELL_VOLTS))
_MEAN_CELL_VOLTS = 3.85
_PACK_OHMS = 0.03
_FLYING_AMPS = 20.0  # the pack's capacity is whatever gives the endurance at this current
_RESTING_AMPS = 0.4
_UNKNOWN = 65535
_INT16 = 32767
_INT32 = 2**31 - 1

_SENSORS = (
    mavlink.MAV_SYS_STATUS_SENSOR_3D_GYRO
    | mavlink.MAV_SYS_STATUS_SENSOR_3D_ACCEL
    | mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG
    | mavlink.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE
    | mavlink.MAV_SYS_STATUS_SENSOR_MOTOR_OUTPUTS
    | mavlink.MAV_SYS_STATUS_SENSOR_BATTERY
)
_POSITIONING = mavlink.MAV_SYS_STATUS_SENSOR_GPS | mavlink.MAV_SYS_STATUS_AHRS
_PRESENT = _SENSORS | _POSITIONING | mavlink.MAV_SYS_STATUS_PREARM_CHECK


class Instruments:
    __slots__ = ("_aircraft", "_elevation", "_estimator", "_fix_time", "_frame", "_statuses")

    def __init__(self, aircraft: Aircraft, estimator: Estimator, frame: Frame, fix_time: float) -> None:
        self._fix_time, self._elevation = fix_time, origin_above_sea(aircraft.ground)
        self._aircraft, self._estimator, self._frame = aircraft, estimator, frame
        self._statuses = Repeated(mavlink.MAVLink_sys_status_message)

    def wind(self, now: float) -> mavlink.MAVLink_message | None:
        """As ArduPilot gives it. It is estimated from drag, so only in the air."""
        east, north = self._aircraft.wind
        message = mavlink.MAVLink_wind_message(degrees(atan2(-east, -north)), hypot(east, north), 0.0)
        return message if self._aircraft.flying else None

    def wind_covariance(self, now: float) -> mavlink.MAVLink_message | None:
        """As PX4 gives it."""
        east, north = self._aircraft.wind
        message = mavlink.MAVLink_wind_cov_message(int(now * 1e6), north, east, 0.0, 0.1, 0.0, 0.0, 0.0, 0.0)
        return message if self._aircraft.flying else None

    def has_fix(self, now: float) -> bool:
        return now >= self._fix_time and self._aircraft.has_gps

    def global_position(self, now: float, home_height: float, heading: int) -> mavlink.MAVLink_message:
        boot_ms = int(now * 1000) & 0xFFFFFFFF
        if now < self._fix_time:
            return mavlink.MAVLink_global_position_int_message(boot_ms, 0, 0, 0, 0, 0, 0, 0, 0)
        x, y, z = self._estimator.position
        lat, lon = self._frame.to_global(x, y)
        east, north, up = self._aircraft.velocity
        if not self._aircraft.has_gps:  # the barometer still gives a height
            lat = lon = east = north = 0.0
        return mavlink.MAVLink_global_position_int_message(
            boot_ms,
            round(lat * 1e7),
            round(lon * 1e7),
            int((self._elevation + z) * 1000),
            int((z - home_height) * 1000),
            int(north * 100),
            int(east * 100),
            int(up * -100),
            heading,
        )

    def home_position(self, now: float, home: Vec) -> mavlink.MAVLink_message | None:
        if now < self._fix_time:
            return None
        x, y, z = home
        lat, lon = self._frame.to_global(x, y)
        place = round(lat * 1e7), round(lon * 1e7), int((self._elevation + z) * 1000)
        return mavlink.MAVLink_home_position_message(*place, y, x, -z, [1, 0, 0, 0], 0, 0, 0, int(now * 1e6))

    def gps(self, now: float) -> mavlink.MAVLink_message:
        boot_us = int(now * 1e6)
        if not self.has_fix(now):
            no_fix = mavlink.GPS_FIX_TYPE_NO_FIX
            return mavlink.MAVLink_gps_raw_int_message(boot_us, no_fix, 0, 0, 0, _UNKNOWN, _UNKNOWN, 0, 0, 0)
        x, y, z = self._estimator.position
        lat, lon = self._frame.to_global(x, y)
        east, north, _ = self._aircraft.velocity
        accuracy = self._aircraft.airframe.accuracy
        return mavlink.MAVLink_gps_raw_int_message(
            time_usec=boot_us,
            fix_type=mavlink.GPS_FIX_TYPE_3D_FIX,
            lat=round(lat * 1e7),
            lon=round(lon * 1e7),
            alt=int((self._elevation + z) * 1000),
            eph=80,
            epv=120,
            vel=int(hypot(east, north) * 100),
            cog=int(degrees(atan2(east, north)) * 100) % 36000,
            satellites_visible=14,
            h_acc=int(accuracy.horizontal * 1000),
            v_acc=int(accuracy.vertical * 1000),
        )

    def system_status(self, now: float, *, checks_pass: bool) -> mavlink.MAVLink_message:
        healthy = _SENSORS
        if self.has_fix(now):
            healthy |= _POSITIONING
        if checks_pass:
            healthy |= mavlink.MAV_SYS_STATUS_PREARM_CHECK
        millivolts, centiamps, percent = self._battery()
        return self._statuses.of(_PRESENT, _PRESENT, healthy, 300, millivolts, centiamps, percent, 0, 0, 0, 0, 0, 0)

    def battery_status(
        self, now: float, state: int = mavlink.MAV_BATTERY_CHARGE_STATE_OK, *, by_cell: bool = False
    ) -> mavlink.MAVLink_message:
        millivolts, centiamps, percent = self._battery()
        cells = [millivolts // _CELLS] * _CELLS if by_cell else [millivolts]
        used = (1 - self._aircraft.shown_charge) * _FLYING_AMPS * self._aircraft.airframe.endurance  # coulombs
        return mavlink.MAVLink_battery_status_message(
            id=0,
            battery_function=mavlink.MAV_BATTERY_FUNCTION_UNKNOWN,
            type=mavlink.MAV_BATTERY_TYPE_UNKNOWN,
            temperature=_INT16,
            voltages=cells + [_UNKNOWN] * (10 - len(cells)),
            current_battery=centiamps,
            current_consumed=min(int(used / 3.6), _INT32),
            energy_consumed=min(int(used * _CELLS * _MEAN_CELL_VOLTS / 100), _INT32),
            battery_remaining=percent,
            charge_state=state,
        )

    def _battery(self) -> tuple[int, int, int]:
        aircraft = self._aircraft
        charge = aircraft.charge
        amps = min(_FLYING_AMPS * aircraft.drain, _INT16 // 100) if aircraft.flying else _RESTING_AMPS
        cell = _CELL_VOLTS[-1][1]
        for (low, low_volts), (high, high_volts) in _CELL_CURVE:
            if charge < high:
                cell = low_volts + (high_volts - low_volts) * (charge - low) / (high - low)
                break
        return int((_CELLS * cell - _PACK_OHMS * amps) * 1000), int(amps * 100), int(aircraft.shown_charge * 100)
