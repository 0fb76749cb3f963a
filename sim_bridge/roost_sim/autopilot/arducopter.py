"""ArduCopter as a MAVLink client meets it: what it accepts, refuses and ignores."""

from math import hypot, inf, isfinite
from random import Random

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec
from roost_sim.autopilot.battery import battery_of
from roost_sim.autopilot.cameras import CopterCamera
from roost_sim.autopilot.commands import ACCEPTED, DENIED, FAILED, FORCE, UNSUPPORTED, Params
from roost_sim.autopilot.copter_fence import CopterFence
from roost_sim.autopilot.copter_flight import CopterFlight, Mode
from roost_sim.autopilot.copter_parameters import CopterParameters
from roost_sim.autopilot.gimbal_managers import copter_manager
from roost_sim.autopilot.headroom import Headroom
from roost_sim.autopilot.personality import (
    IGNORE_POSITION,
    IGNORE_VELOCITY,
    IGNORE_YAW,
    PRE_ARM,
    SANE_HEIGHT,
    SANE_SPEED,
    Personality,
)
from roost_sim.autopilot.port import Port
from roost_sim.autopilot.repeats import Repeated
from roost_sim.autopilot.streams import Streams
from roost_sim.autopilot.uploads import FENCE, RALLY, Manners
from roost_sim.world.aircraft import Aircraft

_MODES: dict[float, Mode] = {mode.value: mode for mode in Mode}
_UNARMABLE = (Mode.LAND, Mode.RTL, Mode.BRAKE)
_WITHOUT_POSITION = (Mode.STABILIZE, Mode.ALT_HOLD, Mode.LAND)
_PILOTED = (Mode.STABILIZE, Mode.ALT_HOLD, Mode.LOITER, Mode.POSHOLD)
_ABOVE_SEA = (mavlink.MAV_FRAME_GLOBAL_INT, mavlink.MAV_FRAME_GLOBAL)
_ABOVE_HOME = (mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT, mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT)
_MANNERS = Manners(
    mavlink.MAVLink_mission_request_message, {FENCE: 84, RALLY: 46}, ask_again=1, give_up=8, objects_to_wrong_item=True
)
_LINK_LOSS_ACTIONS: dict[float, Mode] = {4: Mode.LAND, 5: Mode.LAND, 7: Mode.BRAKE}  # any other returns
_CONTINUE_LANDING, _CONTINUE_PILOTED = 8, 16  # bits of FS_OPTIONS
_BATTERY_ACTIONS: dict[float, Mode] = {1: Mode.LAND, 2: Mode.RTL}
_WATCH_EVERY = 0.5  # s between looks at the link, the battery and the fence


