"""Readers for single values: names, choices and amounts."""

import math
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, TypeVar
from urllib.parse import urlsplit

from pydantic import Field, create_model

from roost_mission.degrees import check_hemisphere
from roost_mission.mistakes import nearest, quoted, unknown
from roost_mission.schema import hours
from roost_mission.schema.entry import (
    Absent,
    Entry,
    Form,
    MissingError,
    Reader,
    Scope,
    expected,
    items,
    optional,
    read_by,
)
from roost_mission.units import ANGLE, FACTOR, FRACTION, SPEED, TIME, WHOLE, Quantity

E = TypeVar("E", bound=Entry)

LONGEST_TIME = 3650 * 86400.0
FASTEST = 100.0
_MOST_EQUIPMENT = 50

_JOINERS = "\u200c\u200d"  # part of Persian and Indic spelling, and of some emoji


def text(value: object, _: Scope) -> str:
    if not isinstance(value, str) or not value.strip() or not all(map(_belongs_in_text, value)):
        raise expected("printable text on one line", value)
    return unicodedata.normalize("NFC", value)  # macOS may store an accent apart from its letter


def _belongs_in_text(character: str) -> bool:
    return character.isprintable() or character in _JOINERS or unicodedata.category(character) == "Zs"


def web_address(value: object, _: Scope) -> str:
    return _address(value, ("http", "https"))


def video_address(value: object, _: Scope) -> str:
    return _address(value, ("http", "https", "rtsp", "rtsps", "rtmp", "srt", "udp"))


def _address(value: object, schemes: Collection[str]) -> str:
    with suppress(ValueError):
        if isinstance(value, str) and value.isprintable() and " " not in value:
            parts = urlsplit(value)
            if parts.scheme in schemes and parts.hostname and parts.port != 0:
                return value
    starts = ", ".join(f"{scheme}://" for scheme in schemes)
    if isinstance(value, str) and "/" in value:  # it is not shown, since it may hold a password
        raise ValueError(
            f"expected a URL that starts with one of {starts}, with no space; in a password, write `/` as %2F"
        )
    raise expected(
        f"a URL that starts with one of {starts}", value.rpartition("@")[2] if isinstance(value, str) else value
    )


def _identifier(value: object, scope: Scope) -> str:
    """Stricter than text, since two ids must not differ only in what cannot be seen."""
    if isinstance(value, str) and not value.isprintable():
        raise expected("printable text on one line", value)
    return text(value, scope)


def _new_identifier(value: object, scope: Scope) -> str:
    if (name := _identifier(value, scope)).lstrip().startswith(("=", "+", "-", "@")):
        raise expected("an id that does not begin with =, +, - or @, which a spreadsheet runs as a formula", value)
    return name


def one_of(what: str, known: Collection[str]) -> Reader[str]:
    def read(value: object, _: Scope) -> str:
        if not isinstance(value, str):
            raise expected(f"one of {', '.join(known)}", value, Form(words=tuple(known)))
        if value not in known:
            raise ValueError(unknown(what, value, known))
        return value

    return read


def tagged(key: str, what: str, entries: Mapping[str, type[E]]) -> Reader[E]:
    """Reads a mapping as whichever entry its `key` names."""
    tag: dict[str, Any] = {"tag": (Annotated[str, read_by(one_of(what, entries))], Field(alias=key))}
    other_keys = {name for entry in entries.values() for name in entry.model_fields}

    @cache
    def with_tag(entry: type[Entry]) -> type[Entry]:
        return create_model("Tagged", __base__=entry, **tag)

    def read(value: object, scope: Scope) -> E:
        if not isinstance(value, dict):
            raise expected(f"a mapping with a `{key}`", value, Form(tag=key, entries=entries))
        written = key if key in value else nearest(key, value.keys() - other_keys) or key
        name = value.get(written, Absent.MISSING)
        if written != key or not isinstance(name, str) or name not in entries:
            # Either of these raises. Where it is clear what was meant, the other keys' mistakes are told too.
            if isinstance(name, str) and (meant := nearest(name, entries) or "") in entries:
                with_tag(entries[meant]).read(value, scope)
            with_tag(Entry).read({written: name}, scope)
        return entries[value[key]].read({name: item for name, item in value.items() if name != key}, scope)

    return read


