"""What the keys of every kind of task build on."""

from functools import cache
from typing import Annotated, ClassVar

from pydantic import Field, ValidationInfo
from typing_extensions import TypeAliasType

from roost_mission import kinds, model
from roost_mission.schema import places
from roost_mission.schema.entry import Entry, Reader, Scope, list_of, optional, read_by
from roost_mission.schema.methods import METHOD, method_of
from roost_mission.schema.site import Altitude
from roost_mission.schema.values import Id, Moment, TaskName, tagged, whole
from roost_protocol.flight.vectors import XY

_watch_list = list_of(optional(places.point), "points", 1, places.MOST_POINTS)

Priority = Annotated[int, read_by(whole(-1_000_000, 1_000_000))]


class EventEntry(Entry):
    builds: ClassVar[type[model.Event]]

    at: Moment

    def build(self) -> model.Event:
        return self.builds(**dict(self))


class TaskEventEntry(EventEntry):
    """Whether its task exists by then depends on the other events, so `timeline` checks that."""

    task_kind: ClassVar[str | None] = None  # None: any

    task: TaskName

    def objection(self, mission: model.Mission) -> tuple[str, str] | None:
        """To one that is sent in flight: the key, and what is wrong with it."""
        return None


class TaskEntry(Entry):
    builds: ClassVar[type[model.Task]]
    events: ClassVar[tuple[type[TaskEventEntry], ...]] = ()

    id: Id
    altitude: Altitude
    priority: Priority = Field(default=0, description="Higher wins")
    start: Moment = Field(default=0.0, description="From the mission's start")
    method: Annotated[str, read_by(method_of("default")), METHOD] = "default"

    def build(self) -> model.Task:
        stated = (name for name in self.builds.__struct_fields__ if name in type(self).model_fields)
        return self.builds(**{name: getattr(self, name) for name in stated})


def watched(value: object, info: ValidationInfo, spots: str) -> tuple[XY | None, ...]:
    assert isinstance(info.context, Scope)
    if not isinstance(value, list):
        return (places.point(value, info.context),) * len(info.data.get(spots, ()))
    watched = _watch_list(value, info.context)
    if spots in info.data and len(watched) != (count := len(info.data[spots])):
        raise ValueError(f"expected one point, or one for each of the {count} {spots}, found a list of {len(watched)}")
    return watched


@cache
def entries() -> dict[str, type[TaskEntry]]:
    return {kind: kinds.part(kind, "keys", TaskEntry) for kind in kinds.packages()}


@cache
def _reader() -> Reader[TaskEntry]:
    return tagged("kind", "task kind", entries())


def task(value: object, scope: Scope) -> TaskEntry:
    return _reader()(value, scope)


Task = TypeAliasType("Task", Annotated[TaskEntry, read_by(task)])
