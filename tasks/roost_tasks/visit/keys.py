"""A visit in a mission file."""

from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from roost_mission.schema import places, written
from roost_mission.schema.entry import optional, read_by
from roost_mission.schema.methods import METHOD, method_of
from roost_mission.schema.tasks import TaskEntry, When, watched
from roost_mission.schema.values import Flag, Time, time_span, whole
from roost_protocol.flight.vectors import XY
from roost_tasks.visit.spec import Visit


class VisitEntry(TaskEntry):
    builds = Visit

    method: Annotated[str, read_by(method_of("default", "milp", "h1", "h2", "h3", "h4")), METHOD] = "default"
    sites: Annotated[tuple[XY, ...], read_by(places.sites)] = Field(description="Each point is visited")
    when: When = ()
    dwell: Time = Field(default=0.0, description="The time to stay at each site")
    max_sites: Annotated[int | None, read_by(optional(whole(1, places.MOST_POINTS)))] = Field(
        default=None, description="The most sites in one flight"
    )
    every: Annotated[float | None, read_by(optional(time_span))] = Field(
        default=None, description="The longest that a site may go unvisited"
    )
    watch: tuple[XY | None, ...] = Field(
        default=(),
        description="What the camera is aimed at: one point for all, or a list with a point or `null` for each",
    )
    photos: Flag = Field(default=False, description="Take a photo at each site")

    @field_validator("watch", mode="plain", json_schema_input_type=written.Watched)
    @classmethod
    def _one_for_each(cls, value: object, info: ValidationInfo) -> tuple[XY | None, ...]:
        return watched(value, info, "sites")
