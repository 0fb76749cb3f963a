"""The mission's `terrain`, and the room that it needs below the floor."""

from collections.abc import Iterable
from math import ceil
from pathlib import Path

from roost_mission.mistakes import Mistakes, nearest, quoted, unknown
from roost_mission.model import Airspace, Vehicle
from roost_mission.schema.entry import Scope, expected, list_of
from roost_protocol.terrain import Terrain, ground_of

MOST_FILES = 16
LEAST_CLEARANCE = 2.0


def terrain(value: object, scope: Scope) -> tuple[Path, ...]:
    """No files for flat ground."""
    if isinstance(value, list):
        return list_of(_file, "terrain files", 1, MOST_FILES)(value, scope)
    if not isinstance(value, str):
        raise expected("`flat`, a GeoTIFF or SRTM .hgt file, or a list of files", value)
    if value == "flat":
        return ()
    if "." not in value and nearest(value, ["flat"]):
        raise ValueError(unknown("terrain", value, ["flat"]))
    return (_file(value, scope),)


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
