"""What both firmwares do alike on a MAVLink link."""

from abc import ABC, abstractmethod
from random import Random
from typing import ClassVar

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec
from roost_sim.autopilot.battery import Battery
from roost_sim.autopilot.cameras import Camera
from roost_sim.autopilot.commands import ACCEPTED, UNSUPPORTED, Command, Params, acknowledge, params_of
from roost_sim.autopilot.estimator import Estimator
from roost_sim.autopilot.flight import Flight, Phase
from roost_sim.autopilot.gimbal_managers import GIMBAL_COMMANDS, Manager
from roost_sim.autopilot.instruments import Instruments
from roost_sim.autopilot.parameters import Parameters
from roost_sim.autopilot.pointing import Pointing
from roost_sim.autopilot.port import Port
from roost_sim.autopilot.positioning import Positioning
from roost_sim.autopilot.repeats import Repeated
from roost_sim.autopilot.streams import Source, Streams
from roost_sim.autopilot.uploads import Manners, Uploads
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.ground import origin_above_sea

PRE_ARM: int = mavlink.MAV_SYS_STATUS_PREARM_CHECK
IGNORE_POSITION = 0b000111
IGNORE_VELOCITY = 0b111000
IGNORE_YAW = 1 << 10
SANE_SPEED = 1000.0
SANE_HEIGHT = 100_000.0

_CAPABILITIES = (
    mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_COMMAND_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_SET_POSITION_TARGET_GLOBAL_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_MAVLINK2
    | mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
    | mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY
)


