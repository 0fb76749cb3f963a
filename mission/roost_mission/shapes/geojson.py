"""GeoJSON, with the `crs` member of its first edition. Shapefiles and WKT reach `geometry` in the same form."""

import re
from collections.abc import Iterator, Mapping

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import Feature, MapError, Position, line, place, point, polygon
from roost_mission.shapes.json_values import as_list, as_object, as_pair
from roost_mission.shapes.limits import DEEPEST, too_deep
from roost_mission.shapes.naming import as_name, name_key
from roost_mission.shapes.projection import Unproject, from_degrees, from_system

_SYSTEM = re.compile(r".*\b(EPSG|ESRI|OGC|IGNF)\b.*[:/#](\w+)$", re.IGNORECASE)
_LONGEST_SYSTEM = 200


def read(document: object) -> Iterator[Feature]:
    top = {"type": "FeatureCollection", "features": document} if isinstance(document, list) else document
    collection = as_object(top, "GeoJSON or a QGroundControl plan")
    if "type" not in collection:
        raise MapError("expected GeoJSON or a QGroundControl plan, found JSON with no `type`; export it as GeoJSON")
    unproject = _system(collection, from_degrees)
    is_collection = str(collection["type"]).lower() == "featurecollection"
    members = as_list(collection.get("features"), "features") if is_collection else [{**collection, "crs": None}]
    for number, member in enumerate(members, 1):
        with place(f"feature {number}"):
            yield from _feature(as_object(member, "a feature"), unproject)


def geometry(name: str, value: object, unproject: Unproject, depth: int = 0) -> Iterator[Feature]:
    if depth > DEEPEST:
        raise too_deep()
    if not (shape := as_object(value, "a geometry")):
        return
    kind = str(shape.get("type")).lower()
    if kind == "geometrycollection":
        for member in as_list(shape.get("geometries"), "geometries"):
            yield from geometry(name, member, unproject, depth + 1)
    elif kind.removeprefix("multi") in ("point", "linestring", "polygon"):
        coordinates = shape.get("coordinates")
        for part in as_list(coordinates, "parts") if kind.startswith("multi") else [coordinates]:
            yield from _part(name, kind.removeprefix("multi"), part, unproject)
    else:
        found = quoted(str(shape.get("type")))
        raise MapError(f"expected a GeoJSON type such as Point, LineString or Polygon, found {found}")


def _feature(feature: Mapping[str, object], unproject: Unproject) -> Iterator[Feature]:
    properties = feature.get("properties")
    name = as_name(properties[key]) if isinstance(properties, dict) and (key := name_key(properties)) else ""
    is_bare = "geometry" not in feature and str(feature.get("type")).lower() != "feature"
    shape = feature if is_bare else as_object(feature.get("geometry"), "a geometry")
    return geometry(name or as_name(feature.get("id")), shape, _system(shape, _system(feature, unproject)))


def _part(name: str, kind: str, coordinates: object, unproject: Unproject) -> Iterator[Feature]:
    def positions(value: object) -> list[Position]:
        return unproject([as_pair(each, "a position [east, north]") for each in as_list(value, "points")])

    if kind == "linestring":
        yield from line(name, positions(coordinates))
    elif kind == "polygon":
        yield from polygon(name, [positions(ring) for ring in as_list(coordinates, "rings")])
    elif coordinates:
        yield point(name, positions([coordinates])[0])


def _system(holder: Mapping[str, object], inherited: Unproject) -> Unproject:
    if not (crs := holder.get("crs")):
        return inherited
    if not isinstance(crs, str):
        properties = as_object(as_object(crs, "a `crs`").get("properties"), "the properties of a `crs`")
        crs = f"EPSG:{as_name(properties['code'])}" if "code" in properties else as_name(properties.get("name"))
    if not (named := _SYSTEM.match(crs.strip()[:_LONGEST_SYSTEM])):
        raise MapError("expected a `crs` with a name such as `EPSG:32633`, since links are not followed")
    code = f"{named[1]}:{named[2]}".upper()
    return from_degrees if code in ("EPSG:4326", "OGC:CRS84") else from_system(code)
