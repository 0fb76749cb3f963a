"""The command that writes a mission's volumes for a regulator."""

from pathlib import Path
from typing import Annotated

import typer

from roost.cli.options import MissionFile
from roost_protocol.errors import InputError


def volumes(
    mission_file: MissionFile, out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]
) -> None:
    """Write the flight volume, contingency volume and ground risk buffer as KML and GeoJSON, and state the method."""
    from roost.volumes import files
    from roost.volumes.sizing import volumes_of
    from roost.volumes.statement import cautions, statement
    from roost_mission.load import load

    mission = load(mission_file, for_flight=True)
    try:
        found = volumes_of(mission)
    except InputError as error:
        raise InputError(f"{mission_file}: {error}") from None
    paths = files.write(mission, found, out)
    print(statement(mission, found), *paths, sep="\n")
    for caution in cautions(mission, found):
        typer.echo(caution, err=True)
