"""Missions and events back from the plain data that `msgspec.to_builtins` made of them, whatever kinds they hold."""

from typing import Any

import msgspec
from msgspec.structs import replace

from roost_mission import kinds
from roost_mission.mistakes import quoted
from roost_mission.model import AddTask, Event, Mission, Task
from roost_mission.schema import events
from roost_mission.schema.tasks import TaskEntry
from roost_protocol.errors import InputError


class _Head(msgspec.Struct):
    type: str
    at: float
    task: Any = None


class _Kind(msgspec.Struct):
    kind: str


def mission_from(data: Any) -> Mission:
    data = msgspec.convert(data, dict[str, Any])
    rest = msgspec.convert({**data, "tasks": (), "events": ()}, Mission)
    return replace(
        rest, tasks=tuple(map(_task_from, data.get("tasks", ()))), events=tuple(map(event_from, data.get("events", ())))
    )


def event_from(data: Any) -> Event:
    head = msgspec.convert(data, _Head)
    if head.type == "add_task":
        return AddTask(_task_from(head.task), at=head.at)
    if head.type not in events.types():
        raise InputError(f"no installed kind of task has the event {quoted(head.type)}; install the one that had it")
    return msgspec.convert(data, events.types()[head.type].builds)


def _task_from(data: Any) -> Task:
    spec: type[Task] = kinds.part(msgspec.convert(data, _Kind).kind, "keys", TaskEntry).builds
    return msgspec.convert(data, spec)
