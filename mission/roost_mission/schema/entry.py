"""How any part of a mission is read, and how its mistakes are worded.

A `Reader` turns plain data into a checked value, or raises ValueError with the cause. It is given a `Scope`, so a
name or a height is checked against the rest of the mission along with the fields beside it. Nothing here knows of
YAML: a JSON object is read in the same way.
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, ValidationInfo, model_validator
from pydantic_core import CoreSchema, core_schema

from roost_mission.hours import Calendar
from roost_mission.mistakes import KeyPath, Mistakes, nearest, quoted, unknown
from roost_mission.model import Airspace
from roost_mission.units import Quantity
from roost_protocol.flight.frame import Frame

T = TypeVar("T")
E = TypeVar("E", bound="Entry")

_UNSPACED = re.compile(r"(\w+):(.+)")


@dataclass
class Scope:
    """What an entry may refer to. None stands for a part with a mistake in it, against which nothing is checked."""

    folder: Path | None = None  # of the mission file; None for what is sent, which may name no file
    for_flight: bool = False
    frame: Frame | None = None
    airspace: Airspace | None = None
    wind_limit: float | None = None
    temperature: float | None = None
    slowest: float | None = None  # the least of the fleet's airspeeds
    fastest: float | None = None
    duration: float | None = None
    stations: Collection[str] | None = None
    landing_sites: Collection[str] | None = None
    tankers: Collection[str] | None = None
    vehicles: Collection[str] | None = None
    without_tanker: Collection[str] = ()  # of the vehicles
    calendar: Calendar | None = None
    has_time_zone: bool = False  # though perhaps with a mistake in it
    carried: Collection[frozenset[str]] | None = None  # by each kind of aircraft
    now: float = 0.0  # when the entry takes effect


Reader = Callable[[object, Scope], T]


class Absent(Enum):
    """Stands in for a key that is not there, so that its reader can say what it expected."""

    MISSING = auto()
    MISSPELT = auto()  # the misspelling is reported instead


@dataclass(frozen=True)
class Refused:
    """Stands in for the value of a key that does not belong."""

    cause: str


class ReportedElsewhereError(ValueError):
    """A value cannot be read because of another mistake, which has its own line in the message."""


@dataclass(frozen=True)
class Form:
    """What a reader takes, as far as the type of its result does not show it."""

    quantity: Quantity | None = None
    least: float = 0.0
    most: float = 0.0
    words: tuple[str, ...] = ()
    examples: tuple[str, ...] = ()  # of free text
    tag: str = ""  # the key that names one of the entries
    entries: Mapping[str, type["Entry"]] | None = None


class MissingError(ValueError):
    """A reader's answer to `Absent.MISSING`. The JSON Schema is made from these answers."""

    def __init__(self, what: str, form: Form | None) -> None:
        super().__init__(f"missing; expected {what}")
        self.what, self.form = what, form


def expected(what: str, value: object, form: Form | None = None) -> ValueError:
    match value:
        case Absent.MISSPELT:
            return ReportedElsewhereError()
        case Absent.MISSING:
            return MissingError(what, form)
        case None:
            found = "nothing"
        case list():
            found = "a list" if value else "an empty list"
        case dict():
            found = "a mapping"
        case _:
            found = quoted(str(value))
    return ValueError(f"expected {what}, found {found}")


def screened(data: Mapping[str, object], known: Collection[str], required: Collection[str]) -> dict[str, object]:
    """The data, with a stand-in for each key that should not be there and each that should."""
    result: dict[str, object] = {**dict.fromkeys(required, Absent.MISSING), **data}
    for key in [key for key in data if key not in known]:
        if (unspaced := _UNSPACED.match(key)) and unspaced[1] in known:
            result[key] = Refused(f"expected a space after the colon, as in {quoted(': '.join(unspaced.groups()))}")
            result[unspaced[1]] = data.get(unspaced[1], Absent.MISSPELT)
            continue
        result[key] = Refused(unknown("key", key, known, ruled_out=data))
        if (meant := nearest(key, known)) and meant not in data:
            result[meant] = Absent.MISSPELT
    return result


def attempt(reader: Reader[T], value: object, scope: Scope, path: KeyPath, mistakes: Mistakes) -> T | None:
    """The value as read; or None, with its mistakes noted."""
    try:
        return reader(value, scope)
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            if isinstance(detail["input"], Refused):
                mistakes.add((*path, *detail["loc"]), detail["input"].cause)
            elif not isinstance(cause := detail.get("ctx", {}).get("error", detail["msg"]), ReportedElsewhereError):
                mistakes.add((*path, *detail["loc"]), str(cause))
    except ReportedElsewhereError:
        pass
    except ValueError as error:
        mistakes.add(path, str(error))
    return None


@dataclass(frozen=True)
class Reading:
    """A reader in the form that pydantic calls."""

    reader: Reader[object]
    written: object = None

    def __call__(self, value: object, info: ValidationInfo) -> object:
        assert isinstance(info.context, Scope)
        return self.reader(value, info.context)

    def __get_pydantic_core_schema__(self, result: object, _: object) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self, metadata={"reading": (self, result)})


def read_by(reader: Reader[object], written: object = None) -> Reading:
    """`written` is a type that it takes, for the JSON Schema, where neither the reader nor its result shows it."""
    return Reading(reader, written)


def optional(reader: Reader[T]) -> Reader[T | None]:
    return lambda value, scope: None if value is None else reader(value, scope)


def items(value: object, what: str, least: int, most: int) -> list[object]:
    """A list, with its items still unread. A key with nothing after it is an empty list."""
    found = [] if value is None else value
    if not isinstance(found, list) or len(found) < least:
        raise expected(f"a list of {what}", value)
    if len(found) > most:
        raise ValueError(f"expected at most {most:,} {what}, found {len(found):,}")
    return found


def list_of(reader: Reader[T], what: str, least: int, most: int) -> Reader[tuple[T, ...]]:
    adapter: TypeAdapter[list[T]] = TypeAdapter(list[Annotated[Any, read_by(reader)]])
    return lambda value, scope: tuple(adapter.validate_python(items(value, what, least, most), context=scope))


class Entry(BaseModel):
    """A mapping in the file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def read(cls, value: object, scope: Scope) -> Self:
        return cls.model_validate(value, context=scope)

    @classmethod
    def also_required(cls, keys: Collection[str]) -> list[str]:
        """Where these keys are given."""
        return []

    @model_validator(mode="before")
    @classmethod
    def _screen_keys(cls, value: object) -> object:
        known = {field.alias or name: field.is_required() for name, field in cls.model_fields.items()}
        required = [key for key, is_required in known.items() if is_required]
        if not isinstance(value, dict):
            raise expected(f"a mapping with the keys {', '.join(required or known)}", value)
        return screened(value, known, [*required, *cls.also_required(value)])


def building(struct: type, keys: type[E]) -> type[E]:
    """For a type of event or fault that has the same keys as others."""
    return type(f"{struct.__name__}Entry", (keys,), {"builds": struct, "__module__": keys.__module__})
