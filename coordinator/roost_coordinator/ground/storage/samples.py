"""What each aircraft was doing, and where, as the journal keeps it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.states import State

_ON_THE_GROUND_EVERY = 10  # s


class Sample(NamedTuple):
    t: float
    vehicle: str
    state: str
    east: float | None
    north: float | None
    up: float | None
    charge: float | None
    activity: State
    task: str | None  # that it works for, or is on its way to
    order: int | None  # the number, within its epoch, of the order being flown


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
            activity, task, order = aircraft.state, aircraft.task, report.flying[1] or None
            yield Sample(
                aircraft.heard, aircraft.id, report.state, east, north, up, report.charge, activity, task, order
            )
        elif everyone and aircraft.is_being_serviced(now) and not aircraft.is_heard(now):
            yield Sample(now, aircraft.id, "ground", None, None, None, None, State.CHARGING, None, None)
