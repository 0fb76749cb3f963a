"""GeoJSON, with the `crs` of its first edition and the drone zones. GDAL and WKT reach `geometry` in the same form."""

import re
from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes import geozones
from roost_mission.shapes.feature import (
    SIMULATED,
    Feature,
    MapError,
    Position,
    as_notes,
    as_parts,
    line,
    place,
    point,
    polygon,
    unread,
)
from roost_mission.shapes.json_values import as_list, as_number, as_object, as_pair
from roost_mission.shapes.limits import DEEPEST, too_deep
from roost_mission.shapes.mission_items import circle
from roost_mission.shapes.naming import as_name, as_radius, name_key, radius_key
from roost_mission.shapes.projection import Unproject, from_degrees, from_system

_SYSTEM = re.compile(r".*\b(EPSG|ESRI|OGC|IGNF)\b.*[:/#](\w+)$", re.IGNORECASE)
_LONGEST_SYSTEM = 200


def read(document: object, unproject: Unproject = from_degrees) -> Iterator[Feature]:
    if isinstance(document, dict) and "type" not in document:
        lists = [value for key, value in document.items() if key.lower() in ("uaszonelist", "features")]
        document = [zone for each in lists for zone in as_list(each, "zones")] if lists else document
    top = {"type": "FeatureCollection", "features": document} if isinstance(document, list) else document
    collection = as_object(top, "GeoJSON or a QGroundControl plan")
    if "type" not in collection:
        raise MapError("expected GeoJSON or a QGroundControl plan, found JSON with no `type`; export it as GeoJSON")
    unproject = _system(collection, unproject)
    is_collection = str(collection["type"]).lower() == "featurecollection"
    members = as_list(collection.get("features"), "features") if is_collection else [{**collection, "crs": None}]
    for number, member in enumerate(members, 1):
        with place(f"feature {number}"):
            yield from _feature(as_object(member, "a feature"), unproject)


def geometry(name: str, value: object, unproject: Unproject) -> Iterator[Feature]:
    found = list(as_parts(_geometry(name, value, unproject, 0, None)))
    yield from found or [unread(name, "it has no geometry")]


def _geometry(name: str, value: object, unproject: Unproject, depth: int, layer: object) -> Iterator[Feature]:
    if depth > DEEPEST:
        raise too_deep()
    if not (shape := as_object(value, "a geometry")):
        return
    kind, layer = str(shape.get("type")).lower(), shape.get("layer", layer)
    if kind == "geometrycollection":
        for member in as_list(shape.get("geometries"), "geometries"):
            parts = list(_geometry(name, member, unproject, depth + 1, layer))
            yield from parts or [unread(name, "a part of it has no geometry")]
    elif kind.removeprefix("multi") in ("point", "linestring", "polygon"):
        coordinates = shape.get("coordinates")
        for part in as_list(coordinates, "parts") if kind.startswith("multi") else [coordinates]:
            for feature in _part(name, kind.removeprefix("multi"), part, unproject):
                yield _as_zone(feature, shape.get("extent"), layer)
    else:
        found = quoted(str(shape.get("type")))
        raise MapError(f"expected a GeoJSON type such as Point, LineString or Polygon, found {found}")


def _as_zone(feature: Feature, extent: object, layer: object) -> Feature:
    if feature.kind == "point" and isinstance(extent, dict):
        radius = as_number(extent.get("radius"), "a radius")
        feature = replace(circle(feature.name, feature.points[0], radius, "exclusion"), role=None)
    return replace(feature, limits=geozones.limits_of(layer)) if isinstance(layer, dict) else feature


def _feature(feature: Mapping[str, object], unproject: Unproject) -> Iterator[Feature]:
    properties, shape = feature.get("properties"), feature.get("geometry")
    if isinstance(shape, list) and any("horizontalProjection" in each for each in shape if isinstance(each, dict)):
        volumes = [geozones.as_ed318(as_object(each, "a volume")) for each in shape]
        properties, shape = feature, {"type": "GeometryCollection", "geometries": volumes}
    properties = properties if isinstance(properties, dict) else {}
    name = as_name(properties.get(name_key(properties))) or as_name(properties.get("identifier") or feature.get("id"))
    is_bare = "geometry" not in feature and str(feature.get("type")).lower() != "feature"
    shape = feature if is_bare else as_object(shape, "a geometry")
    times, folders = geozones.times_of(properties), (SIMULATED,) * (properties.get(SIMULATED) is True)
    radius = as_radius(key, properties[key]) if (key := radius_key(properties)) else None
    notes = as_notes((key, as_name(value)) for key, value in properties.items())
    for each in geometry(name, shape, _system(shape, _system(feature, unproject))):
        yield replace(each, limits=replace(each.limits, times=times), folders=folders, radius=radius, notes=notes)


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
