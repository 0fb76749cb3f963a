"""PX4 as a MAVLink client meets it: what it accepts, refuses and ignores."""

from math import hypot, isfinite
from random import Random

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import ZERO, raised
from roost_sim.autopilot.battery import battery_of
from roost_sim.autopilot.cameras import Px4Camera
from roost_sim.autopilot.commands import ACCEPTED, DENIED, FAILED, FORCE, REJECTED, UNSUPPORTED, Params
from roost_sim.autopilot.gimbal_managers import px4_manager
from roost_sim.autopilot.headroom import Headroom
from roost_sim.autopilot.personality import (
    IGNORE_POSITION,
    IGNORE_VELOCITY,
    IGNORE_YAW,
    PRE_ARM,
    SANE_SPEED,
    Personality,
)
from roost_sim.autopilot.port import Port
from roost_sim.autopilot.px4_failsafes import Px4Failsafes
from roost_sim.autopilot.px4_flight import UNARMABLE, Mode, Px4Flight, custom_mode
from roost_sim.autopilot.px4_parameters import px4_parameters
from roost_sim.autopilot.repeats import Repeated
from roost_sim.autopilot.streams import Streams
from roost_sim.autopilot.uploads import FENCE, RALLY, Manners
from roost_sim.world.aircraft import Aircraft

_RELEASE = (1, 16)
_AUTO = 4
_MODES = {mode.value: mode for mode in Mode}
_WITHOUT_POSITION = (Mode.MANUAL, Mode.STABILIZED, Mode.ALTCTL)
_PILOTED = (*_WITHOUT_POSITION, Mode.POSCTL)
_STANDARD_MODES = {Mode.POSCTL: 1, Mode.RTL: 5, Mode.MISSION: 6, Mode.LAND: 7, Mode.TAKEOFF: 8, Mode.ALTCTL: 4}
_MANNERS = Manners(
    mavlink.MAVLink_mission_request_int_message,
    {FENCE: 63, RALLY: 32},
    ask_again=0.25,
    give_up=5,
    objects_to_wrong_item=False,
    skips_same_fence=True,
)
_PRESETS = {
    mavlink.MAVLINK_MSG_ID_ADSB_VEHICLE: 0.0,
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1.0,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1.0,
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 1.0,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 1.0,
    mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: 2.0,
    mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: 2.0,
    mavlink.MAVLINK_MSG_ID_HOME_POSITION: 2.0,
    mavlink.MAVLINK_MSG_ID_CURRENT_MODE: 2.0,
}
_IGNORE_ACCELERATION = 0b111 << 6


