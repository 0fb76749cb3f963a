"""Checks that each event names a task that exists by its time."""

from collections.abc import Iterable, Mapping

from roost_mission.mistakes import KeyPath, Mistakes, dotted, quoted, unknown
from roost_mission.schema.events import AddTaskEntry, CancelTaskEntry, EventEntry, PositionEntry, TaskEventEntry
from roost_mission.schema.tasks import TaskEntry
from roost_mission.units import TIME


def check_named_tasks(tasks: Iterable[TaskEntry], events: Mapping[KeyPath, EventEntry], mistakes: Mistakes) -> None:
    """`events` are in the order in which they happen."""
    kinds = {task.id: kind_of(task.kind, task) for task in tasks}
    absent: dict[str, str] = {}  # with the reason
    for path, event in events.items():
        if isinstance(event, AddTaskEntry) and event.task.id not in kinds:
            kinds[event.task.id] = kind_of(event.task.kind, event.task)
            absent[event.task.id] = f"is only added later, by {dotted(path)} at {TIME.show(event.at)}"
    for path, event in events.items():
        if isinstance(event, AddTaskEntry):
            absent.pop(event.task.id, None)
        elif isinstance(event, TaskEventEntry):
            if cause := wrong_task(event, kinds, absent):
                mistakes.add((*path, "task"), cause)
            elif isinstance(event, CancelTaskEntry):
                absent[event.task] = f"is already cancelled, by {dotted(path)} at {TIME.show(event.at)}"


def kind_of(kind: str, task: object) -> str:
    return f"live {kind}" if getattr(task, "live", False) or getattr(task, "meet", None) else kind


def wrong_task(event: TaskEventEntry, kinds: Mapping[str, str], absent: Mapping[str, str]) -> str | None:
    name = event.task
    if name not in kinds:
        return unknown("task", name, kinds)
    if isinstance(event, PositionEntry) and kinds[name] not in ("live escort", "perimeter"):
        return f"expected a perimeter, or a live escort, found {quoted(name)}, of kind `{kinds[name]}`"
    if event.task_kind not in (None, kinds[name]):
        return f"expected a task of kind `{event.task_kind}`, found {quoted(name)}, of kind `{kinds[name]}`"
    return f"the task {quoted(name)} {absent[name]}" if name in absent else None
