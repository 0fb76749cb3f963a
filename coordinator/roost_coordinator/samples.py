"""What each aircraft was doing, and where, as the journal keeps it."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from roost_coordinator.fleet import Aircraft

Activity = Literal["ready", "charging", "outbound", "working", "holding", "returning", "pilot", "unknown"]

_ON_THE_GROUND_EVERY = 10  # s


class Sample(NamedTuple):
    t: float
    vehicle: str
    state: str
    east: float | None
    north: float | None
    up: float | None
    charge: float | None
    activity: Activity
    task: str | None  # that it works for, or is on its way to
    order: int | None  # the number, within its epoch, of the order being flown


def activity_of(aircraft: Aircraft, now: float) -> tuple[Activity, str | None]:
    """And for which task."""
    report = aircraft.report
    if report.state == "ground":
        return "ready" if aircraft.is_full else "charging", None
    if report.state != "air":
        return report.state, None
    shift = aircraft.flight.shift if aircraft.flight and not report.escape else None
    if shift is None or now - report.late > shift.ends:
        return "returning", None
    if task := shift.duty.key[0]:
        return "outbound" if now - report.late < shift.begins else "working", task
    return "holding", None


def samples_of(fleet: Iterable[Aircraft], now: float) -> Iterator[Sample]:
    """Once a second: of those in the air or just down, and now and then of the others. A silent one gives none."""
    everyone = int(now) % _ON_THE_GROUND_EVERY == 0
    for aircraft in fleet:
        report = aircraft.report
        if aircraft.received > now - 1.0 and (everyone or report.state != "ground" or aircraft.landed > now - 2.0):
            east, north, up = report.position or (None, None, None)
            (activity, task), order = activity_of(aircraft, now), report.flying[1] or None
            yield Sample(
                aircraft.heard, aircraft.id, report.state, east, north, up, report.charge, activity, task, order
            )
