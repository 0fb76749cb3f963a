"""GPX 1.1: a waypoint for each station, and a track for each flight."""

from typing import TextIO

from roost.records.export.flights import flights, provenance
from roost.records.export.markup import DECLARATION, element
from roost.records.record import Record
from roost_protocol.flight.frame import Frame

OPENING = DECLARATION + '<gpx version="1.1" creator="roost" xmlns="http://www.topografix.com/GPX/1/1">\n'


def write_tracks(record: Record, file: TextIO) -> None:
    mission, about = record.mission, element("desc", provenance(record))
    file.write(OPENING)
    file.write(f"<metadata>{element('name', mission.name)}{about}</metadata>\n")
    for station in mission.all_stations:
        where = place(*Frame(*mission.origin).to_global(*station.at))
        file.write(f"<wpt {where}>{element('name', station.id)}<type>station</type></wpt>\n")
    for flight in flights(record):
        file.write(f"<trk>{element('name', flight.name)}{about}")
        file.write(f"<number>{flight.number}</number><type>{flight.kind}</type>\n")
        for stretch in flight.stretches:
            file.write("<trkseg>\n")
            file.writelines(
                f"<trkpt {place(fix.lat, fix.lon)}><ele>{fix.height:.2f}</ele><time>{fix.time}</time></trkpt>\n"
                for fix in stretch
            )
            file.write("</trkseg>\n")
        file.write("</trk>\n")
    file.write("</gpx>\n")


def place(lat: float, lon: float) -> str:
    """GPX has no longitude 180."""
    return f'lat="{lat:.7f}" lon="{-180 if round(lon, 7) == 180 else lon:.7f}"'
