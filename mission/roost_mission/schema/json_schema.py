"""Mission files, events and faults as JSON Schema, for editors and the API.

Keys come from the entry classes. A value's structure comes from its field's type, and the rest from what its reader
says when the key is missing. Whatever depends on other parts of a mission is left to the readers.
"""

from collections.abc import Mapping
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

from pydantic import PlainValidator
from pydantic.fields import FieldInfo

from roost_mission.schema import airframes, events, faults, places, site, tankers, tasks, terrain, values, wind
from roost_mission.schema.entry import Absent, Entry, Form, MissingError, Reader, Reading, Scope
from roost_mission.schema.map_files import Area, MapFile
from roost_mission.schema.meanings import meaning
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Hazard, Ring

Schema = dict[str, Any]

_TEXT = {"type": ["string", "number"]}  # `id: 7` is text to us, and a number to an editor
_COUNT = {"type": ["integer", "string"], "minimum": 1}
_PATH = {"type": "string", "pattern": r"\.\w+$"}
_NOTHING = {"type": "null"}
_HAS_AN_ENDURANCE = {"if": {"required": ["airframe"]}, "else": {"required": ["endurance"]}}
_PLAIN_KEYS: dict[str, Schema] = {
    "live": {"type": "boolean"},
    "drop_order": {"type": "array", "items": _COUNT},
    "airframe": _PATH,
    "chemistry": {"type": "string", "examples": ["LiPo", "LiHV", "Li-ion", "LiFePO4"]},
}


def mission_schema() -> Schema:
    """In draft 7, which editors know best."""
    writer = _Writer("#/definitions/", in_file=True)
    keys = {
        "name": _TEXT,
        "origin": writer.mapping(places.LatLon),
        "terrain": {"anyOf": [{"const": "flat"}, _PATH, _list(_PATH, least=1), _terrain_mapping(writer)]},
        "elevation": writer.value(float, site.elevation),
        "wind_limit": writer.value(float, wind.wind_speed),
        "wind": writer.mapping(wind.WindEntry),
        "temperature": writer.value(float, airframes.temperature),
        "report_every": writer.value(float, site.report_interval),
        "duration": writer.value(float, values.time_or_forever),
        "airspace": _or_nothing(writer.mapping(site.AirspaceEntry)),
        "stations": _list(writer.mapping(site.StationEntry, "stations"), least=1),
        "landing_sites": _or_nothing(_list(writer.mapping(site.LandingSiteEntry, "landing_sites"))),
        "tankers": _or_nothing(_list(writer.mapping(tankers.TankerEntry, "tankers"))),
        "fleet": _list(writer.mapping(site.FleetEntry, "fleet") | _HAS_AN_ENDURANCE, least=1),
        "tasks": _or_nothing(_list(writer.named("Task"))),
        "events": _or_nothing(_list(writer.named("Event"))),
        "faults": _or_nothing(_list(writer.tagged("type", faults.TYPES))),
        "peers": writer.mapping(faults.PeersEntry),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "roost mission",
        "type": "object",
        "properties": {key: _described(schema, meaning("", key)) for key, schema in keys.items()},
        "required": ["origin", "stations", "fleet", "tasks"],
        "additionalProperties": False,
        "definitions": writer.definitions(),
    }


def _terrain_mapping(writer: "_Writer") -> Schema:
    schema = writer.mapping(terrain.TerrainEntry)
    schema["properties"]["file"] = {"anyOf": [_PATH, _list(_PATH, least=1)], "description": "One file, or a list"}
    return schema


def event_schemas(home: str) -> dict[str, Schema]:
    """`Event`, without `at`, and all that it refers to. `home` is where they will be in the document."""
    return _Writer(home, in_file=False).definitions()


def fault_schema() -> Schema:
    """Without `at`."""
    return _Writer("", in_file=False).tagged("type", faults.TYPES)


