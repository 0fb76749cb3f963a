"""Geotags: where and when each photo was taken, as CSV under ExifTool's names, and as GeoJSON points."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple, TextIO

from roost.common.spreadsheet import write_rows
from roost.records.export import geojson
from roost.records.export.flights import utc
from roost.records.extras import Writer
from roost.records.record import Record
from roost_protocol.flight.frame import Frame

_COLUMNS = (
    *("SourceFile", "GPSLatitude", "GPSLongitude", "GPSAltitude", "GPSImgDirection"),
    *("GPSLatitudeRef", "GPSLongitudeRef", "GPSAltitudeRef", "GPSImgDirectionRef", "GPSDateStamp", "GPSTimeStamp"),
    *("vehicle", "task", "site", "image_index", "height_above_ground", "t"),
)


class Geotag(NamedTuple):
    name: str
    lat: float
    lon: float
    altitude: float | None  # above sea level
    height_above_ground: float
    heading: float | None
    time: str
    t: float
    vehicle: str
    task: str
    site: int | None  # from 1
    image_index: int | None
    file: str | None


def geotags(record: Record) -> Iterator[Geotag]:
    """A photo whose camera gave no file name is called after its vehicle and its turn among that one's photos."""
    frame, counts = Frame(*record.mission.origin), dict[str, int]()
    for vehicle, capture in (each for each in record.captures if each.capture.taken):
        counts[vehicle] = counts.get(vehicle, 0) + 1
        east, north, up = capture.position
        lat, lon = frame.to_global(east, north)
        yield Geotag(
            name=capture.file.replace("\\", "/").rpartition("/")[2] or f"{vehicle}_{counts[vehicle]:05}.jpg",
            lat=round(lat, 7),
            lon=round(lon, 7),
            altitude=None if capture.altitude is None else round(capture.altitude, 2),
            height_above_ground=round(up, 2),
            heading=capture.heading,
            time=utc(record, capture.t),
            t=round(capture.t, 3),
            vehicle=vehicle,
            task=capture.label,
            site=None if capture.site is None else capture.site + 1,
            image_index=capture.index,
            file=capture.file or None,
        )


def write_table(record: Record, file: TextIO) -> None:
    write_rows(file, [_COLUMNS])
    write_rows(file, map(_row, geotags(record)))


def write_points(record: Record, file: TextIO) -> None:
    source = "From telemetry" if record.started else "From a simulation"
    points = (({"type": "Point", "coordinates": (tag.lon, tag.lat)}, tag._asdict()) for tag in geotags(record))
    geojson.write_features(record, f"{source}. Each point is a photo that was confirmed.", points, file)


def files_of(record: Record) -> Mapping[str, Mapping[str, Writer]]:
    """By format, and then by name. A mission without photos has none."""
    if record.captures or record.mission.tasks_with_photos:
        return {"csv": {"photos.csv": write_table}, "geojson": {"photos.geojson": write_points}}
    return {}


def _row(tag: Geotag) -> tuple[object, ...]:
    """EXIF keeps signs in tags of their own. The numbers keep theirs too, for the tools that read only those."""
    moment = datetime.fromisoformat(tag.time)
    level = None if tag.altitude is None else "Below Sea Level" if tag.altitude < 0 else "Above Sea Level"
    return (
        *(tag.name, tag.lat, tag.lon, tag.altitude, tag.heading),
        *(
            "S" if tag.lat < 0 else "N",
            "W" if tag.lon < 0 else "E",
            level,
            None if tag.heading is None else "True North",
        ),
        *(f"{moment:%Y:%m:%d}", moment.time().isoformat("milliseconds")),
        *(tag.vehicle, tag.task, tag.site, tag.image_index, tag.height_above_ground, tag.t),
    )
