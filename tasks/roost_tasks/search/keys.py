"""A search in a mission file."""

import math
from typing import Annotated

from msgspec.structs import replace
from pydantic import Field, ValidationInfo, field_validator

from roost_mission.geometry import span, surface
from roost_mission.model import Patch, Task
from roost_mission.schema import places, written
from roost_mission.schema.entry import Entry, ReportedElsewhereError, Scope, optional, read_by
from roost_mission.schema.map_files import Area
from roost_mission.schema.methods import METHOD, method_of
from roost_mission.schema.photos import PhotoEvery
from roost_mission.schema.tasks import TaskEntry
from roost_mission.schema.values import amount
from roost_mission.units import ANGLE, FRACTION, LENGTH
from roost_protocol.flight.zones import Ring
from roost_tasks.search.spec import Search
from roost_tasks.search.steering_keys import (
    CorrectFindEntry,
    FindEntry,
    LookEntry,
    SearchAgainEntry,
    SearchFirstEntry,
    WithdrawFindEntry,
)

LARGEST_SEARCH = 100.0  # km²
MOST_SWATHS = 2000


def _search_area(value: object, scope: Scope) -> Area:
    area = places.area_to_search(value, scope)
    if (size := sum(map(surface, (area.outline, *area.other_parts))) / 1e6) > LARGEST_SEARCH:
        raise ValueError(f"expected at most {LARGEST_SEARCH:g} km², found {size:,.6g} km²")
    return area


class Camera(Entry):
    fov: Annotated[float, read_by(amount(ANGLE, 1, 170))] = Field(
        description="Its field of view across the lane, pointing straight down"
    )
    overlap: Annotated[float, read_by(amount(FRACTION, 0, 0.9))] = Field(
        default=0.2, description="The share of the picture's width that the next lane sees too"
    )

    def swath(self, height: float) -> float:
        return 2 * height * math.tan(math.radians(self.fov) / 2) * (1 - self.overlap)


def _few_enough_lanes(swath: float, info: ValidationInfo) -> float:
    area = info.data.get("area")
    if area and (width := span(sum(area.other_parts, area.outline))) > MOST_SWATHS * swath:
        raise ValueError(
            f"the area is over {MOST_SWATHS:,} swaths across; expected at least {width / MOST_SWATHS:g} m, "
            f"found {swath:g} m"
        )
    return swath


class SearchEntry(TaskEntry):
    builds = Search
    events = FindEntry, CorrectFindEntry, WithdrawFindEntry, LookEntry, SearchFirstEntry, SearchAgainEntry

    method: Annotated[str, read_by(method_of("default", "rsa")), METHOD] = "default"
    area: Annotated[Area, read_by(_search_area)] = Field(description="The area to cover")
    camera: Annotated[Camera | None, read_by(optional(Camera.read))] = Field(
        default=None, description="In place of `swath`, which then follows from it and `altitude`"
    )
    swath: Annotated[float | None, read_by(optional(amount(LENGTH, 0.1, 10_000)))] = Field(
        None, validate_default=True, description="The width that one pass sees"
    )
    holes: Annotated[tuple[Ring, ...], read_by(places.holes)] = Field(
        default=(), description="Areas that need no searching, but may be flown over"
    )
    searched: tuple[Patch, ...] = Field(
        default=(), description="Ground that needs no second pass: what `roost export` wrote of earlier days, or shapes"
    )
    photo_every: PhotoEvery = None

    @field_validator("swath")
    @classmethod
    def _stated_or_from_the_camera(cls, swath: float | None, info: ValidationInfo) -> float:
        camera = info.data.get("camera")
        if swath is not None:
            if camera:
                raise ValueError("expected either a `swath` or a `camera`, found both")
            return _few_enough_lanes(swath, info)
        if "camera" in info.data and camera is None:
            raise ValueError(f"missing; expected {LENGTH.expected}, or a `camera` with its `fov`")
        if camera is None or "altitude" not in info.data:
            raise ReportedElsewhereError
        return _few_enough_lanes(camera.swath(info.data["altitude"]), info)

    @field_validator("searched", mode="plain", json_schema_input_type=written.Shapes)
    @classmethod
    def _of_this_task(cls, value: object, info: ValidationInfo) -> tuple[Patch, ...]:
        assert isinstance(info.context, Scope)
        return places.searched(info.data.get("id"))(value, info.context)

    @field_validator("holes")
    @classmethod
    def _something_is_left(cls, holes: tuple[Ring, ...], info: ValidationInfo) -> tuple[Ring, ...]:
        area = info.data.get("area")
        if area and not any(surface(part, (*area.gaps, *holes)) for part in (area.outline, *area.other_parts)):
            raise ValueError("the holes cover the whole area; expected something left to search")
        return holes

    def build(self) -> Task:
        outline, gaps, other_parts = self.area
        return replace(super().build(), area=outline, holes=(*self.holes, *gaps), other_parts=other_parts)
