"""What the keys of every kind of task build on."""

from functools import cache
from typing import Annotated, ClassVar

from pydantic import Field, ValidationInfo
from typing_extensions import TypeAliasType

from roost_mission import kinds, model
from roost_mission.hours import Hours
from roost_mission.mistakes import nearest, quoted
from roost_mission.schema import hours, places, written
from roost_mission.schema.entry import Entry, Reader, Scope, list_of, optional, read_by
from roost_mission.schema.methods import METHOD, method_of
from roost_mission.schema.site import Altitude
from roost_mission.schema.values import Id, Moment, TaskName, equipment, tagged, whole
from roost_protocol.flight.vectors import XY

_watch_list = list_of(optional(places.point), "points", 1, places.MOST_POINTS)

Priority = Annotated[int, read_by(whole(-1_000_000, 1_000_000))]


def _needs(value: object, scope: Scope) -> tuple[str, ...]:
    needs = equipment(value, scope)
    if scope.carried is None or any(each.issuperset(needs) for each in scope.carried):
        return needs
    known = sorted({name for each in scope.carried for name in each})
    lacking = [name for name in needs if name not in known]
    guess = nearest(lacking[0], known) if lacking else None
    hint = f"did you mean `{guess}`?" if guess else "expected it under `carries` in the fleet"
    raise ValueError(f"no aircraft carries {' with '.join(map(quoted, lacking[:1] or needs))}; {hint}")


class EventEntry(Entry):
    builds: ClassVar[type[model.Event]]

    at: Moment

    def build(self) -> model.Event:
        return self.builds(**dict(self))


class TaskEventEntry(EventEntry):
    """Whether its task exists by then depends on the other events, so `timeline` checks that."""

    task_kind: ClassVar[str | None] = None  # None: any

    task: TaskName

    def misfit(self, task: model.Task) -> tuple[str, str] | None:
        """With the task that it names: the key, and what is wrong with it."""
        return None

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
    needs: Annotated[tuple[str, ...], read_by(_needs, str | list[str])] = Field(
        default=(), description="It takes only aircraft that have all of these among their `carries`"
    )

    def build(self) -> model.Task:
        stated = (name for name in self.builds.__struct_fields__ if name in type(self).model_fields)
        return self.builds(**{name: getattr(self, name) for name in stated})


When = Annotated[
    tuple[Hours, ...],
    read_by(hours.when, hours.HoursEntry | written.Some[hours.HoursEntry]),
    Field(description="The hours in which it is on duty, such as {from: sunset, until: sunrise}"),
]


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
