"""The stretches of a mission that dry runs must fly, for it to count as proven."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import replace

from roost_coordinator.kernel.stations.shelf import longest_service
from roost_mission.hours import DAY, Period
from roost_mission.judging.judge import cancelled_at
from roost_mission.load import parse_event
from roost_mission.model import AddTask, Event, Lift, Mission, Position, Task, TaskEvent, ZoneEvent, zones_of
from roost_protocol.flight.vectors import across

_YEAR = 366 * DAY
_DRILLS, _SITES_DRILLED = 5, 3
_DRILLS_APART = 0.47  # of a cycle of flight and charge, so that they fall at different points of it


class Case(NamedTuple):
    mission: Mission
    words: str = ""  # that say which it is, before a problem


def by_calendar(mission: Mission) -> Iterator[Case]:
    """Busy periods that have the same tasks and no events of their own are alike, so only the longest is flown."""
    if mission.calendar is None or not any(task.when for task in mission.all_tasks):
        yield Case(mission)
        return
    longest: dict[object, Period] = {}
    for period, tasks in _busy_periods(mission):
        events = tuple(n for n, each in enumerate(mission.events) if each.at < period[1] and not _is_passing(each))
        pattern = tasks, events, any(period[0] <= mission.events[n].at for n in events) and period
        longest[pattern] = max(longest.get(pattern, period), period, key=lambda each: each[1] - each[0])
    busiest = _with_the_closest_calls(mission)
    for period in dict.fromkeys(filter(None, (*longest.values(), busiest))):
        words = f"counting from {mission.calendar.local(period[0]):%a %Y-%m-%d %H:%M}, "
        yield Case(_during(mission, period, _calls(mission, period) if period == busiest else ()), words)
    if others := {task.id for task in mission.all_tasks if not task.when}:
        in_periods = {task.id for task in mission.all_tasks} - others
        tasks_left = tuple(task for task in mission.tasks if task.id in others)
        events_left = tuple(event for event in mission.events if event.subject_id not in in_periods)
        yield Case(replace(mission, tasks=tasks_left, events=events_left))


def drilled(mission: Mission, cycle: float) -> Mission | None:
    """With call-outs to the farthest sites in place of its own, one at a time, to try how the other work bears them."""
    called = [task for task in mission.tasks if task.called_by and cancelled_at(mission, task) == math.inf]
    if not called:
        return None
    own = {task.id for task in called}
    events = [each for each in mission.events if not (isinstance(each, TaskEvent) and each.task in own)]
    for n in range(_DRILLS):
        task = called[n % len(called)]
        begins, ends = next(mission.periods(task), (0.0, 0.0)) if task.when else (task.start, mission.duration or 0.0)
        if (at := begins + cycle * _DRILLS_APART * (n + 0.5)) < ends:
            call = {"type": task.called_by, "task": task.id, "site": _far_site(mission, task, n // len(called))}
            events.append(parse_event(call, mission, at))
    return replace(mission, events=tuple(sorted(events, key=attrgetter("at"))))


def _far_site(mission: Mission, task: Task, turn: int) -> str:
    sites = task.shape.points
    order = sorted(range(len(sites)), key=lambda n: -min(across(sites[n], each.at) for each in mission.stations))
    return task.shape.address(order[turn % min(_SITES_DRILLED, len(sites))])


def _busy_periods(mission: Mission) -> Iterator[tuple[Period, tuple[str, ...]]]:
    """Each with its tasks in order. A rest too short to charge the fleet in does not part two."""
    rest = 2 * max(map(longest_service, mission.stations))
    parts = sorted((period, task.id) for task in mission.all_tasks for period in _of_a_year(mission, task))
    begins, ends, tasks = 0.0, -math.inf, list[str]()
    for (first, last), name in parts:
        if first > ends + rest or (name in tasks and ends - begins > DAY):
            yield from [((begins, ends), tuple(tasks))] * bool(tasks)
            begins, tasks = first, []
        ends = max(ends, last)
        tasks.append(name)
    yield from [((begins, ends), tuple(tasks))] * bool(tasks)


def _with_the_closest_calls(mission: Mission) -> Period | None:
    """Drills come one at a time, so they say nothing of call-outs that the mission lists close together."""
    gaps = (
        (later.at - earlier.at, period)
        for period, _ in (_busy_periods(mission) if _calls(mission, (0.0, math.inf)) else ())
        for earlier, later in pairwise(_calls(mission, period))
    )
    return min(gaps, default=(0.0, None))[1]


def _calls(mission: Mission, period: Period) -> list[Event]:
    kinds = {task.id: task.called_by for task in mission.tasks}
    calls = (each for each in mission.events if isinstance(each, TaskEvent) and each.type == kinds.get(each.task))
    return [each for each in calls if period[0] <= each.at < period[1]]


def _of_a_year(mission: Mission, task: Task) -> Iterator[Period]:
    last = min(task.start + _YEAR, cancelled_at(mission, task))
    return takewhile(lambda period: period[0] < last, mission.periods(task))


def _is_passing(event: Event) -> bool:
    return isinstance(event, TaskEvent | Position)


def _during(mission: Mission, period: Period, calls: Sequence[Event]) -> Mission:
    """As a mission of its own. Work that was to be done once before it is left out."""
    begins, ends = period
    assert mission.calendar
    kept = {task.id for task in mission.all_tasks if task.start < ends and (task.is_endless or task.start >= begins)}
    left_out = {task.id for task in mission.all_tasks} - kept

    def shifted(task: Task) -> Task:
        return replace(task, start=max(0.0, task.start - begins))

    zones = (
        replace(zone, lasts=zone.lasts and zone.ends - max(zone.at, begins))
        for zone in zones_of(mission.events)
        if zone.ends > begins
    )
    others = (
        replace(event, task=shifted(event.task)) if isinstance(event, AddTask) else event
        for event in mission.events
        if not (isinstance(event, ZoneEvent | Lift) or _is_passing(event) or event.subject_id in left_out)
    )
    events = sorted((each for each in (*zones, *others, *calls) if each.at < ends), key=attrgetter("at"))
    return replace(
        mission.started_at((mission.calendar.starts or 0.0) + begins),
        duration=ends - begins,
        tasks=tuple(shifted(task) for task in mission.tasks if task.id in kept),
        events=tuple(replace(event, at=max(0.0, event.at - begins)) for event in events),
    )
