"""The command that writes an autopilot's parameter file."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from roost.cli.options import MissionFile
from roost_protocol.errors import InputError


class FirmwareName(StrEnum):
    ARDUPILOT = "ardupilot"
    PX4 = "px4"


class Format(StrEnum):
    MISSION_PLANNER = "mission-planner"
    QGROUNDCONTROL = "qgroundcontrol"


_BY_SUFFIX = {".param": Format.MISSION_PLANNER, ".parm": Format.MISSION_PLANNER, ".params": Format.QGROUNDCONTROL}
_USUAL = {FirmwareName.ARDUPILOT: Format.MISSION_PLANNER, FirmwareName.PX4: Format.QGROUNDCONTROL}


def params(
    mission_file: MissionFile,
    firmware: Annotated[FirmwareName, typer.Option(case_sensitive=False, help="The firmware to set up.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it. Default: standard output.")
    ] = None,
    file_format: Annotated[
        Format | None,
        typer.Option("--format", help="Default: by the ending of --out (.param or .params), or else by the firmware."),
    ] = None,
    vehicle: Annotated[
        str | None, typer.Option(metavar="ID", help="For this aircraft, and not the whole fleet.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file if it is there.")] = False,
) -> None:
    """Write the parameters that preflight wants, for Mission Planner or QGroundControl to load."""
    from roost.field import parameter_files
    from roost.starter.files import write_file
    from roost_mission.load import load

    mission = load(mission_file)
    vehicles = [each for each in mission.all_vehicles if vehicle in (None, each.id)]
    if not vehicles:
        raise InputError(f"--vehicle {vehicle}: {mission_file} has no such aircraft")
    found = parameter_files.settings(mission, [v for v in vehicles if v.firmware == firmware] or vehicles, firmware)
    chosen = file_format or (out and _BY_SUFFIX.get(out.suffix.lower())) or _USUAL[firmware]
    write = (
        parameter_files.for_mission_planner if chosen is Format.MISSION_PLANNER else parameter_files.for_qgroundcontrol
    )
    if out is None:
        print(write(found), end="")
    else:
        write_file(out, write(found), force=force)
    if firmware is FirmwareName.ARDUPILOT and all(setting.name != "BATT_CRT_VOLT" for setting in found):
        typer.echo(
            "The file leaves out BATT_CRT_VOLT, which preflight wants too, since these aircraft have no one number of "
            "`cells`. State it in the fleet, give --vehicle, or set the battery failsafe's levels yourself.",
            err=True,
        )
