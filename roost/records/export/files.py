"""Which files each format has. Their names are fixed, so nothing in a mission can choose a path."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from roost.records.export import geojson, gpx, table
from roost.records.record import Record
from roost_protocol.errors import InputError

_FILES: dict[str, dict[str, Callable[[Record, TextIO], None]]] = {
    "gpx": {"tracks.gpx": gpx.write_tracks},
    "geojson": {"tracks.geojson": geojson.write_tracks, "site.geojson": geojson.write_site},
    "csv": {"tracks.csv": table.write_tracks, "tracks.csvt": table.write_types},
}


def export(record: Record, folder: Path, formats: Iterable[str]) -> Iterator[Path]:
    """Yields each file once it is whole. One that cannot be finished leaves the old one in place."""
    for name, write in (entry for each in formats for entry in _FILES[each].items()):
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
