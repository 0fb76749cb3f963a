"""GPX 1.1: a waypoint for each station, and a track for each flight."""

import re
from typing import TextIO
from xml.sax.saxutils import escape

from roost.records.export.flights import flights, provenance
from roost.records.record import Record
from roost_protocol.frame import Frame

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_tracks(record: Record, file: TextIO) -> None:
    mission, about = record.mission, _element("desc", provenance(record))
    file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write('<gpx version="1.1" creator="roost" xmlns="http://www.topografix.com/GPX/1/1">\n')
    file.write(f"<metadata>{_element('name', mission.name)}{about}</metadata>\n")
    for station in mission.stations:
        place = _place(*Frame(*mission.origin).to_global(*station.at))
        file.write(f"<wpt {place}>{_element('name', station.id)}<type>station</type></wpt>\n")
    for flight in flights(record):
        file.write(f"<trk>{_element('name', flight.name)}{about}")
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


def _place(lat: float, lon: float) -> str:
    """GPX has no longitude 180."""
    return f'lat="{lat:.7f}" lon="{-180 if round(lon, 7) == 180 else lon:.7f}"'


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(_NOT_IN_XML.sub('�', text))}</{tag}>"
