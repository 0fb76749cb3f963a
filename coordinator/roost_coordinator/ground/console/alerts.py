"""Keeps the time at which each trouble began, and the latest of those that are over."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from roost_coordinator.ground.console.picture import Alert, Level
from roost_coordinator.ground.storage.alarm_record import AlarmKind
from roost_coordinator.kernel.notices import OF_MOMENTS, Notice, Topic
from roost_mission.times import minutes, with_moments

HISTORY = 30

_GRAVITY: dict[Level, int] = {"alarm": 0, "warning": 1, "info": 2}
_MOST_ALIKE = 4  # active alerts; more are given as one
_ECHO = 5.0  # s by which a notice may come before or after the alert that says the same

_ECHOED = (
    Topic.UNCOVERED,
    Topic.PASSER,
    Topic.TURNED_HOME,
    Topic.WIND_FOUND,
    Topic.FALSE_PACK,
    Topic.QUEUE_BROKEN_UP,
    Topic.JOURNAL_FULL,
)
Key = tuple[str, str]


class Trouble(NamedTuple):
    kind: str  # also says it of several, after their number: "aircraft are silent"
    subject: str
    level: Level
    text: str
    action: str
    vehicle: str | None = None
    patience: float = 0.0  # s for which it must last, to be worth telling
    alarm: AlarmKind | None = None  # that it raises
    repeats: tuple[Topic, str] | None = None  # the topic and the subject of a notice that says the same
    due: float | None = None  # of what is foreseen

    @property
    def key(self) -> Key:
        return self.kind, self.subject

    def since(self, t: float) -> Alert:
        return Alert(_shown(t), self.level, self.text, self.action, self.vehicle, active=True, due=self.due)


class AlertBook:
    def __init__(self) -> None:
        self._began: dict[Key, float] = {}
        self._active: dict[Key, Alert] = {}
        self.told: list[Trouble] = []  # those that have lasted long enough
        self._history: deque[Alert] = deque(maxlen=HISTORY)
        self._lately: dict[tuple[Topic, str], float] = {}  # when an alert last said the same as such a notice
        self._echoes: deque[tuple[float, Notice]] = deque(maxlen=HISTORY)  # shown only if no alert says the same

    def review(self, troubles: Iterable[Trouble], now: float) -> None:
        present = {trouble.key: trouble for trouble in troubles}
        self._began = {key: self._began.get(key, now) for key in present}
        over = {key: alert for key, alert in self._active.items() if key not in present}
        for alert in _merged(over):
            lasted = "" if alert.t is None else f"Lasted {now - alert.t:.0f} s."
            self._history.append(replace(alert, action=lasted, active=False))
        self.told = [each for key, each in present.items() if now >= self._began[key] + each.patience]
        self._active = {each.key: each.since(self._began[each.key]) for each in self.told}
        self._lately = {key: last for key, last in self._lately.items() if now <= last + _ECHO}
        self._lately |= {each.repeats: now for each in self.told if each.repeats}
        self._settle_echoes(now)

    def note(self, t: float, notice: Notice, *, is_old: bool = False) -> None:
        """One from before a restart that an alert would have told is left out, since that alert is gone."""
        if notice.topic not in _ECHOED:
            self._remember(t, notice)
        elif not is_old:
            self._echoes.append((t, notice))

    def alerts(self) -> tuple[Alert, ...]:
        return (*gravest_first(self._active), *sorted(self._history, key=lambda alert: alert.t or 0.0)[::-1])

    def _settle_echoes(self, now: float) -> None:
        for t, notice in list(self._echoes):
            is_told = (notice.topic, notice.subject) in self._lately
            if is_told or not t <= now < t + _ECHO:
                self._echoes.remove((t, notice))
                if not is_told:
                    self._remember(t, notice)

    def _remember(self, t: float, notice: Notice) -> None:
        text = on_the_clock(notice)
        if self._history and self._history[-1].text == text and not self._history[-1].action:
            self._history.pop()  # lest one that comes again and again push out all else
        self._history.append(Alert(_shown(t), "info", text, ""))


def on_the_clock(notice: Notice) -> str:
    return with_moments(notice.text, minutes) if notice.topic in OF_MOMENTS else notice.text


def gravest_first(alerts: dict[Key, Alert]) -> list[Alert]:
    return sorted(_merged(alerts), key=_rank)


def _rank(alert: Alert) -> tuple[int, float, float]:
    """What has happened comes before what is foreseen, and of that the soonest comes first."""
    return _GRAVITY[alert.level], alert.due or 0.0, alert.t or 0.0


def _shown(t: float) -> float | None:
    return None if t < 0 else round(t, 1)


def _merged(alerts: dict[Key, Alert]) -> list[Alert]:
    by_kind: dict[str, dict[str, Alert]] = defaultdict(dict)
    for (kind, subject), alert in alerts.items():
        by_kind[kind][subject] = alert
    merged: list[Alert] = []
    for kind, alike in by_kind.items():
        merged += alike.values() if len(alike) <= _MOST_ALIKE else [_as_one(kind, list(alike), list(alike.values()))]
    return merged


def _as_one(kind: str, subjects: Sequence[str], alerts: Sequence[Alert]) -> Alert:
    first = min(alerts, key=_rank)
    text = f"{len(subjects)} {kind}: {', '.join(subjects[:_MOST_ALIKE])} and {len(subjects) - _MOST_ALIKE} more"
    return replace(first, text=text, action=f"{first.text}. {first.action}", vehicle=None)
