"""The telemetry that every firmware gives in the same way, and how long each part stays good."""

import math
from collections.abc import Callable

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import LatLon
from roost_agent.drivers.latency import Latency
from roost_agent.drivers.transponders import Transponders
from roost_protocol.flight.vectors import XY, ZERO, Vec
from roost_protocol.flight.wind import CALM, air_velocity
from roost_protocol.links.plausibility import FASTEST

_POSITION_LIFE = 1.5  # s
_STATUS_LIFE = 3.0
_GPS_LIFE = 4.0
_WIND_LIFE = 10.0
_WARNING_LIFE = 35.0  # ArduCopter repeats a failing pre-arm check every 30 s
_ESTIMATE_LIFE = 4.0
_FAILING_VARIANCE = 0.8  # as ArduCopter's failsafe has it by default
_COULOMBS_A_MAH = 3.6
_FULL_TURN = 36000
_CRITICAL = mavlink.MAV_BATTERY_CHARGE_STATE_CRITICAL, mavlink.MAV_BATTERY_CHARGE_STATE_EMERGENCY
UNKNOWN = 65535

Taker = Callable[[float, MAVLink_message], None]


class Readings:
    def __init__(self) -> None:
        self.altitude = 0.0  # above sea level
        self.altitude_known = self.status_known = False
        self.home: LatLon | None = None
        self.home_altitude = 0.0
        self.velocity: Vec = ZERO
        self.heading: float | None = None  # degrees
        self.volts: float | None = None
        self.amps: float | None = None
        self.drawn: float | None = None  # coulombs
        self.gives_percentage = self.is_battery_critical = False
        self.latency = Latency()
        self.transponders = Transponders()
        self.clock_fell = False  # the autopilot's clock has gone back; whoever acts on that clears it
        self.sensors_enabled = 0
        self.sensors_healthy = 0
        self._fix: LatLon | None = None
        self._is_lost = False  # both firmwares go on sending a position that they no longer trust
        self._charge: float | None = None
        self._landed: bool | None = None
        self._gps: MAVLink_message | None = None
        self._wind, self._wind_until = CALM, -math.inf
        self._warning = ""
        self._gps_until = self._estimate_until = -math.inf
        self._position_until = self._status_until = self._landed_until = self._warning_until = -math.inf

    @property
    def takers(self) -> dict[int, Taker]:
        """For the kinds of message that call for nothing more than to be read."""
        return {
            mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: self._take_position,
            mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: self._take_count,
            mavlink.MAVLINK_MSG_ID_TIMESYNC: self.latency.take,
            mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT: self._take_estimate,
            mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS: self._take_estimate,
            mavlink.MAVLINK_MSG_ID_HOME_POSITION: self._take_home,
            mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: self._take_gps,
            mavlink.MAVLINK_MSG_ID_WIND: self._take_wind,
            mavlink.MAVLINK_MSG_ID_WIND_COV: self._take_wind,
            mavlink.MAVLINK_MSG_ID_ADSB_VEHICLE: self._take_transponder,
        }

    def take_status(self, now: float, status: MAVLink_message) -> None:
        percent = status.battery_remaining
        self._charge = percent / 100 if 0 <= percent <= 100 else None
        self.gives_percentage |= self._charge is not None
        self.volts = status.voltage_battery / 1000 if 0 < status.voltage_battery < UNKNOWN else None
        self.amps = status.current_battery / 100 if status.current_battery >= 0 else None
        self.sensors_enabled = status.onboard_control_sensors_enabled
        self.sensors_healthy = status.onboard_control_sensors_health
        self._status_until, self.status_known = now - self.latency.excess + _STATUS_LIFE, True

    def take_landed_state(self, now: float, message: MAVLink_message) -> None:
        known = message.landed_state != mavlink.MAV_LANDED_STATE_UNDEFINED
        self._landed = message.landed_state == mavlink.MAV_LANDED_STATE_ON_GROUND if known else None
        self._landed_until = now - self.latency.excess + _STATUS_LIFE

    def take_text(self, now: float, message: MAVLink_message) -> None:
        if message.severity <= mavlink.MAV_SEVERITY_WARNING:
            self._warning, self._warning_until = message.text.strip(), now - self.latency.excess + _WARNING_LIFE

    def _take_position(self, now: float, message: MAVLink_message) -> None:
        lat, lon, velocity = message.lat, message.lon, (message.vy / 100, message.vx / 100, -message.vz / 100)
        # A report that repeated an impossible one would be dropped, and the aircraft would seem silent.
        if not (-90e7 <= lat <= 90e7 and -180e7 <= lon <= 180e7 and math.hypot(*velocity) < FASTEST):
            return
        # An autopilot that has no position yet sends zeros.
        self._fix = (lat / 1e7, lon / 1e7) if lat or lon else None
        self.altitude, self.altitude_known = message.alt / 1000, True
        self.home_altitude = (message.alt - message.relative_alt) / 1000
        self.velocity = velocity
        self.heading = message.hdg / 100 if message.hdg <= _FULL_TURN else None
        self.clock_fell |= self.latency.date(now, message.time_boot_ms)
        self._position_until = now - self.latency.excess + _POSITION_LIFE

    def _take_count(self, now: float, battery: MAVLink_message) -> None:
        if battery.id == 0:
            self.is_battery_critical = battery.charge_state in _CRITICAL
            self.drawn = battery.current_consumed * _COULOMBS_A_MAH if battery.current_consumed >= 0 else None

    def _take_estimate(self, now: float, report: MAVLink_message) -> None:
        self._is_lost, self._estimate_until = _says_lost(report), now - self.latency.excess + _ESTIMATE_LIFE

    def _take_home(self, now: float, home: MAVLink_message) -> None:
        self.home = home.latitude / 1e7, home.longitude / 1e7

    def _take_gps(self, now: float, message: MAVLink_message) -> None:
        self._gps, self._gps_until = message, now - self.latency.excess + _GPS_LIFE

    def _take_wind(self, now: float, message: MAVLink_message) -> None:
        self._wind, self._wind_until = _wind_in(message), now - self.latency.excess + _WIND_LIFE

    def _take_transponder(self, now: float, message: MAVLink_message) -> None:
        if self.altitude_known:
            self.transponders.take(now - self.latency.excess, message, self.altitude)

    @property
    def is_in_breach(self) -> bool:
        return bool(self.sensors_enabled & ~self.sensors_healthy & mavlink.MAV_SYS_STATUS_GEOFENCE)

    def fix(self, now: float) -> tuple[float, float] | None:
        return self._fix if now < self._position_until and not self._is_lost else None

    def is_vouched_for(self, now: float) -> bool:
        """Whether the estimator has lately said how good the position is."""
        return now < self._estimate_until

    def is_known_to_be_lost(self, now: float) -> bool:
        """By the estimator's word or the receiver's, and not by their silence."""
        gps = self.gps(now)
        return (self._is_lost and self.is_vouched_for(now)) or bool(gps and gps.fix_type <= mavlink.GPS_FIX_TYPE_NO_FIX)

    def position_age(self, now: float) -> float:
        return now - self._position_until + _POSITION_LIFE

    def charge(self, now: float) -> float | None:
        return self._charge if now < self._status_until else None

    def has_status(self, now: float) -> bool:
        return now < self._status_until

    def wind(self, now: float) -> XY:
        return self._wind if now < self._wind_until else CALM

    def gps(self, now: float) -> MAVLink_message | None:
        return self._gps if now < self._gps_until else None

    def landed(self, now: float) -> bool | None:
        return self._landed if now < self._landed_until else None

    def flowing(self, now: float) -> bool:
        return (
            now < self._position_until
            and now < self._status_until
            and now < self._landed_until
            and now < self._gps_until
            and now < self._estimate_until
        )

    def explained(self, now: float, problem: str) -> str:
        """With the autopilot's last warning, if that is recent."""
        return f"{problem}: {self._warning}" if now < self._warning_until else problem


def _says_lost(report: MAVLink_message) -> bool:
    """The two messages have the same flags. ArduCopter also gives up a position whose variances are too high."""
    if not report.flags & mavlink.EKF_POS_HORIZ_ABS:
        return True
    if report._header.msgId == mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS:
        return False
    if report.flags & mavlink.EKF_CONST_POS_MODE:
        return True
    velocity, most = report.velocity_variance, _FAILING_VARIANCE
    failing = (velocity >= most) + (velocity >= 2 * most) + (report.pos_horiz_variance >= most)
    return bool(failing + (report.compass_variance >= most) >= 2)


def _wind_in(message: mavlink.MAVLink_message) -> XY:
    if message.get_msgId() == mavlink.MAVLINK_MSG_ID_WIND_COV:
        wind: XY = message.wind_y, message.wind_x
    else:
        known = 0 <= message.speed <= FASTEST and math.isfinite(message.direction)
        wind = air_velocity(message.speed, message.direction) if known else CALM
    return wind if math.hypot(*wind) <= FASTEST else CALM
