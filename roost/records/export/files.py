"""Which files each format has. Their names are fixed, so nothing in a mission can choose a path."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from roost.records.export import geojson, gpx, kml, table
from roost.records.record import Record
from roost_mission.model import Search
from roost_protocol.errors import InputError

Writer = Callable[[Record, TextIO], None]

_HEAD = 8000  # bytes
_OURS = re.compile(
    rb'creator="roost"|("description":"|<description>)(From a simulation|From telemetry|Searched ground is)'
    rb"|^id,kind,flight,t,|^String,String,Integer,"
)
_FILES: dict[str, dict[str, Writer]] = {
    "gpx": {"tracks.gpx": gpx.write_tracks},
    "geojson": {"tracks.geojson": geojson.write_tracks, "site.geojson": geojson.write_site},
    "csv": {"tracks.csv": table.write_tracks, "tracks.csvt": table.write_types},
    "kml": {},
}
_SEARCH_FILES: dict[str, dict[str, Writer]] = {
    "gpx": {"search.gpx": gpx.write_search},
    "geojson": {"search.geojson": geojson.write_search},
    "csv": {},
    "kml": {"search.kml": kml.write_search},
}


def export(record: Record, folder: Path, formats: Iterable[str]) -> Iterator[Path]:
    """Yields each file once it is whole. One that cannot be finished leaves the old one in place."""
    has_search = any(isinstance(task, Search) for task in record.mission.all_tasks)
    tables = (_FILES, _SEARCH_FILES) if has_search else (_FILES,)
    writers = {name: write for each in formats for files in tables for name, write in files[each].items()}
    if not writers:
        raise InputError("KML holds what a search covered and found, and this mission has none; give another --format")
    for name in writers:
        _check_it_is_an_export(folder / name)
    for name, write in writers.items():
        path, draft = folder / name, folder / f".{name}.part"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with draft.open("w", encoding="utf-8", newline="") as file:
                write(record, file)
            draft.replace(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}; give another folder to --out") from None
        finally:
            with suppress(OSError):
                draft.unlink()
        yield path


def _check_it_is_an_export(path: Path) -> None:
    with suppress(OSError), path.open("rb") as file:
        if (start := file.read(_HEAD)) and not _OURS.search(start):
            raise InputError(
                f"{path}: it is not an earlier export, so it is not replaced; give another folder to --out"
            )
