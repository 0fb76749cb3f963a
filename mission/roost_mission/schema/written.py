"""The forms in which values are written, where those are not the types that they are read into. For the JSON Schema."""

from typing import Annotated, TypeVar

from pydantic import Field, WithJsonSchema
from typing_extensions import TypeAliasType

from roost_mission.schema.map_files import MapFile
from roost_mission.schema.places import Circle, EastNorth, LatLon

T = TypeVar("T")

Some = Annotated[list[T], Field(min_length=1)]
Count = Annotated[int, WithJsonSchema({"type": ["integer", "string"], "minimum": 1})]
File = Annotated[str, Field(pattern=r"\.\w+$")]
Point = TypeAliasType("Point", LatLon | EastNorth | MapFile)
Shape = TypeAliasType("Shape", Some[Point] | Circle | MapFile)
Shapes = list[Shape] | MapFile | None
Watched = Point | Some[Point | None]
