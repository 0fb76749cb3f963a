"""Readers for the time zone, for dates, and for the hours of a task."""

import re
from contextlib import suppress
from datetime import datetime
from functools import cache
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field

from roost_mission.hours import DAY, DAYS, EVERY_DAY, Calendar, Hours, TimeOfDay, periods
from roost_mission.mistakes import nearest, quoted, unknown
from roost_mission.schema.entry import Entry, Form, ReportedElsewhereError, Scope, expected, list_of, read_by
from roost_mission.units import TIME

_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")
_CLOCK = re.compile(r"(\d\d?)(?::([0-5]\d))?\s*([ap]m)?")
_SUN = re.compile(r"(sunrise|sunset)\s*(?:([-+\u2212\u2013])\s*(\d.*[a-z]))?")
_FARTHEST_FROM_THE_SUN = 6 * 3600.0
_YEARS = range(2000, 2200)
_MOST_HOURS = 50
_NAMED_DAYS = {"weekdays": (0, 1, 2, 3, 4), "weekends": (5, 6), "weekend": (5, 6), "daily": EVERY_DAY}
_DAY_NUMBERS = {spelling.lower(): n for n, day in enumerate(DAYS) for spelling in (day, day[:3])}
_NO_ZONE = "a clock time needs the mission's `time_zone`, such as `Europe/London`"


@cache
def _zones() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime"}}


def time_zone(value: object, _: Scope) -> str:
    if not isinstance(value, str):
        raise expected("the name of a time zone, such as `Europe/London`", value, Form(examples=("Europe/London",)))
    name = value.strip().lower().replace(" ", "_")
    if name not in _zones():
        cities = (zone for key, zone in sorted(_zones().items()) if key.endswith(f"/{name}"))
        guess = next(cities, None) or _zones().get(nearest(name, _zones()) or "")
        hint = f"; did you mean `{guess}`?" if guess else "; expected a name such as `Europe/London`"
        raise ValueError(f"unknown time zone {quoted(value)}{hint}")
    return _zones()[name]


def is_dated(value: object) -> bool:
    return isinstance(value, str) and bool(_DATE.match(value))


def date_and_time(value: object, scope: Scope) -> float:
    """As a Unix time."""
    shown = None
    if isinstance(value, str) and ":" in value:
        with suppress(ValueError):
            shown = datetime.fromisoformat(value.strip())
    if shown is None or shown.year not in _YEARS:
        raise expected("a date and a time, such as `2027-03-25 18:00`", value, Form(examples=("2027-03-25 18:00",)))
    if shown.tzinfo:
        return shown.timestamp()
    first, second = (shown.replace(tzinfo=ZoneInfo(_calendar(scope).zone), fold=fold) for fold in (0, 1))
    if first.timestamp() != second.timestamp():
        how = "twice" if first.timestamp() < second.timestamp() else "not at all"
        written = first.isoformat(" ", "minutes")
        raise ValueError(f"the clocks change, and show that time {how}; add its offset, as in `{written}`")
    return first.timestamp()


def dated_moment(value: object, scope: Scope) -> float:
    """In the mission's time."""
    moment, calendar = date_and_time(value, scope), _calendar(scope)
    if calendar.starts is None:
        raise ValueError(
            "a real flight begins at `roost start`, so a date has no place among its times; "
            "give a task `when`, or send an event at its time"
        )
    if moment < calendar.starts:
        raise expected(f"a time after the mission's start ({calendar.local(0):%Y-%m-%d %H:%M})", value)
    return moment - calendar.starts


def _calendar(scope: Scope) -> Calendar:
    if scope.calendar is None:
        raise ReportedElsewhereError if scope.has_time_zone else ValueError(_NO_ZONE)
    return scope.calendar


def _time_of_day(value: object, _: Scope) -> TimeOfDay:
    text = value.strip().lower() if isinstance(value, str) else ""
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
    if sun := _SUN.fullmatch(text):
        if (seconds := TIME.parse(sun[3] or "0")) > _FARTHEST_FROM_THE_SUN:
            raise expected("at most 6 h from the sun's moment", value)
        return TimeOfDay("sunrise" if sun[1] == "sunrise" else "sunset", seconds if sun[2] in ("+", None) else -seconds)
    if (clock := _CLOCK.fullmatch(text)) and (clock[2] or clock[3]):
        hour = int(clock[1])
        seconds = 3600.0 * (hour % 12 + 12 * (clock[3] == "pm") if clock[3] else hour) + 60 * int(clock[2] or 0)
        if seconds <= DAY and (not clock[3] or 1 <= hour <= 12):
            return TimeOfDay("midnight", seconds)
    examples = "22:00", "sunset", "sunrise + 30 min"
    raise expected("a time of day such as `22:00`, `sunset` or `sunrise + 30 min`", value, Form(examples=examples))


def _days(value: object, _: Scope) -> tuple[int, ...]:
    listed = value if isinstance(value, list) else [value]
    if not listed or not all(isinstance(each, str) for each in listed):
        raise expected("days such as `[mon, tue]`, `mon-fri` or `weekends`", value)
    return tuple(
        sorted({day for each in listed for part in str(each).lower().split(",") for day in _span(part.strip())})
    )


def _span(text: str) -> tuple[int, ...]:
    if text in _NAMED_DAYS:
        return _NAMED_DAYS[text]
    names = re.split(r"\s*(?:-|\u2013|\bto\b)\s*", text, maxsplit=1)
    for name in (name for name in names if name not in _DAY_NUMBERS):
        raise ValueError(unknown("day", name, [day[:3].lower() for day in DAYS]))
    first, last = _DAY_NUMBERS[names[0]], _DAY_NUMBERS[names[-1]]
    return tuple((first + n) % 7 for n in range((last - first) % 7 + 1))


class HoursEntry(Entry):
    begins: Annotated[TimeOfDay, read_by(_time_of_day, str)] = Field(
        default=TimeOfDay("midnight"), alias="from", description="Such as `22:00`, `sunset` or `sunset - 30 min`"
    )
    until: Annotated[TimeOfDay, read_by(_time_of_day, str)] = Field(
        default=TimeOfDay("midnight", DAY), description="On the next day, if it comes earlier in the day than `from`"
    )
    days: Annotated[tuple[int, ...], read_by(_days, str | list[str])] = Field(
        default=EVERY_DAY, description="On which it begins, such as `mon-fri`; by default all"
    )


_several = list_of(HoursEntry.read, "hours", 1, _MOST_HOURS)


def when(value: object, scope: Scope) -> tuple[Hours, ...]:
    entries = _several(value, scope) if isinstance(value, list) else (HoursEntry.read(value, scope),)
    found, calendar = tuple(Hours(each.begins, each.until, each.days) for each in entries), _calendar(scope)
    for each in found if scope.frame else ():
        assert scope.frame
        a_year = Calendar(calendar.zone, 0.0), (scope.frame.lat, scope.frame.lon), (0.0, 366 * DAY)
        if not any(periods([each], *a_year)):
            raise ValueError(f"it is never on duty here: {each} leaves no time on any day of the year")
    return found
