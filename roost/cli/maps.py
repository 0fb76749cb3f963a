"""Commands on map files."""

import json
import sys
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from roost_mission.shapes import Feature


def shapes(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A .plan, .waypoints, .poly, KML, KMZ, GPX, GeoJSON, Shapefile or CSV."),
    ],
) -> None:
    """Print the points, lines and polygons of a map file, as GeoJSON."""
    from roost_mission.shapes import read_features

    features = read_features(file)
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
    return {
        "type": "Feature",
        "properties": {key: value for key, value in properties.items() if value},
        "geometry": geometry,
    }


def _wound(ring: list[tuple[float, float]], *, anticlockwise: bool) -> list[tuple[float, float]]:
    x, y = ring[0]
    twice_area = sum((a - x) * (d - y) - (c - x) * (b - y) for (a, b), (c, d) in pairwise(ring))
    return ring if (twice_area > 0) == anticlockwise else ring[::-1]
