"""Shapefiles. GDAL sees only checked copies of the parts, alone in a folder, so it can be led to nothing else."""

import json
import struct
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes import geojson
from roost_mission.shapes.feature import Feature, MapError, place
from roost_mission.shapes.files import Archive, as_text, read_bytes
from roost_mission.shapes.limits import MOST_POINTS, at_most
from roost_mission.shapes.naming import as_name, name_key
from roost_mission.shapes.projection import from_degrees, from_system

SIDE_FILES = (".shx", ".dbf", ".prj", ".cpg")

_MOST_LAYERS = 100
_MAGIC = b"\x00\x00\x27\x0a"
_HEADER = 100  # bytes
_BOUNDS = struct.Struct("<36x4d")
_INDEX_ENTRY = struct.Struct(">II")  # offset and length, in pairs of bytes
_DAMAGED = "the Shapefile is damaged or cut short; export it again"


def from_folder(path: Path, raw: bytes) -> Iterator[Feature]:
    parts = {".shp": raw}
    for sibling in sorted(path.parent.glob("*"), key=lambda sibling: sibling.stem == path.stem):
        if sibling.stem.lower() == path.stem.lower() and sibling.suffix.lower() in SIDE_FILES:
            with place(quoted(sibling.name)):
                parts[sibling.suffix.lower()] = read_bytes(sibling)
    return _layer(parts)


def from_archive(archive: Archive, layers: list[str]) -> Iterator[Feature]:
    at_most(_MOST_LAYERS, "Shapefiles in the archive", len(layers))
    names = {name.lower(): name for name in archive.names}
    for layer in layers:
        sides = {suffix: names.get(layer.lower().removesuffix(".shp") + suffix) for suffix in SIDE_FILES}
        parts = {suffix: archive.read(name) for suffix, name in {".shp": layer, **sides}.items() if name}
        with place(quoted(layer)):
            yield from (replace(feature, folders=(PurePosixPath(layer).stem,)) for feature in _layer(parts))


def _layer(parts: Mapping[str, bytes]) -> Iterator[Feature]:
    import shapely

    _check(parts)
    system = as_text(parts.get(".prj", b"")).strip()
    if not system and max(map(abs, _BOUNDS.unpack_from(parts[".shp"]))) > 360:
        raise MapError("the coordinates are not degrees, and no .prj says what they are; put it beside the .shp")
    unproject = from_system(system) if system else from_degrees
    names, blobs = _records(parts)
    shapes = shapely.from_wkb(blobs, on_invalid="fix")
    at_most(MOST_POINTS, "points", int(shapely.get_num_coordinates(shapes).sum()))
    for number, (name, text) in enumerate(zip(names, shapely.to_geojson(shapes), strict=True), 1):
        with place(f"feature {number}"):
            yield from geojson.geometry(name, json.loads(text or "null", parse_int=float), unproject)


def _check(parts: Mapping[str, bytes]) -> None:
    shapes, index = parts[".shp"], parts.get(".shx", b"")[_HEADER:]
    if not shapes.startswith(_MAGIC) or len(shapes) < _HEADER:
        raise MapError("not a Shapefile, whatever its name; export it again")
    at_most(MOST_POINTS, "features", len(index) // _INDEX_ENTRY.size)
    if len(index) % _INDEX_ENTRY.size:
        raise MapError(_DAMAGED)
    # GDAL skips a record that is cut off, and would unpack one as often as the index names it.
    entries = list(_INDEX_ENTRY.iter_unpack(index))
    end = max((2 * (offset + length) + _INDEX_ENTRY.size for offset, length in entries), default=0)
    if max(end, 2 * sum(length for _, length in entries)) > len(shapes):
        raise MapError(_DAMAGED)


def _records(parts: Mapping[str, bytes]) -> tuple[list[str], list[bytes | None]]:
    """The name of each, and its geometry as WKB."""
    import pyogrio

    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": ".shx" not in parts})
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "layer.shp")
        for suffix in parts.keys() - {".prj"}:
            path.with_suffix(suffix).write_bytes(parts[suffix])
        try:
            layer = pyogrio.read_info(path)
            at_most(MOST_POINTS, "features", layer["features"])
            key = name_key(layer["fields"])
            _, _, blobs, columns = pyogrio.raw.read(path, columns=[key] if key else [], force_2d=True)
        except (RuntimeError, ValueError, LookupError):
            raise MapError(_DAMAGED) from None
    if blobs is None:
        return [], []
    return [as_name(value) for value in columns[0].tolist()] if key else [""] * len(blobs), list(blobs)