def amount(quantity: Quantity, least: float, most: float, *, above: bool = False) -> Reader[float]:
    """From `least`, or from just `above` it, to `most`."""

    def read(value: object, _: Scope) -> float:
        if not isinstance(value, str | int | float):
            raise expected(quantity.expected, value, Form(quantity, least, most))
        number = quantity.parse(str(value))
        if quantity is ANGLE:
            check_hemisphere(str(value), least, most)
        if least <= number <= most and not (above and number == least):
            return number
        low, high = quantity.show(least), quantity.show(most)
        span = f"above {low} and up to {high}" if above else f"from {low} to {high}"
        cause = f"expected {quantity.name} {span}, found {quoted(str(value))}"
        if quantity is FRACTION and "%" not in str(value) and 1 <= number <= most * 100:
            cause += f"; did you mean `{number:g}%`?"
        raise ValueError(cause)

    return read


def whole(least: int, most: int) -> Reader[int]:
    in_range = amount(WHOLE, least, most)

    def read(value: object, scope: Scope) -> int:
        number = in_range(value, scope)
        if not number.is_integer():
            raise expected(WHOLE.expected, value)
        return int(number)

    return read


time = amount(TIME, 0, LONGEST_TIME)
time_span = amount(TIME, 0.001, LONGEST_TIME)
ground_speed = amount(SPEED, 0.01, FASTEST)
weight = amount(FACTOR, 0, 1_000_000, above=True)


def flag(value: object, scope: Scope) -> bool:
    if isinstance(value, bool):
        return value
    return one_of("choice", ["true", "false"])(value.lower() if isinstance(value, str) else value, scope) == "true"


def time_or_forever(value: object, scope: Scope) -> float:
    if isinstance(value, str) and nearest(value, ["forever"]):
        one_of("time", ["forever"])(value, scope)
        return math.inf
    try:
        return time_span(value, scope)
    except MissingError as error:
        form = error.form and replace(error.form, words=("forever",))
        raise MissingError(f"{error.what}, or `forever`", form) from None


def _moment(value: object, scope: Scope) -> float:
    moment = hours.dated_moment(value, scope) if hours.is_dated(value) else time(value, scope)
    if scope.duration is not None and moment >= scope.duration:
        raise expected(f"a time before the mission's duration ({TIME.show(scope.duration)}) is over", value)
    if moment < scope.now:
        raise expected(f"a time from the mission's start, no earlier than the event ({TIME.show(scope.now)})", value)
    return moment


def equipment(value: object, scope: Scope) -> tuple[str, ...]:
    """Names of the user's own choosing. One needs no list round it, and case does not matter."""
    listed = [value] if isinstance(value, str) else items(value, "names such as `thermal`", 0, _MOST_EQUIPMENT)
    return tuple(sorted({_identifier(each, scope).strip().casefold() for each in listed}))


def _lasts(value: object, scope: Scope) -> float | None:
    lasts = time_or_forever(value, scope)
    return None if math.isinf(lasts) else lasts


def station_name(value: object, scope: Scope) -> str:
    return _reference("station", value, scope, scope.stations)


def landing_site_name(value: object, scope: Scope) -> str:
    return _reference("landing site", value, scope, scope.landing_sites)


def vehicle_name(value: object, scope: Scope) -> str:
    return _reference("vehicle", value, scope, scope.vehicles)


def tanker_name(value: object, scope: Scope) -> str:
    return _reference("tanker", value, scope, scope.tankers)


def _task_name(value: object, scope: Scope) -> str:
    return _reference("task", value, scope, None)


def _reference(what: str, value: object, scope: Scope, known: Collection[str] | None) -> str:
    if not isinstance(value, str):
        raise expected(f"the id of a {what}", value)
    spellings = (value, unicodedata.normalize("NFC", value), unicodedata.normalize("NFD", value))
    if known is not None and not any(spelling in known for spelling in spellings):
        raise ValueError(unknown(what, value, known))
    return _identifier(value, scope)


Id = Annotated[str, read_by(_new_identifier), Field(description="Its name")]
Flag = Annotated[bool, read_by(flag, bool)]
Time = Annotated[float, read_by(time)]
Moment = Annotated[float, read_by(_moment)]
Lasts = Annotated[
    float | None, read_by(optional(_lasts)), Field(description="How long it lasts; by default to the end")
]
GroundSpeed = Annotated[float, read_by(ground_speed)]
Weight = Annotated[float, read_by(weight), Field(description="Its weight in the tanker's queue")]
TaskName = Annotated[str, read_by(_task_name)]
Fraction = Annotated[float, read_by(amount(FRACTION, 0, 1))]
StationName = Annotated[str, read_by(station_name)]
VehicleName = Annotated[str, read_by(vehicle_name)]
VehicleOrAll = Annotated[str | None, read_by(optional(vehicle_name))]
