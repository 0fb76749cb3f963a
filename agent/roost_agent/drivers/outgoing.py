"""The messages that an agent sends to any autopilot."""

from functools import cache

from msgspec import Struct
from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import LatLon, Setpoint
from roost_protocol.flight.vectors import ZERO

# Neither the vehicle's system id nor a ground station's 255, so that a failsafe can watch the agent alone.
AGENT_SYSTEM = 253
AGENT_COMPONENT: int = mavlink.MAV_COMP_ID_ONBOARD_COMPUTER

_POSITION_AND_VELOCITY = 3520  # a type mask names the fields to ignore
_ACCELERATION, _YAW = 448, 1024


class Command(Struct, frozen=True):
    id: int
    params: tuple[float, ...] = ()
    mode: int | None = None  # the flight mode that it leads to
    place: tuple[LatLon, float] | None = None  # with its altitude above sea level


HOME_HERE = Command(mavlink.MAV_CMD_DO_SET_HOME, (1,))


class Address(Struct, frozen=True):
    """An autopilot."""

    system: int
    component: int

    def command(self, command: Command, confirmation: int) -> MAVLink_message:
        params = command.params + (0.0,) * (7 - len(command.params))
        if command.place is None:
            return self.message(mavlink.MAVLink_command_long_message, command.id, confirmation, *params)
        # COMMAND_LONG's floats would round a position by up to a metre.
        point, altitude = command.place
        fields = (mavlink.MAV_FRAME_GLOBAL, command.id, 0, 0, *params[:4], *scaled(point), altitude)
        return self.message(mavlink.MAVLink_command_int_message, *fields)

    def message(self, kind: type[MAVLink_message], *fields: object) -> MAVLink_message:
        """For any kind whose first two fields are its target."""
        return _from_agent(kind(self.system, self.component, *fields))

    def setpoint(self, setpoint: Setpoint, pad_altitude: float) -> MAVLink_message:
        """Above sea level, since home moves."""
        east, north, up = setpoint.velocity
        heading = setpoint.aim.heading if setpoint.aim else None
        push = setpoint.acceleration
        ignored = _POSITION_AND_VELOCITY - (0 if heading is None else _YAW) - (0 if push == ZERO else _ACCELERATION)
        return _from_agent(
            mavlink.MAVLink_set_position_target_global_int_message(
                0,
                self.system,
                self.component,
                mavlink.MAV_FRAME_GLOBAL_INT,
                ignored,
                round(setpoint.lat * 1e7),
                round(setpoint.lon * 1e7),
                pad_altitude + setpoint.height,
                north,
                east,
                -up,
                push[1],
                push[0],
                -push[2],
                heading or 0.0,
                0.0,
            )
        )


@cache
def heartbeat(kind: int) -> MAVLink_message:
    no_autopilot, active = mavlink.MAV_AUTOPILOT_INVALID, mavlink.MAV_STATE_ACTIVE
    return _from_agent(mavlink.MAVLink_heartbeat_message(kind, no_autopilot, 0, 0, active, 3))


def time_query(stamp: int) -> MAVLink_message:
    """Its answer repeats the stamp."""
    return _from_agent(mavlink.MAVLink_timesync_message(0, stamp))


def scaled(point: LatLon) -> tuple[int, int]:
    return round(point[0] * 1e7), round(point[1] * 1e7)


def is_for_agent(answer: MAVLink_message) -> bool:
    return answer.target_system in (0, AGENT_SYSTEM) and answer.target_component in (0, AGENT_COMPONENT)


def _from_agent(message: MAVLink_message) -> MAVLink_message:
    header = message._header
    header.srcSystem, header.srcComponent = AGENT_SYSTEM, AGENT_COMPONENT
    return message
