"""What had happened by any moment of a record: notices, commands, faults, breaches and silences."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import replace

from roost.plots.times import lasting
from roost.records.record import Record
from roost.report.wording import listed, of_breach, of_event, of_fault
from roost_coordinator.console.picture import Alert, Level, VehicleNow
from roost_coordinator.fleet import SILENCE

_HISTORY = 30
_BREACH_STANDS = 30.0  # s for which one counts as active, so that it is not missed at speed
_GRAVEST_FIRST: Sequence[Level] = "alarm", "warning", "info"


class _Incident(NamedTuple):
    begins: float
    ends: float
    alert: Alert


class Log:
    def __init__(self, record: Record) -> None:
        self._all = sorted(_incidents(record), key=attrgetter("begins"))
        self._lasting = [each for each in self._all if each.ends > each.begins]

    def alerts(self, t: float, others: Iterable[Alert]) -> tuple[Alert, ...]:
        """With `others` among the active ones."""
        active = [replace(each.alert, active=True) for each in self._lasting if each.begins <= t < each.ends]
        active = sorted([*active, *others], key=lambda alert: (_GRAVEST_FIRST.index(alert.level), alert.t or 0.0))
        begun = bisect_right(self._all, t, key=attrgetter("begins"))
        latest = self._all[max(0, begun - _HISTORY - len(active)) : begun]
        return *active, *[each.alert for each in reversed(latest) if each.ends <= t][:_HISTORY]


def troubles(vehicles: Sequence[VehicleNow], t: float) -> Iterator[Alert]:
    if silent := [each for each in vehicles if each.silent]:
        longest, one = max(each.heard or t for each in silent), silent[0].id if len(silent) == 1 else None
        text = f"{listed([each.id for each in silent])} {'has' if one else 'have'} been silent for "
        text += lasting(longest) if one else f"up to {lasting(longest)}"
        yield Alert(round(max(0.0, t - longest + SILENCE)), "warning", text, "", one, active=True)
    for each in vehicles:
        if each.activity == "pilot" and not each.silent:
            yield Alert(None, "warning", f"{each.id} is flown by a pilot or a failsafe", "", each.id, active=True)


def _incidents(record: Record) -> Iterator[_Incident]:
    yield from (_incident(t, t, "info", text) for t, text in record.notices)
    for event in record.mission.events:
        yield _incident(event.at, event.at, "info", of_event(event), getattr(event, "vehicle", None))
    if report := record.report:
        for fault in report.faults:
            text = f"Simulated fault: {of_fault(fault)}"
            yield _incident(fault.at, fault.ends, "warning", text, getattr(fault, "vehicle", None))
        for breach in report.breaches:
            yield _incident(breach.t, breach.t + _BREACH_STANDS, "alarm", of_breach(breach), *breach.vehicles[:1])
        for breach in report.excused:
            yield _incident(breach.t, breach.t, "warning", of_breach(breach, excused=True), *breach.vehicles[:1])


def _incident(begins: float, ends: float, level: Level, text: str, vehicle: str | None = None) -> _Incident:
    return _Incident(begins, ends, Alert(round(begins, 1), level, text, "", vehicle))
