"""How to start ArduCopter's SITL build, and the hardware that it is told it has."""

from collections.abc import Mapping
from pathlib import Path
from socket import socket

from pymavlink.dialects.v20 import all as mavlink

from roost_mission.model import Vehicle
from roost_sim.sitl.arducopter_wiring import ArduCopterWiring, power_module
from roost_sim.sitl.feed import Feed
from roost_sim.sitl.firmware import Launch, Placement, Wiring
from roost_sim.sitl.replica import Replica
from roost_sim.world.ground import FLAT_ABOVE_SEA
from roost_sim.world.pack import Pack

_DEFAULTS = "roost.parm"
_LOITER, _BRAKE = 5, 17

# A blank EEPROM has no frame, and counts as uncalibrated until offsets and scales differ from their defaults.
_AIRFRAME = {
    "FRAME_CLASS": 1,
    "FRAME_TYPE": 1,
    "MOT_THST_EXPO": 0,
    "MOT_THST_HOVER": 0.44,
    "ANGLE_MAX": 4000,
    "SCHED_LOOP_RATE": 200,  # it arms only if its gyros are read about twice as often
    **{f"INS_ACC{unit}OFFS_{axis}": 0.001 for unit in ("", "2") for axis in "XYZ"},
    **{f"INS_ACC{unit}SCAL_{axis}": 1.001 for unit in ("", "2") for axis in "XYZ"},
    **{
        f"COMPASS_OFS{unit}_{axis}": offset
        for unit in ("", "2", "3")
        for axis, offset in zip("XYZ", (5, 13, -18), strict=True)
    },
    **{f"RC{channel}_{end}": pulse for channel in range(1, 5) for end, pulse in (("MIN", 1000), ("MAX", 2000))},
    **{f"FLTMODE{position}": _LOITER for position in range(1, 7)},
    "SIM_TERRAIN": 0,
    "TERRAIN_ENABLE": 0,
}
_CAMERA = {"CAM1_TYPE": 1}  # on a servo output


class ArduCopterSitl:
    name = "ArduCopter"
    program = "arducopter"
    autopilot: int = mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
    steered_mode = 4
    hover_mode = _BRAKE, 0
    idle_throttle = 1000
    estimator_message: int = mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT

    def launch(self, binary: Path, placement: Placement) -> Launch:
        arguments = [
            *("--model", "JSON"),
            *("--home", f"{placement.lat:.8f},{placement.lon:.8f},{FLAT_ABOVE_SEA:g},0"),
            *("--sysid", str(placement.system)),
            *("--serial0", "tcpclient:127.0.0.1:5760"),
            *("--serial1", "tcpclient:127.0.0.1:5762"),
            *("--defaults", _DEFAULTS),
        ]
        settings = {**_hardware(placement.vehicle), **(_CAMERA if placement.has_camera else {}), **placement.settings}
        files = {_DEFAULTS: "".join(f"{name} {value:.9g}\n" for name, value in settings.items())}
        return Launch(arguments, files, ["eeprom.bin"], ("udp:9002", "tcp:5760", "tcp:5762"))

    def wire(self, bound: socket, feed: Feed, aircraft: Replica, placement: Placement) -> Wiring:
        return ArduCopterWiring(bound, feed, aircraft, placement)

    def knows_its_place(self, latest: Mapping[str, mavlink.MAVLink_message]) -> bool:
        report = latest.get("EKF_STATUS_REPORT")
        return bool(report and report.flags & mavlink.EKF_POS_HORIZ_ABS)


def _hardware(vehicle: Vehicle) -> dict[str, float]:
    pack = Pack(vehicle)
    full = pack.charged * pack.cells
    return {
        **_AIRFRAME,
        **power_module(pack, vehicle.charge),
        "BATT_CAPACITY": round(pack.rated / 3.6),
        "BATT_CRT_VOLT": pack.at_rest(0.0) * pack.cells,
        "BATT_LOW_VOLT": 0,
        "MOT_BAT_VOLT_MAX": full,
        "MOT_BAT_VOLT_MIN": full,  # the rotors do not weaken with the pack, so it must not make up for that
        "SIM_RC_FAIL": int(not vehicle.airframe.radio),
    }
