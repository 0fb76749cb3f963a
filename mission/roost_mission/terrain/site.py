"""The part of the ground that a mission needs, and whether a grid holds a place."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Self

from roost_mission.model import (
    AddStation,
    AddTask,
    AddVehicles,
    Event,
    LandingSite,
    MoveStation,
    Station,
    Tanker,
    Task,
    TaskEvent,
)
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.terrain import Terrain
from roost_protocol.flight.vectors import XY

LEAST_MARGIN = 30.0
WANTED_MARGIN = 300.0

_ROUNDING = 1e-3  # m


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def round(cls, points: Iterable[XY]) -> Self:
        easts, norths = zip(*points, strict=True)
        return cls(min(easts), min(norths), max(easts), max(norths))

    @property
    def corners(self) -> list[XY]:
        return [(east, north) for east in (self.west, self.east) for north in (self.south, self.north)]

    def grown(self, by: float) -> "Box":
        return Box(self.west - by, self.south - by, self.east + by, self.north + by)

    def holds(self, point: XY) -> bool:
        return self.west <= point[0] <= self.east and self.south <= point[1] <= self.north


def places_of(parts: Iterable[Station | LandingSite | Tanker | Task | Event]) -> Iterator[XY]:
    """Where aircraft are sent. Zones are only avoided, so they are left out."""
    for part in parts:
        match part:
            case Station():
                yield from part.pads
            case LandingSite():
                yield part.at
            case Tanker():
                yield from part.track
            case Task():
                yield from part.shape.corners
            case TaskEvent():
                yield from part.places
            case AddTask():
                yield from part.task.shape.corners
            case AddVehicles() | AddStation() | MoveStation():
                yield from part.placed.pads


def beyond_grid(terrain: Terrain, frame: Frame, places: Iterable[XY]) -> str | None:
    """The cause for refusing places that are sent after the grid was made."""
    room = Box(*terrain.corner, *terrain.far_corner).grown(_ROUNDING - LEAST_MARGIN)
    if (outside := next((place for place in places if not room.holds(place)), None)) is None:
        return None
    return (
        f"{lat_lon(frame, outside)} is beyond the terrain that the mission has loaded; expected places from east "
        f"{room.west:.0f} to {room.east:.0f} m and north {room.south:.0f} to {room.north:.0f} m. To make room, give "
        "the mission file a fence that its terrain file covers"
    )


def lat_lon(frame: Frame, point: XY) -> str:
    lat, lon = frame.to_global(*point)
    return f"lat {lat:.5f}, lon {lon:.5f}"


def span(places: Sequence[tuple[float, float]]) -> str:
    """Of latitudes and longitudes, the first of them on the western side."""
    lats, first = [lat for lat, _ in places], places[0][1]
    lons = sorted((lon for _, lon in places), key=lambda lon: (lon - first + 90) % 360)
    return f"lat {min(lats):.4f} to {max(lats):.4f}, lon {lons[0]:.4f} to {lons[-1]:.4f}"
