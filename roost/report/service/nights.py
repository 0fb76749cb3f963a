"""Sets the records against the hours that were promised, so that a night with no record is not passed over."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from statistics import median
from typing import NamedTuple
from zoneinfo import ZoneInfo

from roost.report.service.accounts import Account, Gap, Shift
from roost_mission.hours import DAY, Calendar, Period, joined, periods
from roost_mission.judging.judge import cancelled_at
from roost_mission.model import Task

_UNRECORDED = 60.0  # s of a task's hours that may lack a record, as at a start
_LAST_LANDING = 3600.0  # s after a night, until which a flight that began in it may end


class Night(NamedTuple):
    """The periods of tasks that overlap, or the whole of a record whose tasks have no hours."""

    begins: float
    ends: float
    zone: tzinfo | None  # None: it is a simulation with no date
    shifts: list[Shift]
    gaps: list[Gap]
    flights: list[tuple[str, float, float]]
    health: float | None  # how long packs lasted, as a share of the stated endurance
    breaches: int

    @property
    def is_served(self) -> bool:
        is_recorded = all(gap.what != NO_RECORD for gap in self.gaps)
        return is_recorded and bool(self.shifts) and all(shift.figures.served for shift in self.shifts)

    @property
    def flown(self) -> float:
        return sum(ends - begins for _, begins, ends in self.flights)


NO_RECORD = "there is no record"


def zone_of(account: Account) -> tzinfo:
    return ZoneInfo(account.mission.calendar.zone) if account.mission.calendar else UTC


def nights_of(accounts: Sequence[Account], first: date | None, last: date | None) -> list[Night]:
    """Those that begin from the first date to the last, by the site's clock."""
    accounts, zone = sorted(accounts, key=lambda each: each.begins), zone_of(accounts[-1])
    since = datetime.combine(first, time(), zone).timestamp() if first else -math.inf
    until = datetime.combine(last + timedelta(1), time(), zone).timestamp() if last else math.inf
    promised = list(_promised(accounts, since, until))
    nights = [
        _night(accounts, period, [each for each in promised if period[0] <= each[1][0] < period[1]], zone)
        for period in joined(sorted(period for _, period in promised))
        if since <= period[0] < until and period[1] > period[0]
    ]
    for account in accounts:
        if (shifts := [each for each in account.shifts if not each.task.when]) and since < account.ends:
            whole = _night([account], (account.begins, account.ends), [], zone if account.is_dated else None)
            gaps = [gap for gap in account.gaps if any(gap.task == each.task.id for each in shifts)]
            nights += [whole._replace(shifts=shifts, gaps=gaps)] * (account.begins < until)
    return sorted(nights, key=lambda night: night.begins)


def _promised(accounts: Sequence[Account], since: float, until: float) -> Iterator[tuple[Task, Period]]:
    """Each mission's hours hold until the next record begins. The first's and the last's reach to the dates."""
    starts = [min(since, accounts[0].begins) if since > -math.inf else accounts[0].begins]
    starts += (each.begins for each in accounts[1:])
    ends = [*starts[1:], until if until < math.inf else accounts[-1].ends]
    for account, first, last in zip(accounts, starts, ends, strict=True):
        mission = account.mission
        for task in mission.all_tasks if mission.calendar else ():
            assert mission.calendar
            from_its_start = account.begins + task.start if task.start else -math.inf
            span = (
                max(first - 8 * DAY, from_its_start),
                min(last + 8 * DAY, account.begins + cancelled_at(mission, task)),
            )
            found = periods(task.when, Calendar(mission.calendar.zone, 0.0), mission.origin, span) if task.when else ()
            yield from ((task, period) for period in found if period[1] > first + _UNRECORDED and period[0] < last)


def _night(
    accounts: Sequence[Account], span: Period, promised: Sequence[tuple[Task, Period]], zone: tzinfo | None
) -> Night:
    begins, ends = span
    shifts = [each for a in accounts for each in a.shifts if each.task.when and begins - 1 <= each.begins < ends]
    in_hours = {each.task.id for each in shifts}
    gaps = [gap for a in accounts for gap in a.gaps if gap.task in in_hours and begins <= gap.begins < ends]
    for name, period in {(task.id, period): None for task, period in promised}:
        recorded = sorted((each.begins, each.ends) for each in shifts if each.task.id == name)
        gaps += (
            Gap(name, *hole, NO_RECORD, ("No folder that was given covers this time",))
            for hole in _holes(period, recorded)
        )
    flights = [each for a in accounts for each in a.flights if begins <= each[1] < ends]
    shares = [
        seconds / vehicle.airframe.endurance
        for account in accounts
        for vehicle in account.mission.vehicles
        for t, seconds in account.lasted[vehicle.id]
        if begins <= t < ends + _LAST_LANDING
    ]
    breaches = sum(begins <= t < ends + _LAST_LANDING for account in accounts for t in account.breaches)
    gaps.sort(key=lambda gap: gap.begins)
    return Night(begins, ends, zone, shifts, gaps, flights, median(shares) if shares else None, breaches)


def _holes(period: Period, recorded: Sequence[Period]) -> Iterator[Period]:
    reached = period[0]
    for begins, ends in (*recorded, (period[1], period[1])):
        if min(begins, period[1]) > reached + _UNRECORDED:
            yield reached, min(begins, period[1])
        reached = max(reached, ends)
