"""Checks that what an event names exists by its time."""

import dataclasses
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from roost_mission.changes import after
from roost_mission.mistakes import KeyPath, Mistakes, dotted, quoted, unknown
from roost_mission.model import Event, FindAmendment, Lift, Mission, Task, TaskEvent, zones_of
from roost_mission.schema.entry import Scope, attempt
from roost_mission.schema.events import AddTaskEntry, CancelTaskEntry, LiftEntry, PositionEntry
from roost_mission.schema.events import event as read_event
from roost_mission.schema.site_events import AddStationEntry, AddVehicleEntry, MisfitError, SiteEventEntry
from roost_mission.schema.tasks import EventEntry, TaskEntry, TaskEventEntry
from roost_mission.units import TIME

CANCELLED = "is already cancelled"


def check_named_tasks(tasks: Iterable[TaskEntry], events: Mapping[KeyPath, EventEntry], mistakes: Mistakes) -> None:
    """`events` are in the order in which they happen."""
    known = {task.id: task.build() for task in tasks}
    absent: dict[str, str] = {}  # with the reason
    for path, event in events.items():
        if isinstance(event, AddTaskEntry) and event.task.id not in known:
            known[event.task.id] = event.task.build()
            absent[event.task.id] = f"is only added later, by {dotted(path)} at {TIME.show(event.at)}"
    for path, event in events.items():
        if isinstance(event, AddTaskEntry):
            absent.pop(event.task.id, None)
        elif isinstance(event, TaskEventEntry):
            if cause := wrong_task(event, known, absent):
                mistakes.add((*path, "task"), cause)
            elif misfit := event.misfit(known[event.task]):
                mistakes.add((*path, misfit[0]), misfit[1])
            elif isinstance(event, CancelTaskEntry):
                absent[event.task] = f"{CANCELLED}, by {dotted(path)} at {TIME.show(event.at)}"


def with_additions(scope: Scope, events: object) -> Scope:
    """With the names of the stations and the vehicles that those events, as yet unread, add."""
    listed = [each for each in events if isinstance(each, dict)] if isinstance(events, list) else []
    for kind in ("add_station", "add_vehicle"):
        for data in (each for each in listed if each.get("type") == kind):
            entry = attempt(read_event, data, scope, (), Mistakes(""))
            if isinstance(entry, AddStationEntry) and scope.stations is not None:
                scope = dataclasses.replace(scope, stations=[*scope.stations, entry.station.id])
            elif isinstance(entry, AddVehicleEntry) and scope.vehicles is not None:
                names = entry.vehicle.ids
                without_tanker = [*scope.without_tanker, *(() if entry.vehicle.tanker else names)]
                scope = dataclasses.replace(scope, vehicles=[*scope.vehicles, *names], without_tanker=without_tanker)
                scope.carried = {*(scope.carried or ()), frozenset(entry.vehicle.carries)}
    return scope


def built_in_turn(
    entries: Mapping[KeyPath, EventEntry], so_far: Mission, temperature: float | None, mistakes: Mistakes
) -> tuple[Event, ...]:
    """Each on the mission as those before it leave it. After any mistake, nothing more is checked."""
    events: list[Event] = []
    for path, entry in entries.items():
        if issubclass(entry.builds, FindAmendment):
            mistakes.add((*path, "type"), "this can only be sent, since finds that are sent change the numbers")
        if isinstance(entry, SiteEventEntry | LiftEntry):
            so_far = replace(so_far, events=tuple(events))
        if not isinstance(entry, SiteEventEntry):
            events.append(entry.build())
            if not mistakes and (misplaced := out_of_turn(events[-1], so_far)):
                mistakes.add((*path, misplaced[0]), misplaced[1])
        elif not mistakes:
            try:
                events.append(change := entry.build_on(so_far, temperature))
                so_far = after(so_far, change)
            except MisfitError as error:
                mistakes.add((*path, *error.path), str(error))
    return tuple(events)


def wrong_task(event: TaskEventEntry, known: Mapping[str, Task], absent: Mapping[str, str]) -> str | None:
    name = event.task
    if name not in known:
        return unknown("task", name, known)
    found = f"found {quoted(name)}, of kind `{known[name].variant}`"
    if isinstance(event, PositionEntry) and not known[name].takes_positions:
        return f"expected a task that follows live positions, {found}"
    if event.task_kind not in (None, known[name].variant):
        return f"expected a task of kind `{event.task_kind}`, {found}"
    outlasts = issubclass(event.builds, TaskEvent) and event.builds.outlasts_the_work
    if name not in absent or (outlasts and absent[name].startswith(CANCELLED)):
        return None
    return f"the task {quoted(name)} {absent[name]}"


def out_of_turn(event: Event, so_far: Mission) -> tuple[str, str] | None:
    """The key that names a zone, a find, a vehicle or a station which is not there by then, and the cause."""
    if isinstance(event, Lift):
        zones = {zone.id: None for zone in zones_of(so_far.events) if zone.id and event.at < zone.ends}
        return None if event.id in zones else ("id", f"no zone named {quoted(event.id)} is in force")
    if isinstance(event, FindAmendment):
        finds = [mark.number for found, mark in so_far.marks if found.task == event.task]
        return None if event.find in finds else ("find", f"the task {quoted(event.task)} has no find {event.find}")
    for key, present in (("vehicle", so_far.vehicles), ("station", so_far.stations)):
        if (name := getattr(event, key, None)) and all(each.id != name for each in present):
            return key, f"the {key} {quoted(name)} is only added later"
    return None
