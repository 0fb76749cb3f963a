"""CSV: a row for each fix of each flight."""

from typing import TextIO

from roost.common.spreadsheet import write_rows
from roost.records.export.flights import flights
from roost.records.record import Record

_COLUMNS = {
    "id": "String",
    "kind": "String",
    "flight": "Integer",
    "t": "Real",
    "time": "DateTime",
    "lat": "Real",
    "lon": "Real",
    "height_above_ground": "Real",
    "charge": "Real",
    "activity": "String",
    "task": "String",
    "WKT": "WKT",
}


def write_tracks(record: Record, file: TextIO) -> None:
    """GDAL takes a column named WKT for the geometry, with no option."""
    write_rows(file, [list(_COLUMNS)])
    for flight in flights(record):
        fixes = (fix for stretch in flight.stretches for fix in stretch)
        label = flight.id, flight.kind, flight.number
        write_rows(file, ((*label, *fix, f"POINT ({fix.lon:.7f} {fix.lat:.7f})") for fix in fixes))


def write_types(record: Record, file: TextIO) -> None:
    """Without this beside the table, GDAL reads every column as text."""
    write_rows(file, [list(_COLUMNS.values())])
