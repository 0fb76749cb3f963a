"""Events and faults as JSON Schema, for the API. The keys come from the entries; ranges are left to the readers."""

from collections.abc import Mapping
from typing import Any

from roost_mission.schema import events, faults, places, tasks
from roost_mission.schema.entry import Entry
from roost_mission.units import ANGLE, FACTOR, FRACTION, LENGTH, SPEED, TIME, WHOLE, Quantity

Schema = dict[str, Any]

_TEXT = {"type": "string"}


def event_schemas(home: str) -> dict[str, Schema]:
    """`Event`, without `at`, and all that it refers to. `home` is where they will be in the document."""

    def named(name: str) -> Schema:
        return {"$ref": home + name}

    points = {"type": "array", "items": named("Point"), "minItems": 1}
    values: dict[str, Schema] = {
        **dict.fromkeys(("id", "vehicle", "station", "task", "method"), _TEXT),
        **dict.fromkeys(("zone", "track", "around", "sites", "area"), named("Shape")),
        **dict.fromkeys(("start", "dwell", "every", "for"), _amount(TIME)),
        **dict.fromkeys(("altitude", "swath", "radius", "east", "north"), _amount(LENGTH)),
        **dict.fromkeys(("lat", "lon"), _amount(ANGLE)),
        **dict.fromkeys(("count", "max_sites", "priority"), _amount(WHOLE)),
        "at": named("Point"),
        "speed": _amount(SPEED),
        "risk": _amount(FRACTION),
        "holes": {"type": "array", "items": named("Shape")},
        "shifts": {"enum": ["longest", "shortest"]},
    }
    values["posts"] = {"anyOf": [_amount(WHOLE), points, _mapping(tasks.CircleOfPosts, values)]}
    exceptions = {"add_task": {"task": named("Task")}, "hazard": {"zone": _mapping(places.HazardCircle, values)}}
    of_events = values | {"priority": _amount(FACTOR)}
    return {
        "Point": {"oneOf": [_mapping(places.LatLon, values), _mapping(places.EastNorth, values)]},
        "Shape": {"oneOf": [points, _mapping(places.Circle, values)]},
        "Task": {"oneOf": [_tagged("kind", entry.kind, entry, values) for entry in tasks.KINDS]},
        "Event": {
            "oneOf": [
                _tagged("type", tag, entry, of_events | exceptions.get(tag, {})) for tag, entry in events.TYPES.items()
            ]
        },
    }


def fault_schema() -> Schema:
    """Without `at`."""
    values: dict[str, Schema] = {
        **dict.fromkeys(("vehicle", "station"), _TEXT),
        **dict.fromkeys(("for", "delay", "offset"), _amount(TIME)),
        **dict.fromkeys(("loss", "charge"), _amount(FRACTION)),
        "factor": _amount(FACTOR),
        "speed": _amount(SPEED),
        "from": _amount(ANGLE),
    }
    return {"oneOf": [_tagged("type", tag, entry, values) for tag, entry in faults.TYPES.items()]}


def _amount(quantity: Quantity) -> Schema:
    return {"type": ["number", "string"], "description": quantity.expected}


def _mapping(entry: type[Entry], values: Mapping[str, Schema], without: str = "") -> Schema:
    fields = {field.alias or name: field for name, field in entry.model_fields.items() if name != without}
    return {
        "type": "object",
        "properties": {key: values[key] for key in fields},
        "required": [key for key, field in fields.items() if field.is_required()],
        "additionalProperties": False,
    }


def _tagged(key: str, tag: str, entry: type[Entry], values: Mapping[str, Schema]) -> Schema:
    schema = _mapping(entry, values, without="at")
    properties = {key: {"const": tag}, **schema["properties"]}
    return schema | {"title": tag, "properties": properties, "required": [key, *schema["required"]]}
