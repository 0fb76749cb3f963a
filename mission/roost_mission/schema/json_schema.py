"""Mission files, events and faults as JSON Schema, for editors and the API.

Pydantic writes it from the entry classes. It cannot see into a reader, so each is asked what it expects of a key that
is missing. Whatever depends on other parts of a mission is left to the readers.
"""

from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import Field, TypeAdapter, create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema
from typing_extensions import TypeAliasType

from roost_mission.schema import (
    airframes,
    events,
    faults,
    hours,
    places,
    regulator,
    site,
    tankers,
    tasks,
    terrain,
    values,
    wind,
    written,
)
from roost_mission.schema.entry import Absent, Entry, Form, MissingError, Reader, Scope, read_by
from roost_mission.schema.map_files import Area, MapFile
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Hazard, Ring

Event = TypeAliasType("Event", Annotated[Entry, read_by(events.event)])
Fault = TypeAliasType("Fault", Annotated[Entry, read_by(faults.fault)])

_Text = str | float  # `id: 7` is text to us, and a number to an editor
_Hazard = places.HazardCircle | places.HazardFile
_WRITTEN: dict[object, object] = {
    str: _Text,
    XY: written.Point,
    Ring: written.Shape,
    Area: written.Shape,
    Hazard: _Hazard,
    tuple[str, ...]: list[_Text],
    tuple[Ring, ...]: written.Shapes,
    tuple[Hazard, ...]: list[_Hazard] | places.HazardFile,
}


def mission_schema() -> JsonSchemaValue:
    """In draft 7, which editors know best."""

    def number(reader: Reader[float]) -> object:
        return Annotated[float, read_by(reader)]

    keys: dict[str, tuple[object, str]] = {
        "name": (_Text, "Shown in the console and the report; by default the file's name"),
        "origin": (places.LatLon, "The place that `east` and `north` count from"),
        "terrain": (
            Literal["flat"] | terrain.WrittenFiles | terrain.TerrainEntry,
            "`flat` if the ground is level with the origin, or the path of a GeoTIFF or SRTM .hgt file",
        ),
        "elevation": (
            number(site.elevation),
            "Of the site's highest ground above sea level, for zones whose floor is given so",
        ),
        "wind_limit": (
            number(wind.wind_speed),
            "The strongest wind to fly in. Every route allows for it, unless `wind` is stated",
        ),
        "wind": (wind.WindEntry, "Today's wind; routes then allow only for it and its gusts"),
        "temperature": (number(airframes.temperature), "Of the air; below 15 °C the packs give less"),
        "report_every": (number(site.report_interval), "The time between an aircraft's reports"),
        "duration": (
            number(values.time_or_forever),
            "Work until then and fly home. Left out: until the tasks are done",
        ),
        "time_zone": (Annotated[str, read_by(hours.time_zone)], "Of the site, for `when` and for dates"),
        "starts": (
            Annotated[str, read_by(hours.date_and_time)],
            "The local date and time at which a simulation begins; by default now",
        ),
        "airspace": (site.AirspaceEntry | None, "Where aircraft may fly"),
        "stations": (written.Some[site.StationEntry], "Where aircraft land and charge"),
        "landing_sites": (
            list[site.LandingSiteEntry] | None,
            "Open ground for one aircraft each, when no pad can be reached",
        ),
        "tankers": (list[tankers.TankerEntry] | None, "Aircraft that loop a track and refuel others in the air"),
        "fleet": (written.Some[site.FleetEntry], "The aircraft"),
        "tasks": (list[tasks.Task] | None, "The work"),
        "events": (list[Event] | None, "What an operator could send, at a set time"),
        "faults": (list[Fault] | None, "What goes wrong, in simulation only"),
        "peers": (faults.PeersEntry, "The radio by which agents hear each other, in simulation only"),
        "operator": (_Text | None, "Who answers for the operation, for the flight log and the volumes"),
        "pilot": (_Text | None, "The remote pilot, until an `on_duty` event names another"),
        "volumes": (regulator.VolumesEntry, "What `roost volumes` assumes of an aircraft that strays"),
    }
    fields: dict[str, Any] = {key: (form, Field(None, description=words)) for key, (form, words) in keys.items()}
    mission = create_model("Mission", __base__=Entry, **fields)
    schema = mission.model_json_schema(ref_template="#/definitions/{model}", schema_generator=_InFile)
    schema["definitions"] = schema.pop("$defs")
    heading = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "roost mission"}
    return heading | {"required": ["origin", "stations", "fleet", "tasks"]} | schema