class Px4(Personality):
    """Set up for roost, unless `factory`."""

    _flight: Px4Flight
    CAMERA = Px4Camera
    COASTS = 6.5

    def __init__(
        self,
        aircraft: Aircraft,
        frame: Frame,
        port: Port,
        random: Random,
        *,
        factory: bool = False,
        headroom: Headroom | None = None,
    ) -> None:
        self._battery = battery_of(aircraft, random, counts_down=False)
        parameters = px4_parameters(port, aircraft, headroom, factory=factory)
        super().__init__(aircraft, frame, port, random, parameters, _MANNERS)
        self._settings = parameters.values
        self._gimbal_manager = px4_manager
        self._flight = Px4Flight(aircraft, self._estimator, self._uploads, self._settings)
        self._failsafes = Px4Failsafes(aircraft, self._estimator, self._flight, self._uploads, self._settings)
        self._in_failsafe = False
        self._now = 0.0
        self._estimator_reports = Repeated(mavlink.MAVLink_estimator_status_message)
        self._told_modes = self._flight.mode, self._flight.intended
        self._apply_parameters()
        sources = self._telemetry()
        sources[mavlink.MAVLINK_MSG_ID_BATTERY_STATUS] = self._battery_status
        sources[mavlink.MAVLINK_MSG_ID_CURRENT_MODE] = self._current_mode
        sources[mavlink.MAVLINK_MSG_ID_WIND_COV] = self._wind
        sources[mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS] = self._estimator_status
        self._streams = Streams(port, sources, _PRESETS)
        self._commands = {
            mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH: lambda params, now: self._switch(Mode.RTL, now),
            mavlink.MAV_CMD_NAV_LAND: lambda params, now: self._switch(Mode.LAND, now),
            mavlink.MAV_CMD_NAV_TAKEOFF: self._take_off,
            mavlink.MAV_CMD_DO_SET_MODE: self._set_mode,
            mavlink.MAV_CMD_DO_CHANGE_SPEED: lambda params, now: ACCEPTED,  # OFFBOARD pays it no heed
            mavlink.MAV_CMD_DO_SET_HOME: self._set_home,
            mavlink.MAV_CMD_COMPONENT_ARM_DISARM: self._arm_or_disarm,
            mavlink.MAV_CMD_SET_MESSAGE_INTERVAL: self._set_interval,
            mavlink.MAV_CMD_REQUEST_MESSAGE: self._request,
            mavlink.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES: self._send_version,
        }

    def observe(self, now: float) -> None:
        self._now = now
        if (self._flight.mode, self._flight.intended) != self._told_modes:
            self._streams.hasten(mavlink.MAVLINK_MSG_ID_CURRENT_MODE, now)
        super().observe(now)

    def take_over(self) -> None:
        self._switch(Mode.POSCTL, self._now)

    def hand_back(self) -> None:
        """The sticks stay centred."""

    @property
    def obeys_setpoints(self) -> bool:
        return self._flight.mode is Mode.OFFBOARD

    def _apply_parameters(self) -> None:
        self._flight.tune()

    def _fly(self, now: float) -> None:
        self._choose_mode(now)
        self._flight.steer(now)

    def _choose_mode(self, now: float) -> None:
        action = self._failsafes.action(now)
        if action and not self._in_failsafe:
            self._say("Failsafe activated")
        self._in_failsafe = action is not None
        self._flight.switch(action or self._flight.intended)

    def _hear_heartbeat(self, message: MAVLink_message, now: float) -> None:
        if message.type == mavlink.MAV_TYPE_GCS:
            self._failsafes.gcs_heard = now

    def _obey_setpoint(self, message: MAVLink_message, now: float) -> None:
        ignored, position, velocity = message.type_mask, self._estimator.position, ZERO
        if not ignored & IGNORE_POSITION:
            datum = self._datum(message.coordinate_frame)
            if datum is None:
                self._say(f"invalid coordinate frame {message.coordinate_frame}")
                return
            target = self._locate(message.lat_int / 1e7, message.lon_int / 1e7, message.alt, datum)
            if target is None:
                return
            position = target
        if not ignored & IGNORE_VELOCITY and hypot(message.vx, message.vy, message.vz) < SANE_SPEED:
            velocity = message.vy, message.vx, -message.vz
        elif ignored & IGNORE_POSITION:
            return
        self._failsafes.setpoint_heard = now
        if self._aircraft.armed:
            if self._in_failsafe:
                self._choose_mode(now)
            if self._flight.mode is Mode.OFFBOARD:
                is_told = not ignored & _IGNORE_ACCELERATION and hypot(message.afx, message.afy) < SANE_SPEED
                self._flight.track(position, velocity, (message.afy, message.afx, 0.0) if is_told else ZERO, now)
                if not ignored & IGNORE_YAW and self._aircraft.flying:
                    self.pointing.face(message.yaw, now)

    def _datum(self, frame: int) -> float | None:
        if frame == mavlink.MAV_FRAME_GLOBAL_INT:
            return self._sea_level
        if frame == mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT:
            return self._flight.home[2]
        return self._aircraft.level if frame == mavlink.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT else None

    def _obey_set_mode(self, message: MAVLink_message, now: float) -> None:
        self._set_mode((message.base_mode, message.custom_mode >> 16 & 0xFF, message.custom_mode >> 24), now)

    def _set_mode(self, params: Params, now: float) -> int:
        flags, main, sub = (int(param) & 0xFF if isfinite(param) else 0 for param in params[:3])
        if not flags & mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED:
            return REJECTED
        mode = Mode.MISSION if (main, sub) == (_AUTO, 0) else _MODES.get(custom_mode(main, sub * (main == _AUTO)))
        if mode is not None:
            return self._switch(mode, now)
        # The firmware objects to an unknown kind of AUTO, but takes any other unknown mode as no change.
        return self._refuse("Unsupported auto mode") if main == _AUTO else ACCEPTED

    def _switch(self, mode: Mode, now: float) -> int:
        if self._aircraft.armed and self._obstacle_to(mode, now):
            return self._refuse(f"Switching to {mode.name} is currently not available")
        self._intend(mode)
        return ACCEPTED

    def _intend(self, mode: Mode) -> None:
        self._failsafes.override()
        self._in_failsafe = False
        self._flight.intend(mode)

    def _obstacle_to(self, mode: Mode, now: float) -> str | None:
        if not self._positioning.is_known and mode not in (*_WITHOUT_POSITION, Mode.LAND):
            return "No valid position estimate"
        if mode is Mode.OFFBOARD and self._failsafes.stream_is_lost(now):
            return "No offboard signal"
        return "No valid mission available" if mode is Mode.MISSION else None

    def _pre_arm_problem(self, now: float) -> str | None:
        mode, failsafes = self._flight.mode, self._failsafes
        if mode in UNARMABLE:
            return "Mode not suitable for arming"
        if self._settings["NAV_DLL_ACT"] > 0 and failsafes.link_is_lost(now):
            return "No connection to the GCS"
        if self._aircraft.charge <= 0 or self._aircraft.shown_charge < self._settings["BAT_CRIT_THR"]:
            return "Low battery"
        if self._settings["GF_ACTION"] and failsafes.fence_is_breached():
            return "Vehicle outside geofence"
        return self._obstacle_to(mode, now)

    def _arm_or_disarm(self, params: Params, now: float) -> int:
        if params[0] not in (0, 1):
            return UNSUPPORTED
        if params[0] == self._aircraft.armed:
            return ACCEPTED
        if params[0] == 0:
            if self._aircraft.flying and params[1] != FORCE:
                return self._refuse("Disarming denied: not landed")
            self._flight.disarm()
        elif problem := self._pre_arm_problem(now):
            return self._refuse(f"Arming denied: {problem}")
        else:
            self._failsafes.reset()
            self._in_failsafe = False
            self._flight.arm(now)
        return ACCEPTED

    def _take_off(self, params: Params, now: float) -> int:
        flight, here = self._flight, self._estimator.position
        lat, lon, altitude = params[4:]
        height = altitude + self._sea_level if isfinite(altitude) else here[2] + self._settings["MIS_TAKEOFF_ALT"]
        place = self._locate(lat, lon, 0.0) if isfinite(lat) and isfinite(lon) else here
        if place is None:
            return DENIED
        if height <= here[2]:
            self._say("Already higher than takeoff altitude")
        flight.take_off_to = raised(place, height)
        if flight.mode is Mode.TAKEOFF:
            flight.start_mode()
            return ACCEPTED
        return self._switch(Mode.TAKEOFF, now)

    def _set_home(self, params: Params, now: float) -> int:
        here = params[0] > 0.5
        home = self._estimator.position if here else self._locate(*params[4:])
        if home is None:
            return DENIED
        if not self._positioning.is_known:
            return REJECTED
        self._flight.home, self._flight.home_is_fixed = home, not here
        self._streams.hasten(mavlink.MAVLINK_MSG_ID_HOME_POSITION, now)
        return ACCEPTED

    def _set_interval(self, params: Params, now: float) -> int:
        if params[0] == mavlink.MAVLINK_MSG_ID_HEARTBEAT:
            return FAILED
        return ACCEPTED if self._streams.set_interval(params[0], params[1], now) else FAILED

    def _request(self, params: Params, now: float) -> int:
        return ACCEPTED if self._streams.send_once(params[0], now) else DENIED

    def _refuse(self, reason: str) -> int:
        self._say(reason)
        return REJECTED

    def _version(self, now: float) -> MAVLink_message:
        return self._version_message(_RELEASE, mavlink.MAV_PROTOCOL_CAPABILITY_PARAM_ENCODE_BYTEWISE)

    def _global_position(self, now: float) -> MAVLink_message | None:
        position = super()._global_position(now)
        return position if position and (position.lat or position.lon) else None

    def _system_status(self, now: float) -> MAVLink_message:
        return self._instruments.system_status(now, 0, PRE_ARM * (not self._pre_arm_problem(now)))

    def _estimator_status(self, now: float) -> MAVLink_message:
        return self._estimator_reports.of(0, self._instruments.estimator_flags, 0, 0, 0, 0, 0, 0, 0, 0)

    def _wind(self, now: float) -> MAVLink_message | None:
        return self._instruments.wind_covariance(now) if self._settings["EKF2_DRAG_CTRL"] else None

    def _take_list(self, message: MAVLink_message, now: float) -> None:
        """It holds each new fence against its home, and says only in a text that it has dropped a part."""
        old = self._uploads.fence
        super()._take_list(message, now)
        fence = self._uploads.fence
        if fence is not old and self._positioning.is_known and fence.drop_shapes_against(*self._flight.home[:2]):
            self._say("Geofence invalid, doesn't contain Home position")

    def _battery_status(self, now: float) -> MAVLink_message:
        return self._instruments.battery_status(now, self._failsafes.charge_state(), by_cell=True)

    def _current_mode(self, now: float) -> MAVLink_message:
        mode, intended = self._told_modes = self._flight.mode, self._flight.intended
        return mavlink.MAVLink_current_mode_message(_STANDARD_MODES.get(mode, 0), int(mode), int(intended))

    def _heartbeat(self, now: float) -> MAVLink_message:
        mode = self._flight.mode
        flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mavlink.MAV_MODE_FLAG_STABILIZE_ENABLED
        flags |= mavlink.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED if mode in _PILOTED else mavlink.MAV_MODE_FLAG_AUTO_ENABLED
        if self._aircraft.armed:
            flags |= mavlink.MAV_MODE_FLAG_SAFETY_ARMED
            status = mavlink.MAV_STATE_CRITICAL if self._in_failsafe else mavlink.MAV_STATE_ACTIVE
        else:
            status = mavlink.MAV_STATE_UNINIT if self._pre_arm_problem(now) else mavlink.MAV_STATE_STANDBY
        return self._beats.of(mavlink.MAV_TYPE_QUADROTOR, mavlink.MAV_AUTOPILOT_PX4, flags, int(mode), status, 3)
