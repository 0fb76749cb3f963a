"""QGroundControl's `.plan`, and the separate mission, fence and rally files of its older versions."""

from collections.abc import Iterator, Mapping
from typing import TypeGuard

from roost_mission.shapes.feature import Feature, Position, Role, place, point, polygon, position
from roost_mission.shapes.json_values import as_list, as_number, as_object, as_pair
from roost_mission.shapes.mission_items import WAYPOINT, Item, Names, circle, features

Json = Mapping[str, object]

_OWN_KEYS = {"fileType", "groundStation", "mission", "geoFence"}
_LANDING_PATTERN = ("landingApproachCoordinate", "loiterCoordinate", "landCoordinate")
_GLOBAL_FRAME = 0


def is_plan(document: object) -> TypeGuard[Json]:
    return isinstance(document, dict) and "type" not in document and bool(document.keys() & _OWN_KEYS)


def read(plan: Json) -> Iterator[Feature]:
    def section(key: str) -> Json:
        return as_object(plan.get(key, plan), f"an object for `{key}`")

    names, items, mission = Names(), list[Item](), section("mission")
    entries = as_list(mission.get("items"), "items") + as_list(mission.get("complexItems"), "items")
    for number, value in enumerate(entries, 1):
        with place(where := f"mission item {number}"):
            entry = as_object(value, "an item")
            items += _items(where, entry)
            if "polygon" in entry:
                what = "structure" if entry.get("complexItemType") == "StructureScan" else "survey"
                yield from polygon(names.next(what), [_positions(entry["polygon"])])
    yield from features(items, names)
    yield from _fence(section("geoFence"), names)
    with place("rally points"):
        yield from (point(names.next("rally"), at) for at in _positions(section("rallyPoints").get("points")))


def _items(where: str, entry: Json) -> list[Item]:
    if "command" in entry:
        return [_simple_item(where, entry)]
    transects = as_object(entry.get("TransectStyleComplexItem"), "an object for the transects")
    if stored := as_list(transects.get("Items"), "items"):
        return [_simple_item(where, as_object(each, "an item")) for each in stored]
    stops = _positions(entry.get("polyline") or [entry[key] for key in _LANDING_PATTERN if key in entry])
    return [Item(where, WAYPOINT, _GLOBAL_FRAME, 0.0, *at) for at in stops]


def _simple_item(where: str, entry: Json) -> Item:
    parameters = as_list(entry.get("params"), "parameters")
    coordinate = as_list(entry.get("coordinate"), "numbers") or parameters[4:]
    first, lat, lon = (
        as_number(values[0] or 0.0, "a number") if values else 0.0
        for values in (parameters, coordinate, coordinate[1:])
    )
    command, frame = (
        as_number(entry.get("command"), "a command's number"),
        as_number(entry.get("frame") or 0.0, "a frame"),
    )
    return Item(where, command, frame, first, lat, lon)


def _fence(fence: Json, names: Names) -> Iterator[Feature]:
    outlines = as_list(fence.get("polygons"), "polygons") or ([fence] if fence.get("polygon") else [])
    for number, value in enumerate(outlines, 1):
        with place(f"fence polygon {number}"):
            entry = as_object(value, "a polygon")
            yield from polygon(names.next(_role(entry)), [_positions(entry.get("polygon"))], _role(entry))
    for number, value in enumerate(as_list(fence.get("circles"), "circles"), 1):
        with place(f"fence circle {number}"):
            entry = as_object(value, "a circle")
            shape = as_object(entry.get("circle"), "a circle")
            centre, radius = _positions([shape.get("center")])[0], as_number(shape.get("radius"), "a radius")
            yield circle(names.next(_role(entry)), centre, radius, _role(entry))


def _role(entry: Json) -> Role:
    return "inclusion" if entry.get("inclusion", True) else "exclusion"


def _positions(value: object) -> list[Position]:
    return [position(*as_pair(each, "a position [latitude, longitude]")) for each in as_list(value, "points")]