class ArduCopter(Personality):
    """Set up for roost, unless `factory`. `release` decides the parameters' names."""

    _flight: CopterFlight
    _parameters: CopterParameters
    CAMERA = CopterCamera
    COASTS = 8.0

    def __init__(
        self,
        aircraft: Aircraft,
        frame: Frame,
        port: Port,
        random: Random,
        *,
        factory: bool = False,
        release: tuple[int, int] = (4, 6),
        headroom: Headroom | None = None,
    ) -> None:
        self._battery = battery_of(aircraft, random, counts_down=True)
        parameters = CopterParameters(port, release, aircraft.pack, headroom, factory=factory)
        super().__init__(aircraft, frame, port, random, parameters, _MANNERS)
        self._release = release
        self._gimbal_manager = copter_manager
        self._flight = CopterFlight(aircraft, self._estimator, self._uploads)
        self._fence = CopterFence(self._flight, self._uploads)
        self._gcs_heard = inf  # a ground station that was never there is not missed
        self._gcs_was_lost = False
        self._estimator_reports = Repeated(mavlink.MAVLink_ekf_status_report_message)
        self._next_watch, self._critical_at, self._is_critical = 0.0, inf, False
        self._apply_parameters()
        sources = self._telemetry()
        sources[mavlink.MAVLINK_MSG_ID_FENCE_STATUS] = lambda now: self._fence.status(self._estimator.position, now)
        sources[mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT] = self._estimator_status
        sources[mavlink.MAVLINK_MSG_ID_WIND] = self._wind
        self._streams = Streams(port, sources, presets={mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1.0})
        self._commands = {
            mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH: lambda params, now: self._switch(Mode.RTL),
            mavlink.MAV_CMD_NAV_LAND: lambda params, now: self._switch(Mode.LAND),
            mavlink.MAV_CMD_NAV_TAKEOFF: self._take_off,
            mavlink.MAV_CMD_DO_SET_MODE: self._set_mode,
            mavlink.MAV_CMD_DO_CHANGE_SPEED: self._change_speed,
            mavlink.MAV_CMD_DO_SET_HOME: self._set_home,
            mavlink.MAV_CMD_DO_FENCE_ENABLE: self._enable_fence,
            mavlink.MAV_CMD_COMPONENT_ARM_DISARM: self._arm_or_disarm,
            mavlink.MAV_CMD_SET_MESSAGE_INTERVAL: self._set_interval,
            mavlink.MAV_CMD_REQUEST_MESSAGE: self._request,
            mavlink.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES: self._send_version,
            mavlink.MAV_CMD_BATTERY_RESET: self._reset_battery,
        }

    def take_over(self) -> None:
        self._switch(Mode.LOITER)

    def hand_back(self) -> None:
        """The sticks stay centred."""

    @property
    def obeys_setpoints(self) -> bool:
        return self._flight.mode is Mode.GUIDED

    def _apply_parameters(self) -> None:
        self._settings = self._parameters.settings()
        self._flight.tune(self._settings)
        self._fence.tune(self._settings)

    def _fly(self, now: float) -> None:
        if not self._positioning.is_known:
            if self._flight.mode is not Mode.LAND:
                self._fail_safe("EKF Failsafe: changed to LAND Mode", Mode.LAND)
                if self._aircraft.flying:
                    self._flight.pause_landing(now)
        elif now >= self._next_watch:
            self._next_watch = now + _WATCH_EVERY
            self._watch_link(now)
            self._watch_battery(now)
            if self._fence.enabled and (mode := self._fence.action(self._estimator.position, now)):
                self._fail_safe("Fence Breached", mode)
        self._flight.steer(now)

    def _hear_heartbeat(self, message: MAVLink_message, now: float) -> None:
        if message.get_srcSystem() == self._settings["SYSID_MYGCS"]:
            self._gcs_heard = now

    def _gcs_is_lost(self, now: float) -> bool:
        return now - self._gcs_heard > self._settings["FS_GCS_TIMEOUT"] and self._settings["FS_GCS_ENABLE"] != 0

    def _watch_link(self, now: float) -> None:
        lost = self._gcs_is_lost(now)
        if lost and not self._gcs_was_lost:
            mode, options = self._flight.mode, int(self._settings["FS_OPTIONS"])
            goes_on = options & (_CONTINUE_LANDING if mode is Mode.LAND else _CONTINUE_PILOTED * (mode in _PILOTED))
            action = _LINK_LOSS_ACTIONS.get(self._settings["FS_GCS_ENABLE"], Mode.RTL)
            self._fail_safe("GCS Failsafe", mode if goes_on else action)
        self._gcs_was_lost = lost

    def _watch_battery(self, now: float) -> None:
        settings = self._settings
        if self._battery.volts >= settings["BATT_CRT_VOLT"]:
            self._critical_at = inf
        elif now < self._critical_at:
            self._critical_at = min(self._critical_at, now + settings["BATT_LOW_TIMER"])
        elif not self._is_critical:
            self._is_critical = True
            self._fail_safe("Battery Failsafe", _BATTERY_ACTIONS.get(settings["BATT_FS_CRT_ACT"], self._flight.mode))

    def _reset_battery(self, params: Params, now: float) -> int:
        if not (params[0] == 1 and 0 <= params[1] <= 100 and self._battery.reset(params[1] / 100)):
            return FAILED
        self._is_critical = False
        return ACCEPTED

    def _fail_safe(self, cause: str, mode: Mode) -> None:
        self._say(cause)
        if self._aircraft.flying:
            self._flight.switch(mode)
        else:
            self._flight.disarm()

    def _obey_setpoint(self, message: MAVLink_message, now: float) -> None:
        flight = self._flight
        if flight.mode is not Mode.GUIDED:
            return
        ignored = message.type_mask
        position = self._estimator.position if ignored & IGNORE_POSITION else self._target_of(message)
        if position is None:
            flight.hold()
        elif self._fence.enabled and not ignored & IGNORE_POSITION and self._fence.trespass(position):
            return
        elif not ignored & IGNORE_VELOCITY and hypot(message.vx, message.vy, message.vz) < SANE_SPEED:
            flight.track(position, (message.vy, message.vx, -message.vz), now)
        elif ignored & IGNORE_VELOCITY and not ignored & IGNORE_POSITION:
            flight.go_to(position)
        else:
            flight.hold()
        if not ignored & IGNORE_YAW and self._aircraft.flying:
            self.pointing.face(message.yaw, now)

    def _target_of(self, setpoint: MAVLink_message) -> Vec | None:
        lat, lon, frame = setpoint.lat_int / 1e7, setpoint.lon_int / 1e7, setpoint.coordinate_frame
        if frame in _ABOVE_SEA:
            return self._locate(lat, lon, setpoint.alt)
        return self._locate(lat, lon, setpoint.alt, self._flight.home[2]) if frame in _ABOVE_HOME else None

    def _obey_set_mode(self, message: MAVLink_message, now: float) -> None:
        self._set_mode((message.base_mode, message.custom_mode), now)

    def _set_mode(self, params: Params, now: float) -> int:
        if not (isfinite(params[0]) and int(params[0]) & mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED):
            return DENIED
        mode = _MODES.get(params[1])
        return self._refuse("No such mode") if mode is None else self._switch(mode)

    def _switch(self, mode: Mode) -> int:
        if self._aircraft.armed and not self._positioning.is_known and mode not in _WITHOUT_POSITION:
            return self._refuse(f"Mode change to {mode.name} failed: requires position")
        self._flight.switch(mode)
        return ACCEPTED

    def _arm_or_disarm(self, params: Params, now: float) -> int:
        if params[0] == 1:
            return self._arm(now)
        if params[0] != 0:
            return UNSUPPORTED
        if self._aircraft.flying and params[1] != FORCE:
            return self._refuse("Disarm: vehicle is flying")
        self._flight.disarm()
        return ACCEPTED

    def _arm(self, now: float) -> int:
        if self._aircraft.armed:
            return ACCEPTED
        if problem := self._pre_arm_problem(now):
            return self._refuse(f"PreArm: {problem}")
        if self._flight.mode in _UNARMABLE:
            return self._refuse(f"Arm: {self._flight.mode.name} mode not armable")
        self._battery.read_gauge()  # so that it does not set what was charged against what is drawn
        self._flight.arm(now)
        return ACCEPTED

    def _pre_arm_problem(self, now: float) -> str | None:
        needs_position = self._flight.mode not in _WITHOUT_POSITION or self._fence.enabled
        if needs_position and not self._positioning.is_known:
            return "Need Position Estimate"
        if self._is_critical:
            return "Battery failsafe"
        if 0 < self._settings["BATT_LOW_VOLT"] <= self._settings["BATT_CRT_VOLT"]:
            return "Battery 1 voltage failsafe critical >= low"
        if self._aircraft.charge <= 0:
            return "Battery below minimum arming voltage"
        if self._aircraft.armed:
            return None
        if self._gcs_is_lost(now):
            return "GCS failsafe on"
        if self._fence.enabled and not self._fence.present:
            return "Fences enabled, but none selected"
        return "Vehicle outside fence" if self._fence.trespass(self._estimator.position) else None

    def _take_off(self, params: Params, now: float) -> int:
        aircraft, flight, height = self._aircraft, self._flight, params[6]
        ready = flight.mode is Mode.GUIDED and aircraft.armed and aircraft.state == "ground"
        if not (ready and self._estimator.position[2] - flight.home[2] < height < SANE_HEIGHT):
            return FAILED
        flight.take_off(height, now)
        return ACCEPTED

    def _change_speed(self, params: Params, now: float) -> int:
        horizontal = params[0] in (mavlink.SPEED_TYPE_AIRSPEED, mavlink.SPEED_TYPE_GROUNDSPEED)
        if not (horizontal and params[1] > 0 and self._flight.mode is Mode.GUIDED):
            return FAILED
        self._flight.controller.limit_speed(params[1])
        return ACCEPTED

    def _params_of(self, command: MAVLink_message) -> Params:
        """Unlike PX4, it heeds the frame of a new home's altitude."""
        params = super()._params_of(command)
        if command.command == mavlink.MAV_CMD_DO_SET_HOME and getattr(command, "frame", None) in _ABOVE_HOME:
            return (*params[:6], params[6] + self._flight.home[2] - self._sea_level)
        return params

    def _set_home(self, params: Params, now: float) -> int:
        here = params[0] == 1 or params[4] == params[5] == 0
        home = self._estimator.position if here else self._locate(params[4], params[5], params[6])
        if home is None or not self._positioning.is_known:
            return FAILED
        self._flight.home, self._flight.home_is_fixed = home, True
        return ACCEPTED

    def _enable_fence(self, params: Params, now: float) -> int:
        if params[0] not in (0, 1) or (params[0] and not self._fence.present):
            return FAILED
        self._fence.switch(on=bool(params[0]), kinds=int(params[1]) if isfinite(params[1]) else 0)
        return ACCEPTED

    def _set_interval(self, params: Params, now: float) -> int:
        return ACCEPTED if self._streams.set_interval(params[0], params[1], now) else DENIED

    def _request(self, params: Params, now: float) -> int:
        return ACCEPTED if self._streams.send_once(params[0], now) else FAILED

    def _refuse(self, reason: str) -> int:
        self._say(reason)
        return FAILED

    def _version(self, now: float) -> MAVLink_message:
        return self._version_message(self._release, mavlink.MAV_PROTOCOL_CAPABILITY_PARAM_ENCODE_C_CAST)

    def _estimator_status(self, now: float) -> MAVLink_message:
        return self._estimator_reports.of(self._instruments.estimator_flags, 0, 0, 0, 0, 0)

    def _system_status(self, now: float) -> MAVLink_message:
        fence = mavlink.MAV_SYS_STATUS_GEOFENCE * self._fence.enabled
        healthy = PRE_ARM * (not self._pre_arm_problem(now)) | fence * (not self._fence.is_breached)
        return self._instruments.system_status(now, PRE_ARM | fence, healthy)

    def _wind(self, now: float) -> MAVLink_message | None:
        return self._instruments.wind(now) if self._settings["EK3_DRAG_MCOEF"] else None

    def _heartbeat(self, now: float) -> MAVLink_message:
        aircraft = self._aircraft
        flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mavlink.MAV_MODE_FLAG_STABILIZE_ENABLED
        if aircraft.armed:
            flags |= mavlink.MAV_MODE_FLAG_SAFETY_ARMED
        status = mavlink.MAV_STATE_ACTIVE if aircraft.flying else mavlink.MAV_STATE_STANDBY
        if self._gcs_is_lost(now) or (aircraft.armed and (aircraft.is_blind or self._is_critical)):
            status = mavlink.MAV_STATE_CRITICAL
        return self._beats.of(
            mavlink.MAV_TYPE_QUADROTOR, mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, flags, int(self._flight.mode), status, 3
        )