def sent_schemas(home: str) -> JsonSchemaValue:
    """`Event` and `Fault`, and all that they refer to. `home` is where they will be in the document."""
    schema = TypeAdapter(tuple[Event, Fault]).json_schema(ref_template=home + "{model}", schema_generator=_Sent)
    return dict(schema["$defs"])


class _InFile(GenerateJsonSchema):
    left_out: tuple[str, ...] = ()  # of the keys of events and faults

    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        is_plain = isinstance(schema.get("default"), str | int | float)
        return super().default_schema(schema) if is_plain else self.generate_inner(schema["schema"])

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        mapping = super().model_schema(schema)
        for key in mapping["properties"].values():
            if expects := key.pop("expects", None):
                key["description"] = ". ".join(filter(None, (key.get("description"), f"Expects {expects}")))
        return {word: value for word, value in mapping.items() if word not in ("title", "description")}

    def function_plain_schema(self, schema: core_schema.PlainValidatorFunctionSchema) -> JsonSchemaValue:
        if "reading" not in schema.get("metadata", {}):
            return super().function_plain_schema(schema)
        reading, result = schema["metadata"]["reading"]
        result = get_args(result)[0] if get_origin(result) in (Union, UnionType) else result
        missing = answer if isinstance(answer := _answer(reading.reader, Absent.MISSING), MissingError) else None
        options = [self._of_form(missing.form, whole=result is int)] if missing and missing.form else []
        if reading.written or not options:
            is_entry = isinstance(result, type) and issubclass(result, Entry)
            options.append(self._of(reading.written or _WRITTEN.get(result, result if is_entry else Any)))
        if _answer(reading.reader, None) is None:
            options.append({"type": "null"})
        found = self.get_flattened_anyof(options)
        return found | {"expects": missing.what} if missing and "oneOf" not in found else found

    def _of(self, form: Any) -> JsonSchemaValue:
        """As the item of a list, so that an entry comes out as a reference."""
        return dict(self.generate_inner(TypeAdapter(list[form]).core_schema)["items"])

    def _of_form(self, form: Form, *, whole: bool) -> JsonSchemaValue:
        if form.entries:
            return {"oneOf": [self._tagged(form.tag, name, entry) for name, entry in form.entries.items()]}
        if form.examples:
            return {"type": "string", "examples": list(form.examples)}
        if form.quantity is None:
            return {"enum": list(form.words)}
        return {
            "type": ["integer" if whole else "number", "string"],
            "minimum": form.least,
            "maximum": form.most,
            "pattern": "|".join((form.quantity.pattern, *(f"^{word}$" for word in form.words))),
            "examples": [*([] if whole else [form.quantity.example]), *form.words],
        }

    def _tagged(self, tag: str, name: str, entry: type[Entry]) -> JsonSchemaValue:
        schema = self.resolve_ref_schema(self._of(entry))
        keys = {key: value for key, value in schema["properties"].items() if key not in self.left_out}
        required = [tag, *(key for key in schema.get("required", ()) if key in keys)]
        return schema | {"title": name, "properties": {tag: {"const": name}} | keys, "required": required}


class _Sent(_InFile):
    """What is sent has no time of its own, and may name no map file."""

    left_out = ("at",)

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        return {"not": {}} if issubclass(schema["cls"], MapFile) else super().model_schema(schema)

    def get_flattened_anyof(self, schemas: list[JsonSchemaValue]) -> JsonSchemaValue:
        return super().get_flattened_anyof([each for each in schemas if "not" not in self.resolve_ref_schema(each)])


def _answer(reader: Reader[object], value: object) -> ValueError | None:
    try:
        reader(value, Scope())
    except ValueError as error:
        return error
    return None
