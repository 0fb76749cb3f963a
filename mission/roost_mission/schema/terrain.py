"""The mission's `terrain`, and the room that it needs below the floor."""

from collections.abc import Iterable
from math import ceil
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import Field

from roost_mission.mistakes import Mistakes, nearest, quoted, unknown
from roost_mission.model import Airspace, Vehicle
from roost_mission.schema.entry import Entry, Scope, expected, list_of, read_by
from roost_mission.schema.site import elevation
from roost_mission.schema.values import amount
from roost_mission.schema.written import File, Some
from roost_mission.units import LENGTH
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.terrain import Terrain

MOST_FILES = 16
LEAST_CLEARANCE = 2.0

WrittenFiles = File | Some[File]


class TerrainSource(NamedTuple):
    files: tuple[Path, ...] = ()  # none for flat ground
    voids: float | None = None
    offset: float = 0.0


def _files(value: object, scope: Scope) -> tuple[Path, ...]:
    return (
        list_of(_file, "terrain files", 1, MOST_FILES)(value, scope)
        if isinstance(value, list)
        else (_file(value, scope),)
    )


class TerrainEntry(Entry):
    file: Annotated[tuple[Path, ...], read_by(_files, WrittenFiles)] = Field(description="One, or a list")
    voids: Annotated[float | None, read_by(elevation)] = Field(
        default=None, description="The height of cells that have none, such as 0 for the sea"
    )
    offset: Annotated[float, read_by(amount(LENGTH, -200, 200))] = Field(
        default=0.0, description="Added to all its heights, to bring them to sea level"
    )


def terrain(value: object, scope: Scope) -> TerrainSource:
    if isinstance(value, dict):
        entry = TerrainEntry.read(value, scope)
        return TerrainSource(entry.file, entry.voids, entry.offset)
    if not isinstance(value, str | list):
        raise expected("`flat`, a GeoTIFF or SRTM .hgt file, or a list of files", value)
    if value == "flat":
        return TerrainSource()
    if isinstance(value, str) and "." not in value and nearest(value, ["flat"]):
        raise ValueError(unknown("terrain", value, ["flat"]))
    return TerrainSource(_files(value, scope))


def _file(value: object, scope: Scope) -> Path:
    if not isinstance(value, str) or scope.folder is None:
        raise expected("a GeoTIFF or SRTM .hgt file", value)
    path = scope.folder / value
    try:
        is_there = path.is_file()
    except OSError as error:
        raise ValueError(f"cannot read {quoted(value)}: {error.strerror}") from None
    if not is_there:
        guess = nearest(path.name, _files_in(path.parent))
        hint = f"did you mean {quoted(guess)}?" if guess else "expected a path from the mission file's folder"
        raise ValueError(f"there is no file {quoted(value)}; {hint}")
    return path


def _files_in(folder: Path) -> list[str]:
    try:
        return [path.name for path in folder.iterdir() if path.is_file()]
    except (OSError, ValueError):
        return []


def check_floor(grid: Terrain, airspace: Airspace, vehicles: Iterable[Vehicle], mistakes: Mistakes) -> None:
    ground = ground_of(grid)
    margin = max((ground.margin(vehicle.airframe.tube) for vehicle in vehicles), default=0.0)
    if airspace.floor < margin + LEAST_CLEARANCE:
        mistakes.add(
            ("airspace", "floor"),
            f"expected at least {ceil(margin + LEAST_CLEARANCE)} m over this terrain, found {airspace.floor:g} m; an "
            f"aircraft may be {margin:.1f} m lower than planned, given its accuracy, slopes of up to "
            f"{ground.steepest:.0%}, and {grid.roughness:.1f} m of detail between posts {grid.spacing:.0f} m apart",
        )
