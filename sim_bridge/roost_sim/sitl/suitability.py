"""Which firmware a mission wants, and whether SITL can simulate the mission at all."""

import os
import shutil
from pathlib import Path

from roost_mission.model import Mission, WorldFault
from roost_protocol.errors import InputError
from roost_sim.sitl.arducopter import ArduCopterSitl
from roost_sim.sitl.firmware import Firmware
from roost_sim.sitl.px4 import Px4Sitl

FIRMWARES: dict[str, Firmware] = {"ardupilot": ArduCopterSitl(), "px4": Px4Sitl()}


def located(binary: Path) -> Path:
    """Absolute, since each instance starts in a folder of its own."""
    if not binary.exists() and (on_path := shutil.which(binary)):
        binary = Path(on_path)
    if not binary.is_file():
        raise InputError(f"--sitl {binary}: there is no such file")
    if not os.access(binary, os.X_OK):
        raise InputError(f"--sitl {binary}: the file is not executable")
    return binary.absolute()


def firmware_named_by(binary: Path) -> str | None:
    return next((key for key, firmware in FIRMWARES.items() if binary.name.lower().startswith(firmware.program)), None)


def firmware_for(mission: Mission, binary: Path) -> Firmware:
    wanted = sorted({vehicle.firmware for vehicle in mission.vehicles})
    if len(wanted) != 1:
        raise InputError(f"--sitl starts one firmware, but the fleet has {' and '.join(wanted) or 'no vehicles'}")
    if (named := firmware_named_by(binary)) not in (None, wanted[0]):
        raise InputError(f"--sitl {binary}: this is {named}, but the mission's `firmware` is {wanted[0]}")
    firmware = FIRMWARES[wanted[0]]
    if beyond := _beyond(mission, firmware):
        raise InputError(f"--sitl cannot simulate {'; nor '.join(beyond)}. Leave that out, or fly without --sitl")
    return firmware


def _beyond(mission: Mission, firmware: Firmware) -> list[str]:
    beyond = [f"the tanker {tanker.id}" for tanker in mission.tankers]
    if mission.terrain is not None:
        beyond.append("`terrain` from a file, since its ground is level")
    physical = {fault.__struct_config__.tag for fault in mission.faults if isinstance(fault, WorldFault)}
    beyond += sorted(f"the fault `{kind}`" for kind in physical)
    if firmware.refills_on_disarm and any(vehicle.charge < 1 for vehicle in mission.vehicles):
        beyond.append(f"a `charge` below 100%, since {firmware.name} fills its battery whenever it is disarmed")
    return beyond
