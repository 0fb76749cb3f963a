"""What a search adds to the exports and to a replay."""

from collections.abc import Mapping
from typing import ClassVar, TextIO, cast
from urllib.parse import urlencode

import shapely

from roost.records.export import geojson, gpx
from roost.records.export.earth import on_earth
from roost.records.export.markup import element
from roost.records.extras import RecordExtras, Writer
from roost.records.record import Record
from roost_mission.model import Task
from roost_mission.shapes.feature import SIMULATED
from roost_mission.shapes.patches import polygons_of
from roost_protocol.flight.frame import Frame
from roost_tasks.search import kml, tables
from roost_tasks.search.exports import ABOUT, attributes, parts_of_searches
from roost_tasks.search.replay import SweptGround
from roost_tasks.search.spec import Search


def _write_gpx(record: Record, file: TextIO) -> None:
    """GPX has no polygons, so each outline and each hole is a closed segment of a track."""
    frame, parts = Frame(*record.mission.origin), list(parts_of_searches(record))
    file.write(f"{gpx.OPENING}<metadata>{element('name', record.mission.name)}{element('desc', ABOUT)}</metadata>\n")
    for point, about in (part for part in parts if part[1]["kind"] == "find"):
        time = element("time", about["time"]) if about["time"] else ""
        texts = time + element("name", about["name"]) + element("desc", about["note"])
        file.write(f"<wpt {gpx.place(*frame.to_global(point.x, point.y))}>{texts}<type>find</type></wpt>\n")
    for ground, about in (part for part in parts if part[1]["kind"] != "find"):
        source = element("src", SIMULATED) if SIMULATED in about else ""
        names = element("name", about["name"]) + element("cmt", urlencode(attributes(about)))
        file.write(f"<trk>{names}{source}{element('type', about['kind'])}\n")
        for ring in shapely.get_rings(polygons_of(on_earth(ground, frame))):
            corners = "".join(f"<trkpt {gpx.place(lat, lon)}/>\n" for lon, lat in ring.coords)
            file.write(f"<trkseg>\n{corners}</trkseg>\n")
        file.write("</trk>\n")
    file.write("</gpx>\n")


def _write_geojson(record: Record, file: TextIO) -> None:
    geojson.write_features(record, ABOUT, geojson.placed(record, parts_of_searches(record)), file)


class SearchExtras(RecordExtras):
    files: ClassVar[Mapping[str, Mapping[str, Writer]]] = {
        "gpx": {"search.gpx": _write_gpx},
        "geojson": {"search.geojson": _write_geojson},
        "kml": {"search.kml": kml.write_search},
        "csv": {"finds.csv": tables.write_finds, "coverage.csv": tables.write_coverage},
    }

    @staticmethod
    def sweep(record: Record, task: Task) -> SweptGround:
        return SweptGround(record, cast("Search", task))
