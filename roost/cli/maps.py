"""Commands on map files."""

import json
import sys
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer

if TYPE_CHECKING:
    from roost_mission.shapes import Feature

_MOST_NAMED = 20


def shapes(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="From a ground station, a GPS receiver, a GIS or a spreadsheet."),
    ],
    crs: Annotated[str | None, typer.Option(metavar="CODE", help="For a file that states none: EPSG:32633.")] = None,
) -> None:
    """Print the points, lines and polygons of a map file, as GeoJSON."""
    from roost_mission.shapes.formats import read_all

    everything = read_all(file, crs)
    features = [each for each in everything if each.kind != "unread"]
    for each in [each for each in everything if each.kind == "unread"][:_MOST_NAMED]:
        print(f"{file}: {each.name!r} is left out: {each.flaw}", file=sys.stderr)
    if not features:
        print(f"{file}: holds no points, lines or polygons; links and overlays are not read", file=sys.stderr)
    rows = ",".join(f"\n{json.dumps(_as_geojson(feature))}" for feature in features)
    print(f'{{"type": "FeatureCollection", "features": [{rows}\n]}}')


def _as_geojson(feature: "Feature") -> dict[str, object]:
    rings = [[(round(lon, 9), round(lat, 9)) for lat, lon in ring] for ring in (feature.points, *feature.holes)]
    geometry: dict[str, object]
    if feature.kind == "point":
        geometry = {"type": "Point", "coordinates": rings[0][0]}
    elif feature.kind == "line":
        geometry = {"type": "LineString", "coordinates": rings[0]}
    else:
        closed = [_wound([*ring, ring[0]], anticlockwise=n == 0) for n, ring in enumerate(rings)]
        geometry = {"type": "Polygon", "coordinates": closed}
    properties = {"name": feature.name, "role": feature.role, "folders": feature.folders}
    properties |= msgspec.structs.asdict(feature.limits)
    return {
        "type": "Feature",
        "properties": {key: value for key, value in properties.items() if value},
        "geometry": geometry,
    }


def _wound(ring: list[tuple[float, float]], *, anticlockwise: bool) -> list[tuple[float, float]]:
    x, y = ring[0]
    twice_area = sum((a - x) * (d - y) - (c - x) * (b - y) for (a, b), (c, d) in pairwise(ring))
    return ring if (twice_area > 0) == anticlockwise else ring[::-1]
