"""Which binary each firmware of a fleet has, and whether SITL can simulate the mission at all."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from roost_mission.faults import CameraFails, Traffic
from roost_mission.model import Mission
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


def on_firmware_of(mission: Mission, binaries: Sequence[Path]) -> Mission:
    """A fleet that is all of the default firmware takes that of a lone binary."""
    if [*map(firmware_named_by, binaries)] != ["px4"] or any(each.firmware == "px4" for each in mission.vehicles):
        return mission
    return replace(mission, vehicles=tuple(replace(each, firmware="px4") for each in mission.vehicles))


def binaries_for(mission: Mission, binaries: Sequence[Path]) -> dict[str, Path]:
    """By firmware. One whose name does not tell is taken for the firmware that is left."""
    beyond = [f"the tanker {tanker.id}" for tanker in mission.tankers]
    if mission.terrain is not None:
        beyond.append("`terrain` from a file, since its ground is level")
    if any(isinstance(fault, Traffic) for fault in mission.faults):
        beyond.append("the fault `traffic`, since it has no ADS-B receiver")
    if any(isinstance(fault, CameraFails) for fault in mission.faults):
        beyond.append("the fault `camera_fails`, since its firmware confirms every photo by itself")
    if beyond:
        raise InputError(f"--sitl cannot simulate {'; nor '.join(beyond)}. Leave that out, or fly without --sitl")
    wanted = sorted({vehicle.firmware for vehicle in mission.vehicles})
    found: dict[str, Path] = {}
    for binary in sorted(binaries, key=lambda binary: firmware_named_by(binary) is None):
        left = [firmware for firmware in wanted if firmware not in found]
        firmware = firmware_named_by(binary) or (left[0] if len(left) == 1 else None)
        if firmware in found or not left:
            raise InputError(f"--sitl {binary}: one too many; give one binary for each firmware of the fleet")
        if firmware is None:
            raise InputError(f"--sitl {binary}: in a fleet of both firmwares, name it `arducopter` or `px4`")
        if firmware not in wanted:
            raise InputError(f"--sitl {binary}: this is {firmware}, but the mission's `firmware` is {wanted[0]}")
        found[firmware] = located(binary)
    if lacking := [firmware for firmware in wanted if firmware not in found]:
        raise InputError(f"--sitl: the fleet has {lacking[0]} too; give --sitl again, with that firmware's binary")
    return found
