"""A visit in a mission file."""

from typing import Annotated

from pydantic import ValidationInfo, field_validator

from roost_mission.schema import places
from roost_mission.schema.entry import optional, read_by
from roost_mission.schema.methods import method_of
from roost_mission.schema.tasks import TaskEntry, watched
from roost_mission.schema.values import Time, time_span, whole
from roost_protocol.flight.vectors import XY
from roost_tasks.visit.spec import Visit


class VisitEntry(TaskEntry):
    builds = Visit

    method: Annotated[str, read_by(method_of("default", "milp", "h1", "h2", "h3", "h4"))] = "default"
    sites: Annotated[tuple[XY, ...], read_by(places.sites)]
    dwell: Time = 0.0
    max_sites: Annotated[int | None, read_by(optional(whole(1, places.MOST_POINTS)))] = None
    every: Annotated[float | None, read_by(optional(time_span))] = None
    watch: tuple[XY | None, ...] = ()

    @field_validator("watch", mode="plain")
    @classmethod
    def _one_for_each(cls, value: object, info: ValidationInfo) -> tuple[XY | None, ...]:
        return watched(value, info, "sites")
