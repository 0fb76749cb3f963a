"""Finds a file's format, from what it holds where that can tell, and else from its name."""

import json
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes import gdal, geojson, gpx, kml, markup, openair, plan, poly, shapefile, table, waypoints
from roost_mission.shapes.feature import Feature, MapError, labels, place, unread
from roost_mission.shapes.files import Archive, as_text, read_bytes
from roost_mission.shapes.limits import MOST_POINTS, MOST_VALUES, at_most, too_deep
from roost_mission.shapes.projection import Unproject, from_degrees, from_system
from roost_protocol.errors import InputError

_FORMATS = ".plan, .waypoints, .poly, .fen, KML, KMZ, GPX, GeoJSON, OpenAir, a Shapefile, a GeoPackage, CSV or .xlsx"
_TABLES = (".csv", ".tsv", ".tab", ".txt")
_JSON = (".json", ".geojson", ".plan")
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOKS = {"xl/workbook.xml": ".xlsx", "content.xml": ".ods"}
_LONGEST_NAME = 200


def read_features(path: Path, crs: str | None = None) -> list[Feature]:
    """In the file's order. One with no name of its own is called by its label, such as `polygon 2`.

    `crs` is the coordinate system of a file that states none, such as `EPSG:2056`.
    """
    return [feature for feature in read_all(path, crs) if feature.kind != "unread"]


def read_all(path: Path, crs: str | None = None) -> list[Feature]:
    """With what the file holds that could not be placed."""
    features, points = [], 0
    try:
        for feature in _from_file(path, from_system(crs.strip().upper()) if crs else from_degrees):
            points += len(feature.points) + sum(map(len, feature.holes))
            at_most(MOST_POINTS, "points", points)
            features.append(feature)
    except MapError as error:
        raise InputError(f"{path}: {error}") from None
    return [
        replace(feature, name=" ".join(feature.name[:_LONGEST_NAME].split()) or label)
        for feature, label in zip(features, labels(features), strict=True)
    ]


def _from_file(path: Path, unproject: Unproject) -> Iterator[Feature]:
    raw, suffix = read_bytes(path), path.suffix.lower()
    if raw.startswith(_ZIP_STARTS):
        return _from_archive(raw, unproject)
    if kind := next((kind for magic, kind in gdal.MAGICS.items() if raw.startswith(magic)), None):
        return gdal.read_layers(raw, kind, unproject)
    if suffix == ".shp":
        return shapefile.from_folder(path, raw, unproject)
    if suffix in shapefile.SIDE_FILES:
        raise MapError("this is a side file of a Shapefile; name the .shp beside it")
    return _from_text(as_text(raw), suffix, unproject)


def _from_archive(raw: bytes, unproject: Unproject) -> Iterator[Feature]:
    archive = Archive(raw)

    def having(suffix: str) -> list[str]:
        return [name for name in archive.names if PurePosixPath(name).suffix.lower() == suffix]

    def document(name: str) -> list[Feature]:
        text = as_text(archive.read(name))
        with place(quoted(name)):
            return list(_from_xml(text))

    if layers := having(".shp"):
        yield from shapefile.from_archive(archive, layers, unproject)
    elif documents := having(".kml") + having(".wpml"):
        found = document(main := min(documents, key=lambda name: name.count("/")))
        found += (unread(name, "it is another file in the archive") for name in having(".kml") if name != main)
        # DJI's template has the points that were drawn, and its waylines those that are flown.
        flown = [each for name in having(".wpml")[:1] for each in document(name)]
        yield from [*flown, *(each for each in found if each.kind != "point")] if flown else found
    elif kind := next((kind for member, kind in _WORKBOOKS.items() if member in archive.names), None):
        archive.check_size()
        yield from table.read_sheets(gdal.sheets(raw, kind), unproject)
    else:
        raise MapError("expected a .shp or a .kml in the archive, found neither; unpack it and name the map file")


def _from_text(text: str, suffix: str, unproject: Unproject) -> Iterator[Feature]:
    start = text.lstrip()[:100]
    if not start:
        raise MapError("the file is empty; save it again")
    if re.match(r"<[?!\w]", start):
        return _from_xml(text)
    if start.startswith("{") or suffix in _JSON:
        return _from_json(text, unproject)
    if start.upper().startswith("QGC WPL") or suffix == ".waypoints":
        return waypoints.read(text)
    if suffix == ".poly":
        return poly.read(text)
    if suffix == ".fen" or (suffix == ".txt" and poly.is_fence(text)):
        return poly.read_fence(text)
    if openair.is_openair(text):
        return openair.read(text)
    if suffix in _TABLES:
        return table.read(text.replace("\0", ""), unproject)
    raise MapError(f"its contents are of no known format; expected {_FORMATS}")


def _from_xml(text: str) -> Iterator[Feature]:
    root = markup.parse(text, {"gpx": gpx.TAGS} | dict.fromkeys(kml.ROOTS, kml.TAGS))
    return gpx.read(root) if root.tag == "gpx" else kml.read(root)


def _from_json(text: str, unproject: Unproject) -> Iterator[Feature]:
    at_most(MOST_VALUES, "values", sum(map(text.count, ",[{")))
    try:
        document = json.loads(text, parse_int=float, strict=False)
    except json.JSONDecodeError as error:
        raise MapError(f"line {error.lineno}: not valid JSON ({error.msg}); save the file again") from None
    except RecursionError:
        raise too_deep() from None
    return plan.read(document) if plan.is_plan(document) else geojson.read(document, unproject)
