"""GPX 1.1: a waypoint for each station, and a track for each flight; or the same for finds and searched ground."""

from typing import TextIO

import shapely

from roost.records.export.earth import on_earth
from roost.records.export.flights import flights, provenance
from roost.records.export.markup import DECLARATION, element
from roost.records.export.searches import ABOUT, parts_of_searches
from roost.records.record import Record
from roost_mission.shapes.feature import SIMULATED
from roost_mission.shapes.patches import polygons_of
from roost_protocol.frame import Frame

_OPENING = DECLARATION + '<gpx version="1.1" creator="roost" xmlns="http://www.topografix.com/GPX/1/1">\n'


def write_tracks(record: Record, file: TextIO) -> None:
    mission, about = record.mission, element("desc", provenance(record))
    file.write(_OPENING)
    file.write(f"<metadata>{element('name', mission.name)}{about}</metadata>\n")
    for station in mission.stations:
        place = _place(*Frame(*mission.origin).to_global(*station.at))
        file.write(f"<wpt {place}>{element('name', station.id)}<type>station</type></wpt>\n")
    for flight in flights(record):
        file.write(f"<trk>{element('name', flight.name)}{about}")
        file.write(f"<number>{flight.number}</number><type>{flight.kind}</type>\n")
        for stretch in flight.stretches:
            file.write("<trkseg>\n")
            file.writelines(
                f"<trkpt {_place(fix.lat, fix.lon)}><ele>{fix.height:.2f}</ele><time>{fix.time}</time></trkpt>\n"
                for fix in stretch
            )
            file.write("</trkseg>\n")
        file.write("</trk>\n")
    file.write("</gpx>\n")


def write_search(record: Record, file: TextIO) -> None:
    """GPX has no polygons, so each outline and each hole is a closed segment of a track."""
    frame, parts = Frame(*record.mission.origin), list(parts_of_searches(record))
    file.write(f"{_OPENING}<metadata>{element('name', record.mission.name)}{element('desc', ABOUT)}</metadata>\n")
    for point, about in (part for part in parts if part[1]["kind"] == "find"):
        texts = element("time", about["time"]) + element("name", about["name"]) + element("desc", about["note"])
        file.write(f"<wpt {_place(*frame.to_global(point.x, point.y))}>{texts}<type>find</type></wpt>\n")
    for ground, about in (part for part in parts if part[1]["kind"] != "find"):
        source = element("src", SIMULATED) if SIMULATED in about else ""
        file.write(f"<trk>{element('name', about['name'])}{source}{element('type', about['kind'])}\n")
        for ring in shapely.get_rings(polygons_of(on_earth(ground, frame))):
            corners = "".join(f"<trkpt {_place(lat, lon)}/>\n" for lon, lat in ring.coords)
            file.write(f"<trkseg>\n{corners}</trkseg>\n")
        file.write("</trk>\n")
    file.write("</gpx>\n")


def _place(lat: float, lon: float) -> str:
    """GPX has no longitude 180."""
    return f'lat="{lat:.7f}" lon="{-180 if round(lon, 7) == 180 else lon:.7f}"'
