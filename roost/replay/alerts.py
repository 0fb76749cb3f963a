"""What had happened by any moment of a record: notices, commands, faults and breaches."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import timedelta
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import replace

from roost.records.record import Record
from roost.report.wording import of_breach, of_event, of_fault
from roost_coordinator.ground.console.alerts import HISTORY, Trouble, gravest_first, on_the_clock
from roost_coordinator.ground.console.picture import Alert, Level
from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_coordinator.kernel.notices import Notice
from roost_mission.model import Position

_BREACH_STANDS = 30.0  # s for which one counts as active, so that it is not missed at speed
_FAULT = "The simulation does this on purpose, to see what roost does about it."
_BREACH = "This breaks a safety rule, so the run's verdict is fail."


class _Incident(NamedTuple):
    begins: float
    ends: float
    alert: Alert
    notice: Notice | None = None


class Log:
    def __init__(self, record: Record) -> None:
        self._all = sorted(_incidents(record), key=attrgetter("begins"))
        self._lasting = [each for each in self._all if each.ends > each.begins]

    def alerts(self, t: float, troubles: Sequence[tuple[float, Trouble]]) -> tuple[Alert, ...]:
        """Each of the `troubles` of that moment comes with the time at which it began."""
        active = {trouble.key: trouble.since(began) for began, trouble in troubles}
        said = {trouble.repeats for _, trouble in troubles}
        for n, each in enumerate(self._lasting):
            if each.begins <= t < each.ends:
                active[f"incident {n}", ""] = replace(each.alert, active=True)  # no two are alike, so none is merged
        begun = bisect_right(self._all, t, key=attrgetter("begins"))
        latest = reversed(self._all[max(0, begun - HISTORY - len(active)) : begun])
        past = [
            each
            for each in latest
            if each.ends <= t and not (each.notice and (each.notice.topic, each.notice.subject) in said)
        ]
        return *gravest_first(active), *(replace(each.alert, action="") for each in past[:HISTORY])


def alarms_at(record: Record, t: float, troubles: Sequence[tuple[float, Trouble]]) -> tuple[Alarm, ...]:
    """Those that nobody had acknowledged by then. A run with no console kept none, so its troubles stand in."""
    if record.alarms:
        latest = {(each.kind, each.subject): each for each in record.alarms if each.t <= t}.values()
        sounding = (each for each in latest if not (each.acknowledged and each.acknowledged.t <= t))
        words = {(trouble.alarm, trouble.subject): trouble for _, trouble in troubles}
        return tuple(_as_it_stood(each, t, words.get((each.kind, each.subject))) for each in sounding)
    return tuple(
        Alarm(
            id=number,
            kind=trouble.alarm,
            subject=trouble.subject,
            text=trouble.text,
            action=trouble.action,
            vehicle=trouble.vehicle,
            t=began,
            time=record.dated_from + timedelta(seconds=began),
        )
        for number, (began, trouble) in enumerate(troubles, 1)
        if trouble.alarm
    )


def _as_it_stood(alarm: Alarm, t: float, trouble: Trouble | None) -> Alarm:
    """The journal has the words that it was raised with, whose figures soon mislead."""
    if alarm.ended is not None and alarm.ended <= t:
        return replace(alarm, action="")
    return replace(alarm, ended=None, text=(trouble or alarm).text, action=trouble.action if trouble else "")


def _incidents(record: Record) -> Iterator[_Incident]:
    for t, notice in record.notices:
        yield _incident(t, t, "info", on_the_clock(notice))._replace(notice=notice)
    for event in record.mission.events:
        if not isinstance(event, Position):
            yield _incident(event.at, event.at, "info", of_event(event), getattr(event, "vehicle", None))
    if report := record.report:
        for fault in report.faults:
            text = f"Simulated fault: {of_fault(fault)}"
            yield _incident(fault.at, fault.ends, "warning", text, getattr(fault, "vehicle", None), action=_FAULT)
        for breach in report.breaches:
            ends = breach.t + _BREACH_STANDS
            yield _incident(breach.t, ends, "alarm", of_breach(breach), *breach.vehicles[:1], action=_BREACH)
        for breach in report.excused:
            yield _incident(breach.t, breach.t, "warning", of_breach(breach, excused=True), *breach.vehicles[:1])


def _incident(
    begins: float, ends: float, level: Level, text: str, vehicle: str | None = None, *, action: str = ""
) -> _Incident:
    return _Incident(begins, ends, Alert(round(begins, 1), level, text, action, vehicle))
