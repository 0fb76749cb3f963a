"""Shapefiles: their parts are gathered and checked, and then GDAL reads them."""

import struct
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes import gdal
from roost_mission.shapes.feature import Feature, MapError, place
from roost_mission.shapes.files import Archive, as_text, read_bytes
from roost_mission.shapes.limits import MOST_POINTS, at_most
from roost_mission.shapes.projection import Unproject, from_degrees, from_system

SIDE_FILES = (".shx", ".dbf", ".prj", ".cpg")

_MAGIC = b"\x00\x00\x27\x0a"
_HEADER = 100  # bytes
_BOUNDS = struct.Struct("<36x4d")
_INDEX_ENTRY = struct.Struct(">II")  # offset and length, in pairs of bytes
_DAMAGED = "the Shapefile is damaged or cut short; export it again"


def from_folder(path: Path, raw: bytes, unproject: Unproject) -> Iterator[Feature]:
    parts = {".shp": raw}
    for sibling in sorted(path.parent.glob("*"), key=lambda sibling: sibling.stem == path.stem):
        if sibling.stem.lower() == path.stem.lower() and sibling.suffix.lower() in SIDE_FILES:
            with place(quoted(sibling.name)):
                parts[sibling.suffix.lower()] = read_bytes(sibling)
    return _layer(parts, unproject)


def from_archive(archive: Archive, layers: list[str], unproject: Unproject) -> Iterator[Feature]:
    at_most(gdal.MOST_LAYERS, "Shapefiles in the archive", len(layers))
    names = {name.lower(): name for name in archive.names}
    for layer in layers:
        sides = {suffix: names.get(layer.lower().removesuffix(".shp") + suffix) for suffix in SIDE_FILES}
        parts = {suffix: archive.read(name) for suffix, name in {".shp": layer, **sides}.items() if name}
        with place(quoted(layer)):
            yield from (replace(feature, folders=(PurePosixPath(layer).stem,)) for feature in _layer(parts, unproject))


def _layer(parts: Mapping[str, bytes], unproject: Unproject) -> Iterator[Feature]:
    import pyogrio

    _check(parts)
    if system := as_text(parts.get(".prj", b"")).strip():
        unproject = from_system(system)
    elif unproject is from_degrees and max(map(abs, _BOUNDS.unpack_from(parts[".shp"]))) > 360:
        raise MapError("the coordinates are not degrees, and no .prj says what they are; put it beside the .shp")
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": ".shx" not in parts})
    with gdal.copied({suffix: raw for suffix, raw in parts.items() if suffix != ".prj"}, _DAMAGED) as path:
        yield from gdal.features_of(path, None, unproject)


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
