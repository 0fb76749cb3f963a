"""KML, as Google Earth and its kin save it."""

import html
import re
from collections.abc import Iterator

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import (
    Feature,
    MapError,
    Position,
    as_notes,
    as_parts,
    line,
    place,
    point,
    polygon,
    position,
    unread,
)
from roost_mission.shapes.limits import MOST_POINTS, at_most
from roost_mission.shapes.markup import Element

ROOTS = ("kml", "document", "folder", "placemark")
_GROUPS = ("multigeometry", "multitrack", "multipoint", "multilinestring", "multipolygon", "geometrycollection")
_BOUNDARIES = ("outerboundaryis", "innerboundaryis")
_UNREAD = {
    "networklink": "it is a link, which is not followed",
    "networklinkcontrol": "it updates another file",
    "groundoverlay": "it is a picture",
}
TAGS = frozenset(
    (
        *_UNREAD,
        *ROOTS,
        *_GROUPS,
        *_BOUNDARIES,
        "name",
        "point",
        "linestring",
        "linearring",
        "polygon",
        "track",
        "coord",
        "coordinates",
        "placemark/description",
        "placemark/timestamp",
        "timestamp/when",
        "placemark/extendeddata",
        "extendeddata/data",
        "data/value",
    )
)


def read(container: Element, folders: tuple[str, ...] = ()) -> Iterator[Feature]:
    if container.tag == "placemark":
        found = list(as_parts(_features(container.name, container))) or [unread(container.name, "it has no geometry")]
        notes = as_notes(_attributes(container))
        yield from (replace(feature, folders=folders, notes=notes) for feature in found)
    inner = (*folders, container.name) if container.name and container.tag != "placemark" else folders
    for child in container.children:
        if child.tag in ROOTS:
            yield from read(child, inner)
        elif child.tag in _UNREAD:
            yield replace(unread(child.name, _UNREAD[child.tag]), folders=inner)


def _attributes(placemark: Element) -> Iterator[tuple[str, str]]:
    yield "description", html.unescape(placemark.text_of("description"))
    yield from (("time", stamp.text_of("when")) for stamp in placemark.each("timestamp"))
    for extended in placemark.each("extendeddata"):
        yield from ((data.attributes.get("name", ""), data.text_of("value")) for data in extended.each("data"))


def _features(name: str, parent: Element) -> Iterator[Feature]:
    resumed = False
    for element in parent.children:
        if element.tag in _GROUPS:
            yield from _features(name, element)
            continue
        with place(f"line {element.line}"):
            for feature in _geometry(name, element):
                yield replace(feature, continues=resumed)
                resumed = parent.tag == "multitrack"


def _geometry(name: str, element: Element) -> Iterator[Feature]:
    match element.tag:
        case "point":
            yield from (point(name, at) for at in _coordinates(element))
        case "linestring" | "linearring":
            yield from line(name, _coordinates(element))
        case "track":
            texts = (coord.text.replace(",", " ").split() for coord in element.each("coord"))
            yield from line(name, [_position(numbers) for numbers in texts if numbers])
        case "polygon":
            sides = (side for tag in _BOUNDARIES for side in element.each(tag))
            rings = [_coordinates(ring) for side in sides for ring in side.each("linearring")]
            yield from list(polygon(name, rings)) or [unread(name, "a polygon of it has no outline")]


def _coordinates(element: Element) -> list[Position]:
    text = " ".join(child.text for child in element.each("coordinates"))
    at_most(MOST_POINTS, "points", text.count(",") // 2)
    # The standard forbids spaces beside the commas, but Google Earth takes them.
    tuples = re.sub(" ?, ?", ",", " ".join(text.split())).split()
    at_most(MOST_POINTS, "points", len(tuples))
    return [_position(each.rstrip(",").split(",")) for each in tuples]


def _position(numbers: list[str]) -> Position:
    try:
        lon, lat, *height = map(float, numbers)
        if len(height) <= 1:
            return position(lat, lon)
    except ValueError:
        pass
    raise MapError(f"expected longitude,latitude and perhaps a height, found {quoted(','.join(numbers))}")
