"""Finds a file's format, from what it holds where that can tell, and else from its name."""

import json
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes import geojson, gpx, kml, markup, plan, poly, shapefile, table, waypoints
from roost_mission.shapes.feature import Feature, MapError, labels, place
from roost_mission.shapes.files import Archive, as_text, read_bytes
from roost_mission.shapes.limits import MOST_POINTS, MOST_VALUES, at_most, too_deep
from roost_protocol.errors import InputError

_FORMATS = ".plan, .waypoints, .poly, KML, KMZ, GPX, GeoJSON, a Shapefile or CSV"
_TABLES = (".csv", ".tsv", ".tab", ".txt")
_JSON = (".json", ".geojson", ".plan")
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_LONGEST_NAME = 200


def read_features(path: Path) -> list[Feature]:
    """In the file's order. One with no name of its own is called by its label, such as `polygon 2`."""
    features, points = [], 0
    try:
        for feature in _from_file(path):
            points += len(feature.points) + sum(map(len, feature.holes))
            at_most(MOST_POINTS, "points", points)
            features.append(feature)
    except MapError as error:
        raise InputError(f"{path}: {error}") from None
    return [
        replace(feature, name=" ".join(feature.name[:_LONGEST_NAME].split()) or label)
        for feature, label in zip(features, labels(features), strict=True)
    ]


def _from_file(path: Path) -> Iterator[Feature]:
    raw, suffix = read_bytes(path), path.suffix.lower()
    if raw.startswith(_ZIP_STARTS):
        return _from_archive(Archive(raw))
    if suffix == ".shp":
        return shapefile.from_folder(path, raw)
    if suffix in shapefile.SIDE_FILES:
        raise MapError("this is a side file of a Shapefile; name the .shp beside it")
    return _from_text(as_text(raw), suffix)


def _from_archive(archive: Archive) -> Iterator[Feature]:
    def having(suffix: str) -> list[str]:
        return [name for name in archive.names if PurePosixPath(name).suffix.lower() == suffix]

    if layers := having(".shp"):
        yield from shapefile.from_archive(archive, layers)
    elif documents := having(".kml"):
        name = min(documents, key=lambda name: name.count("/"))
        text = as_text(archive.read(name))
        with place(quoted(name)):
            yield from _from_xml(text)
    elif "[Content_Types].xml" in archive.names or "content.xml" in archive.names:
        raise MapError("this is a workbook; save the sheet as CSV")
    else:
        raise MapError("expected a .shp or a .kml in the archive, found neither; unpack it and name the map file")


def _from_text(text: str, suffix: str) -> Iterator[Feature]:
    start = text.lstrip()[:100]
    if not start:
        raise MapError("the file is empty; save it again")
    if re.match(r"<[?!\w]", start):
        return _from_xml(text)
    if start.startswith("{") or suffix in _JSON:
        return _from_json(text)
    if start.upper().startswith("QGC WPL") or suffix == ".waypoints":
        return waypoints.read(text)
    if suffix == ".poly":
        return poly.read(text)
    if suffix in _TABLES:
        return table.read(text.replace("\0", ""))
    raise MapError(f"its contents are of no known format; expected {_FORMATS}")


def _from_xml(text: str) -> Iterator[Feature]:
    root = markup.parse(text, {"gpx": gpx.TAGS} | dict.fromkeys(kml.ROOTS, kml.TAGS))
    return gpx.read(root) if root.tag == "gpx" else kml.read(root)


def _from_json(text: str) -> Iterator[Feature]:
    at_most(MOST_VALUES, "values", sum(map(text.count, ",[{")))
    try:
        document = json.loads(text, parse_int=float, strict=False)
    except json.JSONDecodeError as error:
        raise MapError(f"line {error.lineno}: not valid JSON ({error.msg}); save the file again") from None
    except RecursionError:
        raise too_deep() from None
    return plan.read(document) if plan.is_plan(document) else geojson.read(document)
