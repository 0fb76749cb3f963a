"""GPX 1.0 and 1.1."""

from collections.abc import Iterator
from urllib.parse import parse_qsl

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import SIMULATED, Feature, MapError, Position, as_notes, line, point, position
from roost_mission.shapes.markup import Element

TAGS = frozenset(("wpt", "rte", "rtept", "trk", "trkseg", "trkpt", "name", "src", "desc", "wpt/time", "trk/cmt"))


def read(root: Element) -> Iterator[Feature]:
    for element in root.children:
        name = element.name
        # GPX has no attributes, so `roost export` lists a track's in its comment.
        listed = parse_qsl(element.text_of("cmt"))
        notes = as_notes([("description", element.text_of("desc")), ("time", element.text_of("time")), *listed])
        if element.tag == "wpt":
            yield replace(point(name, _position(element)), notes=notes)
        elif element.tag == "rte":
            yield from line(name, [_position(stop) for stop in element.each("rtept")])
        elif element.tag == "trk":
            segments = ([_position(fix) for fix in segment.each("trkpt")] for segment in element.each("trkseg"))
            folders = tuple(source.text for source in element.each("src") if source.text == SIMULATED)
            for n, fixes in enumerate(fixes for fixes in segments if len(fixes) > 1):
                yield from (replace(each, folders=folders, notes=notes) for each in line(name, fixes, continues=n > 0))


def _position(element: Element) -> Position:
    lat, lon = element.attributes.get("lat", ""), element.attributes.get("lon", "")
    try:
        return position(float(lat.replace(",", ".")), float(lon.replace(",", ".")))
    except ValueError:
        cause = f"expected `lat` and `lon` in decimal degrees, found {quoted(lat)} and {quoted(lon)}"
    except MapError as error:
        cause = str(error)
    raise MapError(f"line {element.line}: {cause}")
