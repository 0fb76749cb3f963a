"""The messages that an agent sends to any autopilot."""

from msgspec import Struct
from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import Setpoint

_POSITION_AND_VELOCITY = 3520  # a type mask names the fields to ignore


class Command(Struct, frozen=True):
    id: int
    params: tuple[float, ...] = ()


class Address(Struct, frozen=True):
    """An autopilot. The agent speaks to it as the onboard computer of the same system."""

    system: int
    component: int

    def heartbeat(self) -> MAVLink_message:
        kind, autopilot = mavlink.MAV_TYPE_ONBOARD_CONTROLLER, mavlink.MAV_AUTOPILOT_INVALID
        return self._from_agent(mavlink.MAVLink_heartbeat_message(kind, autopilot, 0, 0, mavlink.MAV_STATE_ACTIVE, 3))

    def command(self, command: Command, confirmation: int) -> MAVLink_message:
        params = command.params + (0.0,) * (7 - len(command.params))
        return self._from_agent(
            mavlink.MAVLink_command_long_message(self.system, self.component, command.id, confirmation, *params)
        )

    def setpoint(self, setpoint: Setpoint, pad_altitude: float) -> MAVLink_message:
        """Above sea level, since home moves at each arming."""
        east, north, up = setpoint.velocity
        return self._from_agent(
            mavlink.MAVLink_set_position_target_global_int_message(
                0,
                self.system,
                self.component,
                mavlink.MAV_FRAME_GLOBAL_INT,
                _POSITION_AND_VELOCITY,
                round(setpoint.lat * 1e7),
                round(setpoint.lon * 1e7),
                pad_altitude + setpoint.height,
                north,
                east,
                -up,
                0.0,
                0.0,
                0.0,
                0.0,
                0.0,
            )
        )

    def _from_agent(self, message: MAVLink_message) -> MAVLink_message:
        header = message._header
        header.srcSystem, header.srcComponent = self.system, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER
        return message
