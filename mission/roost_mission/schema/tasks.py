"""Tasks. A new kind is one entry class with the fields of its struct, added to `KINDS`."""

import math
from typing import Annotated, ClassVar, Literal, Self

from msgspec.structs import replace
from pydantic import Field, ValidationInfo, field_validator, model_validator

from roost_mission import model
from roost_mission.geometry import SAME_SPOT, Spots, spaced_on_circle, spaced_on_ring, span, surface
from roost_mission.schema import places
from roost_mission.schema.entry import Entry, ReportedElsewhereError, Scope, expected, list_of, optional, read_by
from roost_mission.schema.map_files import Area, names_file
from roost_mission.schema.methods import method_of
from roost_mission.schema.site import Altitude
from roost_mission.schema.values import Flag, Id, Moment, Time, amount, ground_speed, one_of, tagged, time_span, whole
from roost_mission.units import ANGLE, FRACTION, LENGTH
from roost_protocol.vectors import XY
from roost_protocol.zones import Ring

MOST_POSTS = 1000
LARGEST_SEARCH = 100.0  # km²
MOST_SWATHS = 2000

_WALKING = 1.5
_post_count = whole(1, MOST_POSTS)
_post_list = list_of(places.point, "points", 1, MOST_POSTS)
_watch_list = list_of(optional(places.point), "points", 1, places.MOST_POINTS)


class TaskEntry(Entry):
    kind: ClassVar[str]
    builds: ClassVar[type[model.Task]]

    id: Id
    altitude: Altitude
    priority: Annotated[int, read_by(whole(-1_000_000, 1_000_000))] = 0
    start: Moment = 0.0
    method: str = "default"  # each kind has its own reader

    @property
    def endless(self) -> bool:
        """It is never done, so the mission must say how long to keep at it."""
        return False

    def build(self) -> model.Task:
        stated = (name for name in self.builds.__struct_fields__ if name in type(self).model_fields)
        return self.builds(**{name: getattr(self, name) for name in stated})


class CircleOfPosts(places.Circle):
    count: Annotated[int, read_by(_post_count)]


def _posts(value: object, around: Ring | places.Circle | None, scope: Scope) -> tuple[XY, ...]:
    if isinstance(value, list | dict):
        if around is not None:
            raise expected("a count, since there is an `around`", value)
        if isinstance(value, list):
            return _post_list(value, scope)
        if names_file(value):
            return places.spots_in_file(value, scope, MOST_POSTS)
        ring = CircleOfPosts.read(value, scope)
        return spaced_on_circle(ring.at, ring.radius, ring.count)
    if not isinstance(value, str | int | float):
        raise expected("a list of points, or a count along with `around`", value)
    count = _post_count(value, scope)
    if around is None:
        raise ValueError("a count of posts needs `around`, the shape to space them along")
    if isinstance(around, places.Circle):
        return spaced_on_circle(around.at, around.radius, count)
    return spaced_on_ring(around, count)


def _watched(value: object, info: ValidationInfo, spots: str) -> tuple[XY | None, ...]:
    assert isinstance(info.context, Scope)
    if not isinstance(value, list):
        return (places.point(value, info.context),) * len(info.data.get(spots, ()))
    watched = _watch_list(value, info.context)
    if spots in info.data and len(watched) != (count := len(info.data[spots])):
        raise ValueError(f"expected one point, or one for each of the {count} {spots}, found a list of {len(watched)}")
    return watched


class PerimeterEntry(TaskEntry):
    kind = "perimeter"
    builds = model.Perimeter

    method: Annotated[str, read_by(method_of(kind))] = "default"
    around: Annotated[Ring | places.Circle | None, read_by(places.outline)] = None
    posts: tuple[XY, ...]
    shifts: Annotated[Literal["longest", "shortest"], read_by(one_of("shifts", ["longest", "shortest"]))] = "longest"
    watch: tuple[XY | None, ...] = ()
    drop_order: tuple[int, ...] = ()

    @field_validator("watch", mode="plain")
    @classmethod
    def _one_for_each(cls, value: object, info: ValidationInfo) -> tuple[XY | None, ...]:
        return _watched(value, info, "posts")

    @field_validator("drop_order", mode="plain")
    @classmethod
    def _index_posts(cls, value: object, info: ValidationInfo) -> tuple[int, ...]:
        assert isinstance(info.context, Scope)
        count = len(info.data.get("posts", ())) or MOST_POSTS
        numbers = list_of(whole(1, count), "numbers of posts", 0, MOST_POSTS)(value, info.context)
        if repeated := [number for number in numbers if numbers.count(number) > 1]:
            raise ValueError(f"expected each post at most once, found {repeated[0]} again")
        return tuple(number - 1 for number in numbers)

    @field_validator("posts", mode="plain")
    @classmethod
    def _place_posts(cls, value: object, info: ValidationInfo) -> tuple[XY, ...]:
        assert isinstance(info.context, Scope)
        if "around" not in info.data and isinstance(value, str | int | float):
            _post_count(value, info.context)
            raise ReportedElsewhereError
        posts = _posts(value, info.data.get("around"), info.context)
        spots = Spots(SAME_SPOT)
        for index, post in enumerate(posts):
            if (other := spots.near(post)) is not None:
                raise ValueError(f"posts[{index}] is on top of posts[{posts.index(other)}]; expected separate spots")
            spots.add(post)
        return posts

    @property
    def endless(self) -> bool:
        return True


