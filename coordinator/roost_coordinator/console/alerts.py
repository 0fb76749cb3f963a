"""Keeps the time at which each trouble began, and the latest of those that are over."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from roost_coordinator.console.picture import Alert, Level

_GRAVITY: dict[Level, int] = {"alarm": 0, "warning": 1, "info": 2}
_HISTORY = 30
_MOST_ALIKE = 4  # active alerts; more are given as one


class Trouble(NamedTuple):
    kind: str  # also says it of several, after their number: "aircraft are silent"
    subject: str
    level: Level
    text: str
    action: str
    vehicle: str | None = None
    patience: float = 0.0  # s for which it must last, to be worth telling


class AlertBook:
    def __init__(self) -> None:
        self._began: dict[tuple[str, str], float] = {}
        self._active: dict[tuple[str, str], Alert] = {}
        self._history: deque[Alert] = deque(maxlen=_HISTORY)

    def review(self, troubles: Iterable[Trouble], now: float) -> None:
        present = {(trouble.kind, trouble.subject): trouble for trouble in troubles}
        self._began = {key: self._began.get(key, now) for key in present}
        over = {key: alert for key, alert in self._active.items() if key not in present}
        for alert in _merged(over):
            lasted = "" if alert.t is None else f"Lasted {now - alert.t:.0f} s."
            self._history.append(replace(alert, action=lasted, active=False))
        self._active = {
            key: Alert(_shown(self._began[key]), each.level, each.text, each.action, each.vehicle, active=True)
            for key, each in present.items()
            if now >= self._began[key] + each.patience
        }

    def note(self, t: float, notice: str) -> None:
        self._history.append(Alert(_shown(t), "info", notice, ""))

    def alerts(self) -> tuple[Alert, ...]:
        active = sorted(_merged(self._active), key=lambda alert: (_GRAVITY[alert.level], alert.t or 0.0))
        return (*active, *sorted(self._history, key=lambda alert: alert.t or 0.0)[::-1])


def _shown(t: float) -> float | None:
    return None if t < 0 else round(t, 1)


def _merged(alerts: dict[tuple[str, str], Alert]) -> list[Alert]:
    by_kind: dict[str, dict[str, Alert]] = defaultdict(dict)
    for (kind, subject), alert in alerts.items():
        by_kind[kind][subject] = alert
    merged: list[Alert] = []
    for kind, alike in by_kind.items():
        merged += alike.values() if len(alike) <= _MOST_ALIKE else [_as_one(kind, list(alike), list(alike.values()))]
    return merged


def _as_one(kind: str, subjects: Sequence[str], alerts: Sequence[Alert]) -> Alert:
    first = min(alerts, key=lambda alert: (_GRAVITY[alert.level], alert.t or 0.0))
    text = f"{len(subjects)} {kind}: {', '.join(subjects[:_MOST_ALIKE])} and {len(subjects) - _MOST_ALIKE} more"
    return replace(first, text=text, action=f"{first.text}. {first.action}", vehicle=None)
