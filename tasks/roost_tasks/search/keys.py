"""A search in a mission file."""

import math
from collections.abc import Collection
from typing import Annotated

from msgspec.structs import replace
from pydantic import Field, InstanceOf, ValidationInfo, field_validator

from roost_mission.geometry import span, surface
from roost_mission.model import Task
from roost_mission.schema import places, written
from roost_mission.schema.entry import Entry, ReportedElsewhereError, Scope, optional, read_by
from roost_mission.schema.methods import METHOD, method_of
from roost_mission.schema.photos import PhotoEvery
from roost_mission.schema.tasks import TaskEntry
from roost_mission.schema.values import amount
from roost_mission.units import ANGLE, FRACTION, LENGTH
from roost_protocol.flight.zones import Ring
from roost_tasks.search.area_keys import AlongEntry, SearchArea, area_of, search_area
from roost_tasks.search.earlier import Earlier, earlier_days
from roost_tasks.search.likely_keys import Likely, WrittenLikely, read_likely, with_the_rest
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


def _small_enough(area: SearchArea) -> SearchArea:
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

    def picture(self, height: float) -> float:
        return 2 * height * math.tan(math.radians(self.fov) / 2)

    def swath(self, height: float) -> float:
        return self.picture(height) * (1 - self.overlap)


def _area(info: ValidationInfo) -> SearchArea | None:
    """None if it has a mistake in it."""
    stated, segments = info.data.get("area"), info.data.get("likely")
    if stated is None or stated.outline:
        return stated
    return area_of(segments.ground) if segments else None


def _few_enough_lanes(swath: float, info: ValidationInfo) -> float:
    area = _area(info)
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
    likely: Annotated[Likely | None, read_by(optional(read_likely), WrittenLikely)] = Field(
        default=None, description="Where the subject may be: segments with probabilities, or rings round a point"
    )
    detection: Annotated[float | None, read_by(optional(amount(FRACTION, 0.01, 1)))] = Field(
        default=None, description="The probability that one pass detects a subject within its swath; by default 63%"
    )
    area: Annotated[SearchArea, read_by(search_area, written.Shape | AlongEntry)] = Field(
        default=SearchArea(()), description="The area to cover; with `likely`, by default all of its ground"
    )
    camera: Annotated[Camera | None, read_by(optional(Camera.read))] = Field(
        default=None, description="In place of `swath`, which then follows from it and `altitude`"
    )
    swath: Annotated[float | None, read_by(optional(amount(LENGTH, 0.1, 10_000)))] = Field(
        None, validate_default=True, description="The width that one pass sees"
    )
    holes: Annotated[tuple[Ring, ...], read_by(places.holes)] = Field(
        default=(), description="Areas that need no searching, but may be flown over"
    )
    searched: InstanceOf[Earlier] = Field(
        default=Earlier(),
        description="Ground that needs no second pass: what `roost export` wrote of earlier days, or shapes",
    )
    photo_every: PhotoEvery = None

    @classmethod
    def also_required(cls, keys: Collection[str]) -> list[str]:
        return [] if isinstance(keys, dict) and keys.get("likely") else ["area"]

    @field_validator("area")
    @classmethod
    def _of_a_size_to_fly(cls, area: SearchArea, info: ValidationInfo) -> SearchArea:
        if (stated := info.data.get("likely")) and not area.ground.intersection(stated.ground).area:
            raise ValueError("it has no ground in common with `likely`; leave it out to search all of that")
        return _small_enough(area)

    @field_validator("swath")
    @classmethod
    def _stated_or_from_the_camera(cls, swath: float | None, info: ValidationInfo) -> float:
        camera, area = info.data.get("camera"), _area(info)
        if area and (size := area.ground.area / 1e6) > LARGEST_SEARCH:
            raise ValueError(f"`likely` covers {size:,.6g} km²; expected an `area` of at most {LARGEST_SEARCH:g} km²")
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
    def _of_this_task(cls, value: object, info: ValidationInfo) -> Earlier:
        assert isinstance(info.context, Scope)
        return earlier_days(value, info.context, info.data.get("id", ""))

    @field_validator("holes")
    @classmethod
    def _something_is_left(cls, holes: tuple[Ring, ...], info: ValidationInfo) -> tuple[Ring, ...]:
        area = _area(info)
        if area and not any(surface(part, (*area.gaps, *holes)) for part in (area.outline, *area.other_parts)):
            raise ValueError("the holes cover the whole area; expected something left to search")
        return holes

    def build(self) -> Task:
        area = area_of(self.likely.ground) if self.likely and not self.area.outline else self.area
        return replace(
            super().build(),
            area=area.outline,
            holes=(*self.holes, *area.gaps),
            other_parts=area.other_parts,
            corridor=area.corridor,
            picture=self.camera and self.camera.picture(self.altitude),
            segments=with_the_rest(self.likely, area.ground) if self.likely else (),
            last_known=self.likely and self.likely.last_known,
            searched=self.searched.ground,
            earlier_passes=self.searched.passes,
            past=self.searched.past,
            finds=self.searched.finds,
        )
