"""The telemetry of position and battery, which reads the same whatever the firmware."""

from math import atan2, degrees, hypot

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec
from roost_sim.autopilot.battery import Battery
from roost_sim.autopilot.estimator import Estimator
from roost_sim.autopilot.positioning import Positioning
from roost_sim.autopilot.repeats import Repeated
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.ground import origin_above_sea

_AGE = 0.25  # s, of a position that is sent four times a second
_MEAN_CELL_VOLTS = 3.85
_UNKNOWN = 65535
_CENTRED = (1500,) * 18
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
_RADIO = mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
_POSITIONING = mavlink.MAV_SYS_STATUS_SENSOR_GPS | mavlink.MAV_SYS_STATUS_AHRS
_INERTIAL = mavlink.EKF_ATTITUDE | mavlink.EKF_VELOCITY_VERT | mavlink.EKF_POS_VERT_ABS
_POSITIONED = mavlink.EKF_VELOCITY_HORIZ | mavlink.EKF_POS_HORIZ_REL | mavlink.EKF_POS_HORIZ_ABS


class Instruments:
    def __init__(
        self, aircraft: Aircraft, estimator: Estimator, positioning: Positioning, battery: Battery, frame: Frame
    ) -> None:
        self._aircraft, self._estimator, self._positioning, self._battery = aircraft, estimator, positioning, battery
        self._frame, self._elevation = frame, origin_above_sea(aircraft.ground)
        self._sensors = _SENSORS | _RADIO * aircraft.airframe.radio
        self._statuses = Repeated(mavlink.MAVLink_sys_status_message)
        self._channels = Repeated(mavlink.MAVLink_rc_channels_message)
        self.last_known: Vec | None = None

    @property
    def estimator_flags(self) -> int:
        """The same bits on both firmwares."""
        return int(_INERTIAL | (_POSITIONED if self._positioning.is_known else mavlink.EKF_CONST_POS_MODE))

    def wind(self, now: float) -> mavlink.MAVLink_message | None:
        """As ArduPilot gives it once it knows the airframe's drag, from which it is estimated in the air."""
        east, north = self._aircraft.wind
        message = mavlink.MAVLink_wind_message(degrees(atan2(-east, -north)), hypot(east, north), 0.0)
        return message if self._aircraft.flying else None

    def wind_covariance(self, now: float) -> mavlink.MAVLink_message | None:
        """As PX4 gives it."""
        east, north = self._aircraft.wind
        message = mavlink.MAVLink_wind_cov_message(int(now * 1e6), north, east, 0.0, 0.1, 0.0, 0.0, 0.0, 0.0)
        return message if self._aircraft.flying else None

    def global_position(
        self, now: float, home_height: float, heading: int, age: float = _AGE
    ) -> mavlink.MAVLink_message:
        """One that has lost its position goes on sending the last, with the barometer's height."""
        boot_ms = int(now * 1000) & 0xFFFFFFFF
        if self.last_known is None:
            return mavlink.MAVLink_global_position_int_message(boot_ms, 0, 0, 0, 0, 0, 0, 0, 0)
        z, (east, north, up) = self._estimator.position[2], self._aircraft.velocity
        if not self._positioning.is_known:
            east = north = 0.0
        lat, lon = self._frame.to_global(self.last_known[0] - east * age, self.last_known[1] - north * age)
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
        if self.last_known is None:
            return None
        x, y, z = home
        lat, lon = self._frame.to_global(x, y)
        place = round(lat * 1e7), round(lon * 1e7), int((self._elevation + z) * 1000)
        return mavlink.MAVLink_home_position_message(*place, y, x, -z, [1, 0, 0, 0], 0, 0, 0, int(now * 1e6))

    def gps(self, now: float) -> mavlink.MAVLink_message:
        boot_us = int(now * 1e6)
        if not self._positioning.has_fix(now):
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

    def channels(self, now: float) -> mavlink.MAVLink_message | None:
        """A simulated pilot only switches modes, so the sticks stay centred."""
        return self._channels.of(0, 18, *_CENTRED, 255) if self._aircraft.airframe.radio else None

    def system_status(self, now: float, checks: int, passed: int) -> mavlink.MAVLink_message:
        """`checks` are the bits that a firmware has besides its sensors', and `passed` the healthy ones."""
        present = self._sensors | _POSITIONING | checks
        healthy = self._sensors | passed | _POSITIONING * self._positioning.has_fix(now)
        return self._statuses.of(present, present, healthy, 300, *self._measure(), 0, 0, 0, 0, 0, 0)

    def battery_status(
        self, now: float, state: int = mavlink.MAV_BATTERY_CHARGE_STATE_OK, *, by_cell: bool = False
    ) -> mavlink.MAVLink_message:
        in_series, used = self._aircraft.pack.cells, self._battery.drawn
        millivolts, centiamps, percent = self._measure()
        told = min(in_series, 10) if by_cell else 1
        cells = [millivolts // told] * told
        return mavlink.MAVLink_battery_status_message(
            id=0,
            battery_function=mavlink.MAV_BATTERY_FUNCTION_UNKNOWN,
            type=mavlink.MAV_BATTERY_TYPE_UNKNOWN,
            temperature=_INT16,
            voltages=cells + [_UNKNOWN] * (10 - len(cells)),
            current_battery=centiamps,
            current_consumed=min(int(used / 3.6), _INT32),
            energy_consumed=min(int(used * in_series * _MEAN_CELL_VOLTS / 100), _INT32),
            battery_remaining=percent,
            charge_state=state,
        )

    def _measure(self) -> tuple[int, int, int]:
        battery = self._battery
        return int(battery.volts * 1000) & 0xFFFF, int(battery.amps * 100), int(battery.read_gauge() * 100)
