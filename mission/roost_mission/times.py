"""Lengths of time, and moments, as people write them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from math import ceil

_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_DAY = 86400


def lasting(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(minutes, 60)
    parts = ((hour, "h"), (minute, "min"), (0 if hour else second, "s"))
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def stopwatch(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


@dataclass(frozen=True)
class Clock:
    """Gives the time in the zone of the mission's start, if it knows that, and else the time since the start."""

    started: datetime | None = None
    ended: float = 0.0

    @property
    def name(self) -> str:
        return self.heading if self.started else "h:min:s"

    @property
    def heading(self) -> str:
        """Of a column of times."""
        return "Time" if self.started is None else "UTC" if self.started.tzinfo is UTC else "Local time"

    def at(self, t: float) -> str:
        if self.started:
            overnight = self._moment(self.started, self.ended).date() != self.started.date()
            return self._moment(self.started, t).strftime("%m-%d %H:%M:%S" if overnight else "%H:%M:%S")
        return stopwatch(t)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """At round times."""
        step = next((step for step in _STEPS if self.ended / step <= most), _DAY * ceil(self.ended / most / _DAY))
        first = -self.started.replace(tzinfo=UTC).timestamp() % step if self.started else 0.0
        times = [first + n * step for n in range(int((self.ended - first) // step) + 1)]
        return [(t, self.at(t)[:-3] if self.started and step >= 60 else self.at(t)) for t in times]

    @staticmethod
    def _moment(started: datetime, t: float) -> datetime:
        return datetime.fromtimestamp(started.timestamp() + t + 0.5, started.tzinfo)  # strftime rounds down


def roughly(seconds: float) -> str:
    return f"{max(0.0, seconds):.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def minutes(seconds: float) -> str:
    whole, part = divmod(round(max(0.0, seconds)), 60)
    return f"{whole}:{part:02}"


def with_moments(text: str, shown: Callable[[float], str]) -> str:
    """With each time of the mission that it names in seconds as `shown` gives it."""
    return re.sub(r"(?:(?<=\bat )|(?<=start is ))(\d{1,8}(?:\.\d+)?) s\b", lambda found: shown(float(found[1])), text)
