"""Tasks. A new kind is one entry class, moved from `_PLANNED` to `_KINDS`."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Literal

from pydantic import ValidationInfo, field_validator

from roost_mission.geometry import SAME_SPOT, Spots, spaced_on_circle, spaced_on_ring
from roost_mission.model import Perimeter, Task
from roost_mission.schema import places
from roost_mission.schema.entry import Entry, ReportedElsewhereError, Scope, expected, list_of, read_by
from roost_mission.schema.site import height
from roost_mission.schema.values import Id, one_of, tagged, time, whole
from roost_mission.units import TIME
from roost_protocol.vectors import XY
from roost_protocol.zones import Ring

MOST_POSTS = 1000

_post_count = whole(1, MOST_POSTS)
_post_list = list_of(places.point, "points", 1, MOST_POSTS)


def _altitude(value: object, scope: Scope) -> float:
    altitude = height(value, scope)
    if (air := scope.airspace) is not None and not air.floor <= altitude <= air.ceiling:
        raise expected(
            f"a height from the airspace's floor ({air.floor:g} m) to its ceiling ({air.ceiling:g} m)", value
        )
    return altitude


def _start(value: object, scope: Scope) -> float:
    start = time(value, scope)
    if scope.duration is not None and start >= scope.duration:
        raise expected(f"a time before the mission's duration ({TIME.show(scope.duration)}) is over", value)
    return start


class TaskEntry(Entry):
    planned = ("method",)
    endless: ClassVar[bool] = False  # it is never done, so the mission must say how long to keep at it

    id: Id
    altitude: Annotated[float, read_by(_altitude)]
    priority: Annotated[int, read_by(whole(-1_000_000, 1_000_000))] = 0
    start: Annotated[float, read_by(_start)] = 0.0

    @abstractmethod
    def build(self) -> Task: ...


class CircleOfPosts(places.Circle):
    count: Annotated[int, read_by(_post_count)]


def _posts(value: object, around: Ring | places.Circle | None, scope: Scope) -> tuple[XY, ...]:
    places.refuse_map_file(value)
    if isinstance(value, list | dict):
        if around is not None:
            raise expected("a count, since there is an `around`", value)
        if isinstance(value, list):
            return _post_list(value, scope)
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


class PerimeterEntry(TaskEntry):
    endless = True

    around: Annotated[Ring | places.Circle | None, read_by(places.area)] = None
    posts: tuple[XY, ...]
    shifts: Annotated[Literal["longest", "shortest"], read_by(one_of("shifts", ["longest", "shortest"]))] = "longest"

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

    def build(self) -> Perimeter:
        return Perimeter(
            id=self.id,
            altitude=self.altitude,
            priority=self.priority,
            start=self.start,
            posts=self.posts,
            shifts=self.shifts,
        )


_KINDS: dict[str, type[TaskEntry]] = {"perimeter": PerimeterEntry}
_PLANNED = ("escort", "visit", "search")

task = tagged("kind", "task kind", _KINDS, _PLANNED)
