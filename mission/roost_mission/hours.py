"""The hours of the week in which a task is on duty, and the periods of a mission that they give."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import count
from typing import Literal
from zoneinfo import ZoneInfo

from msgspec import Struct

from roost_mission.sun import sun_crosses
from roost_mission.times import lasting

DAY = 86400.0
DAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
EVERY_DAY = tuple(range(7))
_LONGEST_PERIOD = 7 * DAY  # hours that join up without end are cut after this
_LONGEST_REST = 367  # days
_SMALL_HOURS = 3 * 3600.0

Period = tuple[float, float]


class Calendar(Struct, frozen=True):
    zone: str
    starts: float | None = None  # the Unix time of the mission's time 0; None until a real flight has started

    def local(self, t: float) -> datetime:
        return datetime.fromtimestamp((self.starts or 0.0) + t, ZoneInfo(self.zone))

    def words(self, t: float) -> str:
        return f"{self.local(t):%a %H:%M}"


class TimeOfDay(Struct, frozen=True):
    after: Literal["midnight", "sunrise", "sunset"]
    seconds: float = 0.0  # by the clock after midnight; or after the sun's moment, and then perhaps below 0

    def __str__(self) -> str:
        if self.after == "midnight":
            return "{:02.0f}:{:02.0f}".format(*divmod(self.seconds // 60, 60))
        offset = f"{lasting(abs(self.seconds))} {'before' if self.seconds < 0 else 'after'} "
        return offset * bool(self.seconds) + self.after

    @property
    def is_in_the_morning(self) -> bool:
        return self.after == "sunrise" or (self.after == "midnight" and self.seconds < DAY / 2)

    def on(self, day: date, zone: ZoneInfo, origin: tuple[float, float]) -> list[float]:
        """As Unix times. A clock time that daylight saving skips or repeats has two readings."""
        if self.after == "midnight":
            shown = datetime.combine(day, time(), zone) + timedelta(seconds=self.seconds)
            return [shown.replace(fold=fold).timestamp() for fold in (0, 1)]
        midday = datetime.combine(day, time(12), zone).timestamp()
        return [round(sun_crosses(midday, *origin, rising=self.after == "sunrise")) + self.seconds]


class Hours(Struct, frozen=True):
    begins: TimeOfDay
    ends: TimeOfDay
    days: tuple[int, ...] = EVERY_DAY  # on which it begins, from Monday

    def __str__(self) -> str:
        days = "each day" if self.days == EVERY_DAY else "on " + ", ".join(DAYS[day][:3] for day in self.days)
        return f"from {self.begins} until {self.ends} {days}"

    @property
    def is_overnight(self) -> bool:
        """It does not change with the season, so "sunset until 22:00" is empty when the sun sets later than that."""
        begins, ends = self.begins, self.ends
        if begins.after == ends.after:
            return ends.seconds <= begins.seconds
        in_the_small_hours = ends.after == "midnight" and ends.seconds <= _SMALL_HOURS
        return in_the_small_hours or (ends.is_in_the_morning and not begins.is_in_the_morning)

    def on(self, day: date, zone: ZoneInfo, origin: tuple[float, float]) -> Period:
        """Where the clocks change, the longer reading."""
        return min(self.begins.on(day, zone, origin)), max(
            self.ends.on(day + timedelta(self.is_overnight), zone, origin)
        )


def periods(when: Sequence[Hours], calendar: Calendar, origin: tuple[float, float], span: Period) -> Iterator[Period]:
    """In the mission's time, in order, and cut to the span. Those that touch are one."""
    if calendar.starts is None:
        return
    for begins, ends in joined(_by_day(when, calendar, origin, span)):
        if (cut := (max(begins, span[0]), min(ends, span[1])))[1] > cut[0]:
            yield cut


def _by_day(when: Sequence[Hours], calendar: Calendar, origin: tuple[float, float], span: Period) -> Iterator[Period]:
    zone, zero, rest = ZoneInfo(calendar.zone), calendar.starts or 0.0, 0
    first = calendar.local(span[0]).date() - timedelta(2)
    for n in count():
        day = first + timedelta(n)
        found = sorted(each.on(day, zone, origin) for each in when if day.weekday() in each.days)
        found = [(begins - zero, ends - zero) for begins, ends in found if ends > begins + 60]
        yield from found
        rest = 0 if found else rest + 1
        if rest > _LONGEST_REST or (n - 4) * DAY > span[1] - span[0]:
            return


def joined(parts: Iterable[Period]) -> Iterator[Period]:
    begins = ends = -math.inf
    for first, last in parts:
        if first > ends + 1 or ends - begins >= _LONGEST_PERIOD:
            yield begins, ends
            begins = max(first, ends)
        ends = max(ends, last)
    yield begins, ends
