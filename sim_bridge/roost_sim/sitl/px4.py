"""How to start PX4's SITL build, and the hardware that it is told it has."""

from collections.abc import Mapping
from pathlib import Path
from socket import socket

from pymavlink.dialects.v20 import all as mavlink

from roost_mission.model import Vehicle
from roost_protocol.errors import InputError
from roost_sim.sitl.cockpit import CENTRE
from roost_sim.sitl.feed import Feed
from roost_sim.sitl.firmware import Launch, Placement, Wiring
from roost_sim.sitl.px4_wiring import Px4Wiring
from roost_sim.sitl.replica import Replica
from roost_sim.world.pack import Pack

_ITS_SCRIPT = "init.d-posix/rcS"
_POSITION_MODE = 2

# Its own script finds the other two on the PATH. Its last command fails in a build that cannot replay logs.
_START = f'export PX4_SIM_MODEL=none_iris PATH=".:$PATH"\n. etc/{_ITS_SCRIPT}\ntrue\n'
_LINKS_AND_SENSORS = """\
battery_simulator stop
mavlink start -x -u 14580 -o 14540 -r 4000000 -m onboard
mavlink start -x -u 18570 -o 14550 -r 4000000 -m custom
logger start -t -b 1000 -r 25
"""

_AIRFRAME = {
    **{f"CA_ROTOR{n}_PX": forward for n, forward in enumerate((0.2, -0.2, 0.2, -0.2))},
    **{f"CA_ROTOR{n}_PY": right for n, right in enumerate((0.2, -0.2, -0.2, 0.2))},
    "IMU_INTEG_RATE": round(1 / Px4Wiring.step),
    "IMU_GYRO_FFT_EN": 0,
    "MC_AT_EN": 0,
    "SENS_IMU_MODE": 1,  # one IMU, so one estimator
    "EKF2_MULTI_IMU": 0,
    "CAL_MAG1_ID": 0,
    "SDLOG_MODE": -1,  # its script would log every reading, a gigabyte an hour
    "SDLOG_PROFILE": 1,
    # It reads no time left from a MAVLink battery, takes that for 0 s, and would turn home as soon as it had armed.
    "RTL_TIME_FACTOR": -1e6,
}
_RADIO = {
    "COM_RC_IN_MODE": 0,
    "RC_CHAN_CNT": 8,
    **{f"RC_MAP_{use}": channel for channel, use in enumerate(("ROLL", "PITCH", "THROTTLE", "YAW", "FLTMODE"), 1)},
    **{f"COM_FLTMODE{position}": _POSITION_MODE for position in range(1, 7)},
}
_CAMERA = {"TRIG_MODE": 4, "TRIG_INTERFACE": 3}  # on command, and by MAVLink, since SITL has no pins


class Px4Sitl:
    name = "PX4"
    program = "px4"
    autopilot: int = mavlink.MAV_AUTOPILOT_PX4
    steered_mode = 6 << 16
    hover_mode = 4, 3
    idle_throttle = CENTRE
    estimator_message: int = mavlink.MAVLINK_MSG_ID_HOME_POSITION

    def launch(self, binary: Path, placement: Placement) -> Launch:
        scripts = binary.resolve().parent.parent / "etc"
        if not (scripts / _ITS_SCRIPT).is_file():
            raise InputError(
                f"{binary}: the mission's firmware is px4, but there is no {scripts / _ITS_SCRIPT}; "
                "name bin/px4 where it was built or installed"
            )
        settings = {**placement.settings, **_hardware(placement.vehicle), "MAV_SYS_ID": placement.system}
        settings |= _CAMERA if placement.has_camera else {}
        files = {
            "roost.sh": _START,
            "px4-rc.params": "".join(f"param set {name} {value:.9g}\n" for name, value in settings.items()),
            "px4-rc.mavlink": _LINKS_AND_SENSORS,
        }
        stores = "parameters.bson", "parameters_backup.bson", "dataman", "etc"
        arguments = ["-d", "-w", ".", "-s", "roost.sh", str(scripts)]
        return Launch(arguments, files, stores, ("tcp:4560", "udp:14540", "udp:14550"))

    def wire(self, bound: socket, feed: Feed, aircraft: Replica, placement: Placement) -> Wiring:
        return Px4Wiring(bound, feed, aircraft, placement)

    def knows_its_place(self, latest: Mapping[str, mavlink.MAVLink_message]) -> bool:
        return "HOME_POSITION" in latest


def _hardware(vehicle: Vehicle) -> dict[str, float]:
    pack = Pack(vehicle)
    battery = {
        "BAT1_N_CELLS": pack.cells,
        "BAT1_CAPACITY": round(pack.rated / 3.6),
        "BAT1_V_CHARGED": pack.at_rest(1.0),
    }
    return {**_AIRFRAME, **battery, **(_RADIO if vehicle.airframe.radio else {})}