class Personality(ABC):
    _flight: Flight
    _streams: Streams
    _commands: dict[int, Command]
    _gimbal_manager: Manager
    _battery: Battery
    CAMERA: ClassVar[type[Camera]]
    COASTS: ClassVar[float]  # s from the loss of its GPS to that of its position

    def __init__(
        self, aircraft: Aircraft, frame: Frame, port: Port, random: Random, parameters: Parameters, manners: Manners
    ) -> None:
        self.port = port
        self.pointing = Pointing()
        self._aircraft, self._frame, self._parameters = aircraft, frame, parameters
        self._sea_level = -origin_above_sea(aircraft.ground)
        self._estimator = Estimator(aircraft, random)
        self._positioning = Positioning(aircraft, random.uniform(0.0, 1.5), self.COASTS)
        self._instruments = Instruments(aircraft, self._estimator, self._positioning, self._battery, frame)
        self.camera = self.CAMERA(aircraft, port, random, self._geotag)
        self._beats = Repeated(mavlink.MAVLink_heartbeat_message)
        self._landed_states = Repeated(mavlink.MAVLink_extended_sys_state_message)
        self._uploads = Uploads(port, frame, manners)

    def steer(self, now: float) -> None:
        inbox = self.port.inbox
        while inbox:
            message = inbox.popleft()
            # Not `message.id`: messages with a field of that name hide their kind behind it.
            kind = message.get_type()
            if kind == "SET_POSITION_TARGET_GLOBAL_INT":
                self._obey_setpoint(message, now)
            elif kind == "HEARTBEAT":
                self._hear_heartbeat(message, now)
            else:
                self._receive(kind, message, now)
        if self._uploads.transfer:
            self._uploads.chase(now)
        if self._aircraft.armed:
            self._fly(now)

    def observe(self, now: float) -> None:
        if self.pointing.is_moving:
            self.pointing.move(now)
        if now >= self._streams.due:
            self._sense(now)
            self._streams.send_due(now)
        elif self._aircraft.armed:
            self._sense(now)

    @abstractmethod
    def _fly(self, now: float) -> None:
        """Runs the failsafes and the flight control of an armed aircraft."""

    @abstractmethod
    def _obey_setpoint(self, message: MAVLink_message, now: float) -> None: ...

    @abstractmethod
    def _hear_heartbeat(self, message: MAVLink_message, now: float) -> None: ...

    @abstractmethod
    def _obey_set_mode(self, message: MAVLink_message, now: float) -> None: ...

    @abstractmethod
    def _apply_parameters(self) -> None: ...

    @abstractmethod
    def _system_status(self, now: float) -> MAVLink_message: ...

    @abstractmethod
    def _heartbeat(self, now: float) -> MAVLink_message: ...

    @abstractmethod
    def _version(self, now: float) -> MAVLink_message: ...

    def _sense(self, now: float) -> None:
        self._estimator.update(now)
        self._positioning.update(now)
        if self._positioning.is_known:
            self._instruments.last_known = self._estimator.position

    def _receive(self, kind: str, message: MAVLink_message, now: float) -> None:
        match kind:
            case "COMMAND_LONG" | "COMMAND_INT" if message.command in GIMBAL_COMMANDS:
                if (result := self._gimbal_manager(self.pointing, message, now)) is not None:
                    acknowledge(self.port, message, result)
            case "COMMAND_LONG" | "COMMAND_INT":
                self._sense(now)
                obey = (
                    self.camera.obey if message.command == self.CAMERA.COMMAND else self._commands.get(message.command)
                )
                acknowledge(self.port, message, obey(self._params_of(message), now) if obey else UNSUPPORTED)
            case "TIMESYNC" if not message.tc1:
                self.port.emit(mavlink.MAVLink_timesync_message(round(now * 1e9) or 1, message.ts1))
            case "SET_MODE":
                self._obey_set_mode(message, now)
            case "PARAM_REQUEST_READ":
                self._parameters.read(message)
            case "PARAM_REQUEST_LIST":
                self._parameters.list_all()
            case "PARAM_SET":
                self._parameters.write(message)
                self._apply_parameters()
            case _:
                self._take_list(message, now)

    def _take_list(self, message: MAVLink_message, now: float) -> None:
        self._uploads.receive(message, now)

    def _params_of(self, command: MAVLink_message) -> Params:
        return params_of(command)

    def _locate(self, lat: float, lon: float, height: float, datum: float | None = None) -> Vec | None:
        """`datum` is the level that `height` counts from: by default, the sea."""
        if not (abs(lat) <= 90 and abs(lon) <= 180 and abs(height) < SANE_HEIGHT):
            return None
        x, y = self._frame.to_local(lat, lon)
        return x, y, height + (self._sea_level if datum is None else datum)

    def _say(self, text: str) -> None:
        self.port.emit(mavlink.MAVLink_statustext_message(mavlink.MAV_SEVERITY_CRITICAL, text.encode()))

    def _send_version(self, params: Params, now: float) -> int:
        self._streams.send_once(mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION, now)
        return ACCEPTED

    def _telemetry(self) -> dict[int, Source]:
        instruments = self._instruments
        return {
            mavlink.MAVLINK_MSG_ID_HEARTBEAT: self._heartbeat,
            mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION: self._version,
            mavlink.MAVLINK_MSG_ID_SYS_STATUS: self._system_status,
            mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: instruments.gps,
            mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: self._global_position,
            mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: instruments.battery_status,
            mavlink.MAVLINK_MSG_ID_RC_CHANNELS: instruments.channels,
            mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: self._landed_state,
            mavlink.MAVLINK_MSG_ID_HOME_POSITION: lambda now: instruments.home_position(now, self._flight.home),
        }

    def _version_message(self, release: tuple[int, int], parameter_encoding: int) -> MAVLink_message:
        version = release[0] << 24 | release[1] << 16 | mavlink.FIRMWARE_VERSION_TYPE_OFFICIAL
        no_hash = [0] * 8
        return mavlink.MAVLink_autopilot_version_message(
            _CAPABILITIES | parameter_encoding, version, 0, 0, 0, no_hash, no_hash, no_hash, 0, 0, self.port.system
        )

    def _global_position(self, now: float) -> MAVLink_message | None:
        return self._instruments.global_position(now, self._flight.home[2], self.pointing.centidegrees)

    def _geotag(self, now: float) -> MAVLink_message:
        return self._instruments.global_position(now, self._flight.home[2], self.pointing.centidegrees, age=0.0)

    def _landed_state(self, now: float) -> MAVLink_message:
        if self._aircraft.state == "ground":
            state = mavlink.MAV_LANDED_STATE_ON_GROUND
        elif self._flight.phase is Phase.TAKE_OFF:
            state = mavlink.MAV_LANDED_STATE_TAKEOFF
        elif self._flight.phase is Phase.DESCEND:
            state = mavlink.MAV_LANDED_STATE_LANDING
        else:
            state = mavlink.MAV_LANDED_STATE_IN_AIR
        return self._landed_states.of(mavlink.MAV_VTOL_STATE_MC, state)
