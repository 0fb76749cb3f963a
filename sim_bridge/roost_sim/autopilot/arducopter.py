"""ArduCopter as a MAVLink client meets it: what it accepts, refuses and ignores."""

from collections.abc import Callable, Sequence
from math import hypot, inf, isfinite
from random import Random

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.frame import Frame
from roost_protocol.vectors import Vec
from roost_sim.autopilot.copter_flight import CopterFlight, Mode, Phase
from roost_sim.autopilot.estimator import Estimator
from roost_sim.autopilot.instruments import Instruments
from roost_sim.autopilot.port import Port
from roost_sim.autopilot.streams import Streams
from roost_sim.world.aircraft import GROUND_ABOVE_SEA, Aircraft

_ACCEPTED: int = mavlink.MAV_RESULT_ACCEPTED
_DENIED: int = mavlink.MAV_RESULT_DENIED
_UNSUPPORTED: int = mavlink.MAV_RESULT_UNSUPPORTED
_FAILED: int = mavlink.MAV_RESULT_FAILED

_MODES: dict[float, Mode] = {mode.value: mode for mode in Mode}
_UNARMABLE = (Mode.LAND, Mode.RTL, Mode.BRAKE)
_FORCE = 21196
_ABOVE_SEA = (mavlink.MAV_FRAME_GLOBAL_INT, mavlink.MAV_FRAME_GLOBAL)
_ABOVE_HOME = (mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT, mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT)
_IGNORE_POSITION = 0b000111
_IGNORE_VELOCITY = 0b111000
_SANE_SPEED = 1000.0
_SANE_HEIGHT = 100_000.0

Params = Sequence[float]


