"""ArduCopter's SITL build, with its own quadcopter physics."""

import socket
from collections.abc import Mapping
from pathlib import Path

from pymavlink.dialects.v20 import all as mavlink

from roost_sim.sitl.firmware import FAILSAFE_DELAY, SPEED_SLACK, Launch, Placement, Sighting
from roost_sim.world.ground import FLAT_ABOVE_SEA

AGENT_SYSTEM = 253

_DEFAULTS = "roost.parm"
_FASTEST = 20.0  # m/s; the top of WPNAV_SPEED's range

# A blank EEPROM has no frame, and counts as uncalibrated until offsets and scales differ from their defaults.
_AIRFRAME = {
    "FRAME_CLASS": 1,
    "FRAME_TYPE": 0,
    "MOT_THST_HOVER": 0.39,
    **{f"INS_ACC{unit}OFFS_{axis}": 0.001 for unit in ("", "2") for axis in "XYZ"},
    **{f"INS_ACC{unit}SCAL_{axis}": 1.001 for unit in ("", "2") for axis in "XYZ"},
    **{
        f"COMPASS_OFS{unit}_{axis}": offset
        for unit in ("", "2", "3")
        for axis, offset in zip("XYZ", (5, 13, -18), strict=True)
    },
    **{f"RC{channel}_{end}": pulse for channel in range(1, 5) for end, pulse in (("MIN", 1000), ("MAX", 2000))},
}


class ArduCopterSitl:
    name = "ArduCopter"
    program = "arducopter"
    autopilot: int = mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
    transport = socket.SOCK_STREAM
    streams: Mapping[int, float] = {
        mavlink.MAVLINK_MSG_ID_SIM_STATE: 20,
        mavlink.MAVLINK_MSG_ID_SYSTEM_TIME: 20,  # SIM_STATE has no time stamp
        mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1,
    }
    settles_in = 90.0
    refills_on_disarm = False

    def launch(self, binary: Path, placement: Placement) -> Launch:
        arguments = [
            "-w",
            *("--model", "quad"),
            *("--home", f"{placement.lat:.8f},{placement.lon:.8f},{FLAT_ABOVE_SEA:g},0"),
            *("--speedup", f"{placement.speed:g}"),
            *("-I", str(placement.number)),
            *("--sysid", str(placement.number + 1)),
            *("--serial0", "tcp:0"),  # by default it does not boot until a client has connected
            *("--defaults", _DEFAULTS),
        ]
        lines = (f"{name} {value:g}\n" for name, value in _parameters(placement).items())
        return Launch(arguments, {}, {_DEFAULTS: "".join(lines)})

    def agent_port(self, number: int) -> int:
        return 5760 + 10 * number

    def referee_port(self, number: int) -> int:
        return 5762 + 10 * number

    def time_in(self, message: mavlink.MAVLink_message) -> float | None:
        return message.time_boot_ms / 1e3 if message.get_type() == "SYSTEM_TIME" else None

    def sighting_in(self, message: mavlink.MAVLink_message) -> Sighting | None:
        if message.get_type() != "SIM_STATE":
            return None
        # Older builds have only the floats, which hold degrees times 1e7 whatever the standard says.
        lat, lon = message.lat_int or message.lat, message.lon_int or message.lon
        return Sighting(lat / 1e7, lon / 1e7, message.alt, (message.ve, message.vn, -message.vd))


def _parameters(placement: Placement) -> dict[str, float]:
    """Names from before and after 4.7 stand side by side, since it skips those that it does not know."""
    speed = min(SPEED_SLACK * placement.vehicle.airframe.speed, _FASTEST)
    return {
        **_AIRFRAME,
        "SYSID_MYGCS": AGENT_SYSTEM,
        "MAV_GCS_SYSID": AGENT_SYSTEM,
        "FS_GCS_ENABLE": 1,  # return
        "FS_GCS_TIMEOUT": FAILSAFE_DELAY,
        "FENCE_ENABLE": 0,  # the agent turns it on once it has uploaded zones
        "FENCE_TYPE": 4,  # those zones, without the circle round home
        "FENCE_ACTION": 1,
        "WPNAV_SPEED": speed * 100,
        "WP_SPD": speed,
        "BATT_MONITOR": 4,
        "BATT_CAPACITY": 100_000,  # so large that its own count is nothing beside the charge that it is told
    }
