"""An escort in a mission file."""

from typing import Annotated, Self

from msgspec.structs import replace
from pydantic import Field, model_validator

from roost_mission.model import Task
from roost_mission.schema import places
from roost_mission.schema.entry import optional, read_by
from roost_mission.schema.methods import METHOD, method_of
from roost_mission.schema.tasks import TaskEntry, TaskEventEntry
from roost_mission.schema.values import Flag, ground_speed
from roost_protocol.flight.vectors import XY
from roost_tasks.escort.spec import Escort, Reroute

_WALKING = 1.5


class RerouteEntry(TaskEventEntry):
    builds = Reroute
    task_kind = "escort"

    track: Annotated[tuple[XY, ...], read_by(places.waypoints)]
    speed: Annotated[float | None, read_by(optional(ground_speed))] = None


class EscortEntry(TaskEntry):
    builds = Escort
    events = (RerouteEntry,)

    method: Annotated[str, read_by(method_of("default", "rolling", "milp", "stah", "rhta")), METHOD] = "default"
    live: Flag = Field(default=False, description="Go by `position` events; a `track` then only moves the simulation")
    meet: Annotated[XY | None, read_by(optional(places.point))] = Field(
        default=None, description="In place of `track` and `speed`: where to wait for a live customer's first position"
    )
    track: Annotated[tuple[XY, ...] | None, read_by(places.track)] = Field(
        default=None, description="The customer sets off from its first point at `start`"
    )
    speed: Annotated[float | None, read_by(ground_speed)] = Field(default=None, description="The customer's")

    @model_validator(mode="after")
    def _is_met_or_tracked(self) -> Self:
        if self.meet is not None and (self.track or self.speed):
            raise ValueError("expected either `meet`, for a live customer, or `track` and `speed`, found both")
        if self.meet is None and not (self.track and self.speed):
            missing = "speed" if self.track else "track"
            raise ValueError(f"`{missing}` is missing; expected `track` and `speed`, or `meet`")
        return self

    def build(self) -> Task:
        if self.meet is None:
            return super().build()
        return replace(super().build(), track=(self.meet, self.meet), speed=_WALKING, live=True)