class ArduCopter:
    def __init__(self, aircraft: Aircraft, frame: Frame, port: Port, random: Random) -> None:
        self.port = port
        self._aircraft, self._frame = aircraft, frame
        self._estimator = Estimator(aircraft, random)
        self._instruments = Instruments(aircraft, self._estimator, frame, fix_time=random.uniform(1.5, 3.0))
        self._flight = CopterFlight(aircraft, self._estimator)
        self._home_is_fixed = False
        self._streams = Streams(
            port,
            {
                mavlink.MAVLINK_MSG_ID_HEARTBEAT: self._heartbeat,
                mavlink.MAVLINK_MSG_ID_SYS_STATUS: self._system_status,
                mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: self._instruments.gps,
                mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: self._global_position,
                mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: self._instruments.battery_status,
                mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: self._landed_state,
            },
        )
        self._streams.repeat(mavlink.MAVLINK_MSG_ID_HEARTBEAT, 1.0, 0.0)
        self._commands: dict[int, Callable[[Params, float], int]] = {
            mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH: lambda params, now: self._switch(Mode.RTL),
            mavlink.MAV_CMD_NAV_LAND: lambda params, now: self._switch(Mode.LAND),
            mavlink.MAV_CMD_NAV_TAKEOFF: self._take_off,
            mavlink.MAV_CMD_DO_SET_MODE: self._set_mode,
            mavlink.MAV_CMD_DO_CHANGE_SPEED: self._change_speed,
            mavlink.MAV_CMD_DO_SET_HOME: self._set_home,
            mavlink.MAV_CMD_COMPONENT_ARM_DISARM: self._arm_or_disarm,
            mavlink.MAV_CMD_SET_MESSAGE_INTERVAL: self._set_interval,
            mavlink.MAV_CMD_REQUEST_MESSAGE: self._request,
        }

    def steer(self, now: float) -> None:
        inbox = self.port.inbox
        while inbox:
            message = inbox.popleft()
            # Not `message.id`: messages with a field of that name hide their kind behind it.
            match message.get_type():
                case "SET_POSITION_TARGET_GLOBAL_INT":
                    self._obey_setpoint(message, now)
                case "COMMAND_LONG":
                    self._obey_command(message, (message.param5, message.param6, message.param7), now)
                case "COMMAND_INT":
                    self._obey_command(message, (message.x / 1e7, message.y / 1e7, message.z), now)
                case "SET_MODE":
                    self._set_mode((message.base_mode, message.custom_mode), now)
        if self._aircraft.armed:
            self._flight.steer(now)

    def observe(self, now: float) -> None:
        if now >= self._streams.due:
            self._estimator.update(now)
            self._streams.send_due(now)
        elif self._aircraft.armed:
            self._estimator.update(now)

    def take_over(self) -> None:
        self._flight.switch(Mode.LOITER)

    def hand_back(self) -> None:
        self._flight.switch(Mode.GUIDED)

    def _obey_setpoint(self, message: mavlink.MAVLink_message, now: float) -> None:
        flight = self._flight
        if flight.mode is not Mode.GUIDED:
            return
        ignored = message.type_mask
        position: Vec | None = self._estimator.position
        if not ignored & _IGNORE_POSITION:
            position = self._locate(message.lat_int / 1e7, message.lon_int / 1e7, message.alt, message.coordinate_frame)
        if position is None:
            flight.hold()
        elif not ignored & _IGNORE_VELOCITY and hypot(message.vx, message.vy, message.vz) < _SANE_SPEED:
            flight.track(position, (message.vy, message.vx, -message.vz), now)
        elif ignored & _IGNORE_VELOCITY and not ignored & _IGNORE_POSITION:
            flight.go_to(position)
        else:
            flight.hold()

    def _locate(self, lat: float, lon: float, height: float, frame: int) -> Vec | None:
        if not (abs(lat) <= 90 and abs(lon) <= 180 and abs(height) < _SANE_HEIGHT):
            return None
        x, y = self._frame.to_local(lat, lon)
        if frame in _ABOVE_SEA:
            return x, y, height - GROUND_ABOVE_SEA
        return (x, y, height + self._flight.home[2]) if frame in _ABOVE_HOME else None

    def _obey_command(self, message: mavlink.MAVLink_message, place: Params, now: float) -> None:
        self._estimator.update(now)
        obey = self._commands.get(message.command)
        params = (message.param1, message.param2, message.param3, message.param4, *place)
        result = obey(params, now) if obey else _UNSUPPORTED
        sender = message.get_srcSystem(), message.get_srcComponent()
        self.port.emit(mavlink.MAVLink_command_ack_message(message.command, result, 0, 0, *sender))

    def _set_mode(self, params: Params, now: float) -> int:
        if not (isfinite(params[0]) and int(params[0]) & mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED):
            return _DENIED
        mode = _MODES.get(params[1])
        return self._refuse("No such mode") if mode is None else self._switch(mode)

    def _switch(self, mode: Mode) -> int:
        self._flight.switch(mode)
        return _ACCEPTED

    def _arm_or_disarm(self, params: Params, now: float) -> int:
        if params[0] == 1:
            return self._arm(now)
        if params[0] != 0:
            return _UNSUPPORTED
        if self._aircraft.flying and params[1] != _FORCE:
            return self._refuse("Disarm: vehicle is flying")
        self._flight.disarm()
        return _ACCEPTED

    def _arm(self, now: float) -> int:
        if self._aircraft.armed:
            return _ACCEPTED
        if problem := self._pre_arm_problem(now):
            return self._refuse(f"PreArm: {problem}")
        if self._flight.mode in _UNARMABLE:
            return self._refuse(f"Arm: {self._flight.mode.name} mode not armable")
        if not self._home_is_fixed:
            self._flight.home = self._estimator.position
        self._flight.arm(now)
        return _ACCEPTED

    def _pre_arm_problem(self, now: float) -> str | None:
        if now < self._instruments.fix_time:
            return "Need Position Estimate"
        return "Battery below minimum arming voltage" if self._aircraft.charge <= 0 else None

    def _take_off(self, params: Params, now: float) -> int:
        aircraft, flight, height = self._aircraft, self._flight, params[6]
        ready = flight.mode is Mode.GUIDED and aircraft.armed and aircraft.state == "ground"
        if not (ready and max(0.0, self._estimator.position[2] - flight.home[2]) < height < _SANE_HEIGHT):
            return _FAILED
        flight.take_off(height, now)
        return _ACCEPTED

    def _change_speed(self, params: Params, now: float) -> int:
        horizontal = params[0] in (mavlink.SPEED_TYPE_AIRSPEED, mavlink.SPEED_TYPE_GROUNDSPEED)
        if not (horizontal and params[1] > 0 and self._flight.mode is Mode.GUIDED):
            return _FAILED
        self._flight.controller.limit_speed(params[1])
        return _ACCEPTED

    def _set_home(self, params: Params, now: float) -> int:
        here = params[0] == 1 or params[4] == params[5] == 0
        home = self._estimator.position if here else self._locate(params[4], params[5], params[6], _ABOVE_SEA[0])
        if home is None or now < self._instruments.fix_time:
            return _FAILED
        self._flight.home, self._home_is_fixed = home, True
        return _ACCEPTED

    def _set_interval(self, params: Params, now: float) -> int:
        kind, microseconds = params[:2]
        if not self._streams.offers(kind) or not (microseconds >= 0 or microseconds == -1):
            return _DENIED
        default = 1.0 if kind == mavlink.MAVLINK_MSG_ID_HEARTBEAT else inf
        interval = inf if microseconds == -1 else microseconds / 1e6 or default
        self._streams.repeat(int(kind), interval, now)
        return _ACCEPTED

    def _request(self, params: Params, now: float) -> int:
        if not self._streams.offers(params[0]):
            return _FAILED
        self._streams.send_once(int(params[0]), now)
        return _ACCEPTED

    def _refuse(self, reason: str) -> int:
        self.port.emit(mavlink.MAVLink_statustext_message(mavlink.MAV_SEVERITY_CRITICAL, reason.encode()))
        return _FAILED

    def _heartbeat(self, now: float) -> mavlink.MAVLink_message:
        aircraft = self._aircraft
        flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mavlink.MAV_MODE_FLAG_STABILIZE_ENABLED
        if aircraft.armed:
            flags |= mavlink.MAV_MODE_FLAG_SAFETY_ARMED
        status = mavlink.MAV_STATE_ACTIVE if aircraft.flying else mavlink.MAV_STATE_STANDBY
        return mavlink.MAVLink_heartbeat_message(
            mavlink.MAV_TYPE_QUADROTOR, mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, flags, int(self._flight.mode), status, 3
        )

    def _system_status(self, now: float) -> mavlink.MAVLink_message:
        return self._instruments.system_status(now, checks_pass=self._pre_arm_problem(now) is None)

    def _global_position(self, now: float) -> mavlink.MAVLink_message:
        return self._instruments.global_position(now, self._flight.home[2])

    def _landed_state(self, now: float) -> mavlink.MAVLink_message:
        if self._aircraft.state == "ground":
            state = mavlink.MAV_LANDED_STATE_ON_GROUND
        elif self._flight.phase is Phase.TAKE_OFF:
            state = mavlink.MAV_LANDED_STATE_TAKEOFF
        elif self._flight.phase is Phase.DESCEND:
            state = mavlink.MAV_LANDED_STATE_LANDING
        else:
            state = mavlink.MAV_LANDED_STATE_IN_AIR
        return mavlink.MAVLink_extended_sys_state_message(mavlink.MAV_VTOL_STATE_MC, state)
