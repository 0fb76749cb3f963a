"""GeoJSON, by RFC 7946. A third coordinate would be above the ellipsoid, so heights go among the properties."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import TextIO

import msgspec

from roost.records.export.earth import on_earth
from roost.records.export.flights import Fix, flights, provenance
from roost.records.export.site import Part, parts_of_site
from roost.records.record import Record
from roost_protocol.flight.frame import Frame

Feature = tuple[object, Mapping[str, object]]  # a geometry and its properties


def write_tracks(record: Record, file: TextIO) -> None:
    write_features(record, provenance(record), _tracks(record), file)


def write_site(record: Record, file: TextIO) -> None:
    write_features(record, provenance(record), placed(record, parts_of_site(record.mission)), file)


def placed(record: Record, parts: Iterable[Part]) -> Iterator[Feature]:
    frame = Frame(*record.mission.origin)
    return ((on_earth(shape, frame).__geo_interface__, about) for shape, about in parts)


def write_features(record: Record, description: str, features: Iterable[Feature], file: TextIO) -> None:
    about = f'"name":{_json(record.mission.name)},"description":{_json(description)}'
    file.write(f'{{"type":"FeatureCollection",{about},"features":[')
    for n, (geometry, properties) in enumerate(features):
        file.write((",\n" if n else "\n") + _json({"type": "Feature", "properties": properties, "geometry": geometry}))
    file.write("\n]}\n")


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def _tracks(record: Record) -> Iterator[Feature]:
    for flight in flights(record):
        parts = [part for stretch in flight.stretches for part in _cut_at_180(stretch) if len(part) > 1]
        if not parts:
            continue
        lines = [[(fix.lon, fix.lat) for fix in part] for part in parts]
        fixes = [fix for part in parts for fix in part]
        kind, coordinates = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        properties: dict[str, object] = {
            "name": flight.id,
            "kind": flight.kind,
            "flight": flight.number,
            "begins": fixes[0].time,
            "ends": fixes[-1].time,
            "times": [fix.time for fix in fixes],
            "heights_above_ground": [fix.height for fix in fixes],
        }
        yield {"type": kind, "coordinates": coordinates}, properties


def _cut_at_180(stretch: list[Fix]) -> list[list[Fix]]:
    if abs(stretch[0].lon) < 90:
        return [stretch]
    return [list(part) for _, part in groupby(stretch, key=lambda fix: fix.lon > 0)]
