"""PX4's SITL build, with the quadcopter physics that it carries (SIH)."""

import socket
from collections.abc import Mapping
from pathlib import Path

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.errors import InputError
from roost_sim.sitl.firmware import FAILSAFE_DELAY, SPEED_SLACK, Launch, Placement, Sighting
from roost_sim.world.ground import FLAT_ABOVE_SEA

_OUR_SCRIPT = "roost.sh"
_ITS_SCRIPT = "init.d-posix/rcS"
_FASTEST = 20.0  # m/s; the top of MPC_XY_VEL_MAX's range
_AMPS = 10.0

# Its ground station link starts these at 50 Hz, which would take most of our time to parse.
_UNWANTED = (
    mavlink.MAVLINK_MSG_ID_ATTITUDE,
    mavlink.MAVLINK_MSG_ID_ATTITUDE_QUATERNION,
    mavlink.MAVLINK_MSG_ID_ATTITUDE_TARGET,
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
    mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED,
    mavlink.MAVLINK_MSG_ID_POSITION_TARGET_LOCAL_NED,
    mavlink.MAVLINK_MSG_ID_SERVO_OUTPUT_RAW,
)


class Px4Sitl:
    name = "PX4"
    program = "px4"
    autopilot: int = mavlink.MAV_AUTOPILOT_PX4
    transport = socket.SOCK_DGRAM
    streams: Mapping[int, float] = {
        mavlink.MAVLINK_MSG_ID_HIL_STATE_QUATERNION: 20,
        mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1,
        **dict.fromkeys(_UNWANTED, 0),
    }
    settles_in = 20.0  # its checks want the agent's heartbeat, so they may not pass before there is one
    refills_on_disarm = True

    def launch(self, binary: Path, placement: Placement) -> Launch:
        scripts = binary.resolve().parent.parent / "etc"
        if not (scripts / _ITS_SCRIPT).is_file():
            raise InputError(
                f"{binary}: the mission's firmware is px4, but there is no {scripts / _ITS_SCRIPT}; "
                "name bin/px4 where it was built or installed"
            )
        environment = {
            "PX4_SIM_MODEL": "sihsim_quadx",
            "PX4_SIM_SPEED_FACTOR": f"{placement.speed:g}",
            "PX4_HOME_LAT": f"{placement.lat:.8f}",
            "PX4_HOME_LON": f"{placement.lon:.8f}",
            "PX4_HOME_ALT": f"{FLAT_ABOVE_SEA:g}",
        }
        # After its own script, which would undo them. One that this version lacks must not end the start-up.
        settings = "".join(f"param set {name} {value:g} || true\n" for name, value in _parameters(placement).items())
        arguments = ["-d", "-i", str(placement.number), "-w", ".", "-s", _OUR_SCRIPT, str(scripts)]
        return Launch(arguments, environment, {_OUR_SCRIPT: f". etc/{_ITS_SCRIPT}\n{settings}"})

    def agent_port(self, number: int) -> int:
        return 14580 + number

    def referee_port(self, number: int) -> int:
        return 18570 + number

    def time_in(self, message: mavlink.MAVLink_message) -> float | None:
        return message.time_usec / 1e6 if message.get_type() == "HIL_STATE_QUATERNION" else None

    def sighting_in(self, message: mavlink.MAVLink_message) -> Sighting | None:
        if message.get_type() != "HIL_STATE_QUATERNION":
            return None
        velocity = message.vy / 100, message.vx / 100, -message.vz / 100
        return Sighting(message.lat / 1e7, message.lon / 1e7, message.alt / 1e3, velocity)


def _parameters(placement: Placement) -> dict[str, float]:
    airframe = placement.vehicle.airframe
    return {
        "COM_RC_IN_MODE": 4,  # there are no sticks
        "COM_RCL_EXCEPT": 4,
        "COM_OF_LOSS_T": 1,
        "COM_OBL_RC_ACT": 5,  # hold
        "COM_DL_LOSS_T": FAILSAFE_DELAY,
        "NAV_DLL_ACT": 2,  # return
        "GF_ACTION": 3,  # return
        "MPC_XY_VEL_MAX": min(SPEED_SLACK * airframe.speed, _FASTEST),
        "SIM_BAT_MIN_PCT": 0,
        "SIM_BAT_DRAIN": airframe.endurance,
        "SIM_BAT_I_MC": _AMPS,  # newer builds drain by current and capacity
        "BAT1_CAPACITY": _AMPS * airframe.endurance / 3.6,
    }
