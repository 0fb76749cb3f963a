"""KML 2.2: the ground of each search, laid on the terrain, and the finds."""

import html
from typing import TextIO

import shapely

from roost.records.export.earth import on_earth
from roost.records.export.markup import DECLARATION, element
from roost.records.record import Record
from roost_mission.shapes.feature import SIMULATED
from roost_mission.shapes.patches import polygons_of
from roost_protocol.flight.frame import Frame
from roost_tasks.search.exports import ABOUT, attributes, parts_of_searches

_COLOURS = {"searched": "4b7a1b", "missed": "2828c6", "pass": "9b9b6b", "segment": "1ba0e6"}  # blue, green, red


def write_search(record: Record, file: TextIO) -> None:
    frame = Frame(*record.mission.origin)
    file.write(f'{DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n')
    file.write(f"{element('name', record.mission.name)}{element('description', ABOUT)}\n")
    for kind, colour in _COLOURS.items():
        file.write(f'<Style id="{kind}"><LineStyle><color>ff{colour}</color></LineStyle>')
        opacity = "66" if kind in ("searched", "missed") else "00"
        file.write(f"<PolyStyle><color>{opacity}{colour}</color></PolyStyle></Style>\n")
    file.write("" if record.started else f"<Folder>{element('name', SIMULATED)}\n")
    for shape, about in parts_of_searches(record):
        placed = on_earth(shape, frame)
        data = "".join(f'<Data name="{key}">{element("value", text)}</Data>' for key, text in attributes(about).items())
        file.write(f"<Placemark>{element('name', about['name'])}")
        if about["kind"] == "find":
            # Viewers show a description as HTML, so it is escaped for that too.
            file.write(element("description", html.escape(str(about["note"] or ""), quote=False)))
            file.write(f"<TimeStamp>{element('when', about['time'])}</TimeStamp>" if about["time"] else "")
            file.write(f"<ExtendedData>{data}</ExtendedData><Point>{_coordinates(placed)}</Point>")
        else:
            file.write(f"<styleUrl>#{about['kind']}</styleUrl><ExtendedData>{data}</ExtendedData><MultiGeometry>\n")
            file.writelines(map(_polygon, polygons_of(placed)))
            file.write("</MultiGeometry>")
        file.write("</Placemark>\n")
    file.write("" if record.started else "</Folder>")
    file.write("</Document></kml>\n")


def _polygon(polygon: shapely.Polygon) -> str:
    sides = [("outerBoundaryIs", polygon.exterior), *(("innerBoundaryIs", hole) for hole in polygon.interiors)]
    rings = "".join(f"<{side}><LinearRing>{_coordinates(ring)}</LinearRing></{side}>" for side, ring in sides)
    return f"<Polygon>{rings}</Polygon>\n"


def _coordinates(shape: shapely.Geometry) -> str:
    places = shapely.get_coordinates(shape).tolist()
    return element("coordinates", " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in places))