class EscortEntry(TaskEntry):
    kind = "escort"
    builds = model.Escort

    method: Annotated[str, read_by(method_of(kind))] = "default"
    live: Flag = Field(default=False, description="Go by `position` events; a `track` then only moves the simulation")
    meet: Annotated[XY | None, read_by(optional(places.point))] = Field(
        default=None, description="In place of `track` and `speed`: where to wait for a live customer's first position"
    )
    track: Annotated[tuple[XY, ...] | None, read_by(places.track)] = None
    speed: Annotated[float | None, read_by(ground_speed)] = None

    @model_validator(mode="after")
    def _is_met_or_tracked(self) -> Self:
        if self.meet is not None and (self.track or self.speed):
            raise ValueError("expected either `meet`, for a live customer, or `track` and `speed`, found both")
        if self.meet is None and not (self.track and self.speed):
            missing = "speed" if self.track else "track"
            raise ValueError(f"`{missing}` is missing; expected `track` and `speed`, or `meet`")
        return self

    @property
    def endless(self) -> bool:
        return self.meet is not None

    def build(self) -> model.Task:
        if self.meet is None:
            return super().build()
        return replace(super().build(), track=(self.meet, self.meet), speed=_WALKING, live=True)


class VisitEntry(TaskEntry):
    kind = "visit"
    builds = model.Visit

    method: Annotated[str, read_by(method_of(kind))] = "default"
    sites: Annotated[tuple[XY, ...], read_by(places.sites)]
    dwell: Time = 0.0
    max_sites: Annotated[int | None, read_by(optional(whole(1, places.MOST_POINTS)))] = None
    every: Annotated[float | None, read_by(optional(time_span))] = None
    watch: tuple[XY | None, ...] = ()

    @field_validator("watch", mode="plain")
    @classmethod
    def _one_for_each(cls, value: object, info: ValidationInfo) -> tuple[XY | None, ...]:
        return _watched(value, info, "sites")

    @property
    def endless(self) -> bool:
        return self.every is not None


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
    kind = "search"
    builds = model.Search

    method: Annotated[str, read_by(method_of(kind))] = "default"
    area: Annotated[Area, read_by(_search_area)]
    camera: Annotated[Camera | None, read_by(optional(Camera.read))] = Field(
        default=None, description="In place of `swath`, which then follows from it and `altitude`"
    )
    swath: Annotated[float | None, read_by(optional(amount(LENGTH, 0.1, 10_000)))] = Field(None, validate_default=True)
    holes: Annotated[tuple[Ring, ...], read_by(places.holes)] = ()
    searched: tuple[model.Patch, ...] = Field(
        default=(), description="Ground that needs no second pass: what `roost export` wrote of earlier days, or shapes"
    )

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

    @field_validator("searched", mode="plain")
    @classmethod
    def _of_this_task(cls, value: object, info: ValidationInfo) -> tuple[model.Patch, ...]:
        assert isinstance(info.context, Scope)
        return places.searched(info.data.get("id"))(value, info.context)

    @field_validator("holes")
    @classmethod
    def _something_is_left(cls, holes: tuple[Ring, ...], info: ValidationInfo) -> tuple[Ring, ...]:
        area = info.data.get("area")
        if area and not any(surface(part, (*area.gaps, *holes)) for part in (area.outline, *area.other_parts)):
            raise ValueError("the holes cover the whole area; expected something left to search")
        return holes

    def build(self) -> model.Task:
        outline, gaps, other_parts = self.area
        return replace(super().build(), area=outline, holes=(*self.holes, *gaps), other_parts=other_parts)


KINDS: tuple[type[TaskEntry], ...] = (PerimeterEntry, EscortEntry, VisitEntry, SearchEntry)

task = tagged("kind", "task kind", {entry.kind: entry for entry in KINDS})
