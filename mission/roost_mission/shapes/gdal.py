"""What GDAL reads. It sees only checked copies, alone in a folder, so it can be led to nothing else."""

import json
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes import geojson
from roost_mission.shapes.feature import Feature, MapError, place
from roost_mission.shapes.limits import MOST_POINTS, MOST_VALUES, at_most
from roost_mission.shapes.naming import as_name, as_radius, name_key, radius_key
from roost_mission.shapes.projection import Unproject, from_system

MAGICS = {b"SQLite format 3\0": ".gpkg", b"fgb\3fgb": ".fgb"}
MOST_LAYERS = 100

_NO_SYSTEM = "Undefined"


@contextmanager
def copied(parts: Mapping[str, bytes], damaged: str) -> Iterator[Path]:
    """`parts` are by suffix, and the path is that of the first."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for suffix, raw in parts.items():
            Path(folder, f"layer{suffix}").write_bytes(raw)
        try:
            yield Path(folder, f"layer{next(iter(parts))}")
        except (RuntimeError, ValueError, LookupError):
            raise MapError(damaged) from None


def features_of(path: Path, layer: str | None, unproject: Unproject) -> list[Feature]:
    import pyogrio
    import shapely

    about = pyogrio.read_info(path, layer)
    at_most(MOST_POINTS, "features", about["features"])
    if about["crs"] and _NO_SYSTEM not in about["crs"]:
        unproject = from_system(about["crs"])
    key, radius = name_key(about["fields"]), radius_key(about["fields"])
    read, _, blobs, columns = pyogrio.raw.read(path, layer, columns=list(filter(None, {key, radius})), force_2d=True)
    values = {field: column.tolist() for field, column in zip(read["fields"], columns, strict=True)}
    if blobs is not None and len(blobs) < about["features"]:
        raise MapError("it is damaged or cut short, since features are missing; export it again")
    shapes = shapely.from_wkb([] if blobs is None else blobs, on_invalid="fix")
    at_most(MOST_POINTS, "points", int(shapely.get_num_coordinates(shapes).sum()))
    found = list[Feature]()
    for row, text in enumerate(shapely.to_geojson(shapes)):
        name = as_name(values[key][row]) if key else ""
        reach = as_radius(radius, values[radius][row]) if radius else None
        with place(f"feature {row + 1}"):
            parts = geojson.geometry(name, json.loads(text or "null", parse_int=float), unproject)
            found += (replace(each, radius=reach) for each in parts)
    return found


def read_layers(raw: bytes, suffix: str, unproject: Unproject) -> Iterator[Feature]:
    with copied({suffix: raw}, "the file is damaged or cut short, or holds no map; export it again") as path:
        for layer in _layers(path, with_geometry=True):
            with place(quoted(layer)):
                yield from (replace(each, folders=(layer,)) for each in features_of(path, layer, unproject))


def sheets(raw: bytes, suffix: str) -> Iterator[tuple[str, list[list[str]]]]:
    """Each sheet of a workbook: its name, and its rows as text."""
    import pyogrio

    with copied({suffix: raw}, "the workbook is damaged; save it again") as path:
        for sheet in _layers(path, with_geometry=False):
            columns = pyogrio.raw.read(path, sheet, HEADERS="DISABLE", FIELD_TYPES="STRING")[3]
            at_most(MOST_VALUES, "cells", sum(map(len, columns)))
            yield sheet, [[cell or "" for cell in row] for row in zip(*columns, strict=True)]


def _layers(path: Path, *, with_geometry: bool) -> list[str]:
    import pyogrio

    names = [name for name, geometry in pyogrio.list_layers(path) if geometry or not with_geometry]
    at_most(MOST_LAYERS, "layers", len(names))
    return names
