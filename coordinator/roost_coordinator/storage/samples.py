"""What each aircraft was doing, and where, as the journal keeps it."""

import math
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


def is_being_serviced(aircraft: Aircraft, now: float) -> bool:
    """A swap cuts its power, so silence is then no fault. One that was not heard to land does not count."""
    is_down = aircraft.flight is None and aircraft.report.state in ("ground", "unknown")
    is_in_hand = aircraft.awaits_ready or now < (aircraft.swap_ends_by or -math.inf)
    return is_down and is_in_hand and aircraft.received > -math.inf


def activity_of(aircraft: Aircraft, now: float) -> tuple[Activity, str | None]:
    """And for which task."""
    report = aircraft.report
    if is_being_serviced(aircraft, now) and not (report.state == "ground" and aircraft.is_heard(now)):
        return "charging", None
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
    """Once a second: of those in the air or just down, and now and then of the others.

    A silent one gives none, unless the crew has it: that is service, and no hole in the record.
    """
    everyone = int(now) % _ON_THE_GROUND_EVERY == 0
    for aircraft in fleet:
        report = aircraft.report
        fresh = max(1.0, report.next_in) if everyone and report.state == "ground" else 1.0
        if aircraft.received > now - fresh and (everyone or report.state != "ground" or aircraft.landed > now - 2.0):
            east, north, up = report.position or (None, None, None)
            (activity, task), order = activity_of(aircraft, now), report.flying[1] or None
            yield Sample(
                aircraft.heard, aircraft.id, report.state, east, north, up, report.charge, activity, task, order
            )
        elif everyone and is_being_serviced(aircraft, now) and not aircraft.is_heard(now):
            yield Sample(now, aircraft.id, "ground", None, None, None, None, "charging", None, None)