class _Writer:
    def __init__(self, home: str, *, in_file: bool) -> None:
        """What is sent, and so not `in_file`, has no time of its own and may name no map file."""
        self._home = home
        self._in_file = in_file

    def named(self, name: str) -> Schema:
        return {"$ref": self._home + name}

    def definitions(self) -> dict[str, Schema]:
        return {
            "Point": {"oneOf": [self.mapping(places.LatLon), self.mapping(places.EastNorth), *self._files()]},
            "Shape": {"oneOf": [self._points(), self.mapping(places.Circle), *self._files()]},
            "Task": self.tagged("kind", tasks.entries()),
            "Event": self.tagged("type", events.types()),
        }

    def mapping(self, entry: type[Entry], holder: str = "", without: str = "") -> Schema:
        fields = {field.alias or name: field for name, field in entry.model_fields.items() if name != without}
        return {
            "type": "object",
            "properties": {key: self._field(holder, key, field) for key, field in fields.items()},
            "required": [key for key, field in fields.items() if field.is_required()],
            "additionalProperties": False,
        }

    def tagged(self, key: str, entries: Mapping[str, type[Entry]]) -> Schema:
        options = []
        for tag, entry in entries.items():
            schema = self.mapping(entry, tag, without="" if self._in_file else "at")
            properties = {key: {"const": tag}, **schema["properties"]}
            options.append(schema | {"title": tag, "properties": properties, "required": [key, *schema["required"]]})
        return {"oneOf": options}

    def value(self, result: Any, reader: Reader[object] | None) -> Schema:
        missing = reader and _answer(reader, Absent.MISSING)
        if not isinstance(missing, MissingError):
            return self._structure(result)
        schema = _single(missing.form, whole=int in _members(result)) if missing.form else self._structure(result)
        return _described(schema, f"Expects {missing.what}")

    def _field(self, holder: str, key: str, field: FieldInfo) -> Schema:
        calls = (each.func for each in field.metadata if isinstance(each, PlainValidator))
        reader = next((call.reader for call in calls if isinstance(call, Reading)), None)
        schema = self.value(field.annotation, reader)
        if key == "posts":
            schema = {"anyOf": [_COUNT, self._points(), self.mapping(places.SpacedCircle), *self._files()]}
        elif key == "keep_out":
            files = self._files(places.ZoneFile)
            shapes = _list({"anyOf": [self.named("Shape"), self.mapping(events.LimitedKeepOut), *files]})
            schema = _described({"anyOf": [shapes, *files]}, schema.get("description"))
        elif key in _PLAIN_KEYS:
            schema = _PLAIN_KEYS[key]
        elif key == "cruise":
            schema = {"anyOf": [schema, _list(self.mapping(airframes.CruisePoint), least=1)]}
        elif key == "watch":
            schema = {"anyOf": [self.named("Point"), _list(_or_nothing(self.named("Point")), least=1)]}
        elif key == "searched":
            schema = self._structure(tuple[Ring, ...])
        if key == "keep_out" or (reader and _answer(reader, None) is None):
            schema = _or_nothing(schema)
        if isinstance(field.default, str | int | float):
            schema = schema | {"default": field.default}
        return _described(schema, field.description or meaning(holder, key))

    def _files(self, entry: type[MapFile] = MapFile) -> list[Schema]:
        return [self.mapping(entry, "map")] if self._in_file else []

    def _points(self) -> Schema:
        return _list(self.named("Point"), least=1)

    def _structure(self, result: Any) -> Schema:
        members = _members(result)
        if Ring in members or Area in members:
            return {"anyOf": [_COUNT, self._points(), *self._files()]} if int in members else self.named("Shape")
        if len(members) > 1:
            return {"anyOf": [self._structure(member) for member in members]}
        return self._one_type(*members)

    def _one_type(self, result: Any) -> Schema:
        known = {str: _TEXT, XY: self.named("Point"), tasks.TaskEntry: self.named("Task")}
        if result in known:
            return known[result]
        if result is Hazard:
            return {"oneOf": [self.mapping(places.HazardCircle), *self._files(places.HazardFile)]}
        if get_origin(result) is tuple:
            item = get_args(result)[0]
            # A file stands for all the zones that it holds, so it needs no list round it.
            alone = self._files(places.HazardFile if item is Hazard else MapFile) if item in (Ring, Hazard) else []
            return {"anyOf": [_list(self._structure(item)), *alone]}
        return self.mapping(result) if isinstance(result, type) and issubclass(result, Entry) else {}


def _answer(reader: Reader[object], value: object) -> ValueError | None:
    try:
        reader(value, Scope())
    except ValueError as error:
        return error
    return None


def _members(result: Any) -> list[Any]:
    listed = get_args(result) if get_origin(result) in (Union, UnionType) else [result]
    return [member for member in listed if member is not NoneType]


def _single(form: Form, *, whole: bool) -> Schema:
    if form.examples:
        return _TEXT | {"examples": list(form.examples)}
    if form.quantity is None:
        return {"enum": list(form.words)}
    return {
        "type": ["integer" if whole else "number", "string"],
        "minimum": form.least,
        "maximum": form.most,
        "pattern": "|".join((form.quantity.pattern, *(f"^{word}$" for word in form.words))),
        "examples": [*([] if whole else [form.quantity.example]), *form.words],
    }


def _list(item: Schema, least: int = 0) -> Schema:
    return {"type": "array", "items": item, "minItems": least}


def _or_nothing(schema: Schema) -> Schema:
    if isinstance(types := schema.get("type"), str | list):
        return schema | {"type": [*([types] if isinstance(types, str) else types), "null"]}
    return _described({"anyOf": [schema, _NOTHING]}, schema.get("description"))


def _described(schema: Schema, words: str | None) -> Schema:
    """Puts these words before any that it has."""
    description = ". ".join(filter(None, (words, schema.get("description"))))
    return schema | {"description": description} if description else schema
