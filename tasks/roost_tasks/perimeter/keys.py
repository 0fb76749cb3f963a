"""A perimeter in a mission file."""

from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from roost_mission.geometry import SAME_SPOT, Spots, spaced_on_circle, spaced_on_ring
from roost_mission.schema import places, written
from roost_mission.schema.entry import ReportedElsewhereError, Scope, expected, list_of, read_by
from roost_mission.schema.map_files import MapFile, names_file
from roost_mission.schema.tasks import TaskEntry, TaskEventEntry, When, watched
from roost_mission.schema.values import Flag, GroundSpeed, one_of, whole
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Ring
from roost_tasks.perimeter.spec import Intruder, Perimeter

MOST_POSTS = 1000
_Posts = written.Count | written.Some[written.Point] | places.SpacedCircle | MapFile
_post_count = whole(1, MOST_POSTS)
_post_list = list_of(places.point, "points", 1, MOST_POSTS)


class IntruderEntry(TaskEventEntry):
    builds = Intruder
    task_kind = "perimeter"

    track: Annotated[tuple[XY, ...], read_by(places.track)]
    speed: GroundSpeed
    live: Flag = Field(default=False, description="In simulation: tell the coordinator only its position, each second")


def _posts(value: object, around: Ring | places.Circle | None, scope: Scope) -> tuple[XY, ...]:
    if isinstance(value, list | dict):
        if around is not None:
            raise expected("a count, since there is an `around`", value)
        if isinstance(value, list):
            return _post_list(value, scope)
        if names_file(value):
            return places.spots_in_file(value, scope, MOST_POSTS)
        ring = places.SpacedCircle.read(value, scope)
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
    builds = Perimeter
    events = (IntruderEntry,)

    around: Annotated[Ring | places.Circle | None, read_by(places.outline)] = Field(
        default=None, description="The outline along which a count of posts is spaced"
    )
    posts: tuple[XY, ...] = Field(
        description="The points in order round the ring; a count, with `around`; or {at, radius, count}"
    )
    when: When = ()
    shifts: Annotated[Literal["longest", "shortest"], read_by(one_of("shifts", ["longest", "shortest"]))] = Field(
        default="longest", description="Whether a guard stays as long as it can, or is relieved as soon as it can be"
    )
    watch: tuple[XY | None, ...] = Field(
        default=(),
        description="What the camera is aimed at: one point for all, or a list with a point or `null` for each",
    )
    drop_order: tuple[int, ...] = Field(
        default=(), description="The numbers of the posts to give up when aircraft are short, the first one first"
    )

    @field_validator("watch", mode="plain", json_schema_input_type=written.Watched)
    @classmethod
    def _one_for_each(cls, value: object, info: ValidationInfo) -> tuple[XY | None, ...]:
        return watched(value, info, "posts")

    @field_validator("drop_order", mode="plain", json_schema_input_type=list[written.Count])
    @classmethod
    def _index_posts(cls, value: object, info: ValidationInfo) -> tuple[int, ...]:
        assert isinstance(info.context, Scope)
        count = len(info.data.get("posts", ())) or MOST_POSTS
        numbers = list_of(whole(1, count), "numbers of posts", 0, MOST_POSTS)(value, info.context)
        if repeated := [number for number in numbers if numbers.count(number) > 1]:
            raise ValueError(f"expected each post at most once, found {repeated[0]} again")
        return tuple(number - 1 for number in numbers)

    @field_validator("posts", mode="plain", json_schema_input_type=_Posts)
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
