"""Checks that each event names a task that exists by its time."""

from collections.abc import Iterable, Mapping

from roost_mission.mistakes import KeyPath, Mistakes, dotted, quoted, unknown
from roost_mission.model import Task
from roost_mission.schema.events import AddTaskEntry, CancelTaskEntry, PositionEntry
from roost_mission.schema.tasks import EventEntry, TaskEntry, TaskEventEntry
from roost_mission.units import TIME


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
            elif isinstance(event, CancelTaskEntry):
                absent[event.task] = f"is already cancelled, by {dotted(path)} at {TIME.show(event.at)}"


def wrong_task(event: TaskEventEntry, known: Mapping[str, Task], absent: Mapping[str, str]) -> str | None:
    name = event.task
    if name not in known:
        return unknown("task", name, known)
    found = f"found {quoted(name)}, of kind `{known[name].variant}`"
    if isinstance(event, PositionEntry) and not known[name].takes_positions:
        return f"expected a task that follows live positions, {found}"
    if event.task_kind not in (None, known[name].variant):
        return f"expected a task of kind `{event.task_kind}`, {found}"
    return f"the task {quoted(name)} {absent[name]}" if name in absent else None
