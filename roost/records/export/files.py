"""Which files each format has. Their names are fixed, so nothing in a mission can choose a path."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from roost.common.replacing import check_replaceable, written_whole
from roost.records.export import flight_log, geojson, geotags, gpx, table
from roost.records.extras import Writer, extras_of
from roost.records.record import Record
from roost_protocol.errors import InputError

_OURS = (
    r'.*(creator="roost"|("description":"|<description>)(From a simulation|From telemetry|Searched ground is))'
    r"|id,kind,flight,t,|String,String,Integer,|id,registration,flight,|find,time,task,|task,segment,square_metres,"
    r"|SourceFile,GPSLatitude,GPSLongitude,GPSAltitude,GPSImgDirection,GPSLatitudeRef,"
)
_FILES: dict[str, dict[str, Writer]] = {
    "gpx": {"tracks.gpx": gpx.write_tracks},
    "geojson": {"tracks.geojson": geojson.write_tracks, "site.geojson": geojson.write_site},
    "csv": {
        "tracks.csv": table.write_tracks,
        "tracks.csvt": table.write_types,
        "flights.csv": flight_log.write_flights,
        "flights.csvt": flight_log.write_types,
    },
    "kml": {},
}


def export(record: Record, folder: Path, formats: Iterable[str]) -> Iterator[Path]:
    """Yields each file once it is whole. One that cannot be finished leaves the old one in place."""
    tables = [_FILES, *(extras_of(kind).files for kind in sorted({task.kind for task in record.mission.all_tasks}))]
    tables.append(geotags.files_of(record))
    writers = {name: write for each in formats for files in tables for name, write in files.get(each, {}).items()}
    if not writers:
        raise InputError(
            "KML holds covered ground and finds, and no task of this mission has any; give another --format"
        )
    for name in writers:
        check_replaceable(folder / name, _OURS, "an earlier export", "give another folder to --out")
    for name, write in writers.items():
        with written_whole(folder / name) as file:
            write(record, file)
        yield folder / name
