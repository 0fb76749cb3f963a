"""Writes the volumes as KML and GeoJSON, each with the statement of the method, and that as text."""

import html
from pathlib import Path

import msgspec
import shapely

from roost.common.replacing import check_replaceable, written_whole
from roost.records.export.earth import on_earth
from roost.records.export.markup import DECLARATION, element
from roost.volumes.sizing import Volume, Volumes
from roost.volumes.statement import HEADING, statement
from roost_mission.model import Mission
from roost_mission.shapes.patches import polygons_of
from roost_protocol.flight.frame import Frame

_OURS = f".{{0,200}}{HEADING}"
_LONGEST_SIDE = 100.0  # m; one that is straight on the site is curved in degrees
_COLOURS = {"flight_volume": "00b400", "contingency_volume": "00dcff", "ground_risk_buffer": "0000dc"}  # blue first

Placed = list[tuple[Volume, shapely.Geometry]]  # each with its outline in degrees


def write(mission: Mission, volumes: Volumes, folder: Path) -> list[Path]:
    frame, method = Frame(*mission.origin), statement(mission, volumes)
    placed = [(each, on_earth(each.outline.segmentize(_LONGEST_SIDE), frame)) for each in volumes.all]
    texts = {
        folder / "volumes.kml": _kml(mission.name, method, placed),
        folder / "volumes.geojson": _geojson(mission.name, method, placed),
        folder / "volumes.txt": method,
    }
    for path in texts:
        check_replaceable(path, _OURS, "from an earlier `roost volumes`", "give another folder to --out")
    for path, text in texts.items():
        with written_whole(path) as file:
            file.write(text)
    return list(texts)


def _figures(volume: Volume) -> dict[str, object]:
    return {
        "kind": volume.kind,
        "width": volume.width,
        "height_above_ground": volume.height,
        "top_above_sea_level": volume.top,
    }


def _geojson(name: str, method: str, placed: Placed) -> str:
    """GIS programs show only what a feature holds, so each has the method too."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": volume.name, **_figures(volume), "method": method},
            "geometry": outline.__geo_interface__,
        }
        for volume, outline in placed
    ]
    collection = {"type": "FeatureCollection", "description": method, "name": name, "features": features}
    return msgspec.json.encode(collection).decode() + "\n"


def _kml(name: str, method: str, placed: Placed) -> str:
    # Viewers show a description as HTML, so it is escaped for that too.
    description = element("description", html.escape(method, quote=False).replace("\n", "<br>\n"))
    lines = [f'{DECLARATION}<!-- {HEADING} -->\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>']
    lines += [element("name", name), description]
    for kind, colour in _COLOURS.items():
        line, fill = element("color", f"ff{colour}"), element("color", f"40{colour}")
        lines.append(f'<Style id="{kind}"><LineStyle>{line}</LineStyle><PolyStyle>{fill}</PolyStyle></Style>')
    for volume, outline in placed:
        figures = ((key, value) for key, value in _figures(volume).items() if value is not None)
        data = "".join(f'<Data name="{key}">{element("value", value)}</Data>' for key, value in figures)
        parts = [_polygon(part, volume) for part in polygons_of(outline)]
        lines += [
            f"<Placemark>{element('name', volume.name)}{description}<styleUrl>#{volume.kind}</styleUrl>",
            f"<ExtendedData>{data}</ExtendedData>",
            parts[0] if len(parts) == 1 else f"<MultiGeometry>{''.join(parts)}</MultiGeometry>",
            "</Placemark>",
        ]
    return "\n".join([*lines, "</Document></kml>\n"])


def _polygon(polygon: shapely.Polygon, volume: Volume) -> str:
    mode, up = ("relativeToGround", volume.height) if volume.top is None else ("absolute", volume.top)
    form = f"<extrude>1</extrude>{element('altitudeMode', mode)}" if volume.height else "<tessellate>1</tessellate>"
    rings = []
    for side, ring in (("outer", polygon.exterior), *(("inner", hole) for hole in polygon.interiors)):
        corners = element("coordinates", " ".join(f"{lon:.7f},{lat:.7f},{up:.1f}" for lon, lat in ring.coords))
        rings.append(f"<{side}BoundaryIs><LinearRing>{corners}</LinearRing></{side}BoundaryIs>")
    return f"<Polygon>{form}{''.join(rings)}</Polygon>"
