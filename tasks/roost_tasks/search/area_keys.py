"""The `area` of a search: a shape, or a corridor along a line."""

from typing import TYPE_CHECKING, Annotated, NamedTuple

from pydantic import Field

from roost_mission.geometry import simple_ring
from roost_mission.schema import places, written
from roost_mission.schema.entry import Entry, Scope, read_by
from roost_mission.schema.values import amount
from roost_mission.units import LENGTH
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Ring
from roost_tasks.search.spec import Corridor

if TYPE_CHECKING:
    import shapely  # it is slow to load, and most missions have no search

_STRAIGHT = 0.02  # of a corridor's width; a recorded track wanders by more
_SLIVER = 25.0  # m²; segments that were drawn by hand leave such gaps between them

corridor_width = amount(LENGTH, 1, 10_000)


class SearchArea(NamedTuple):
    outline: Ring
    gaps: tuple[Ring, ...] = ()
    other_parts: tuple[Ring, ...] = ()
    corridor: Corridor | None = None

    @property
    def ground(self) -> "shapely.Geometry":
        from roost_mission.shapes.patches import as_ground

        outlines = as_ground((part,) for part in (self.outline, *self.other_parts))
        return outlines.difference(as_ground((gap,) for gap in self.gaps))


class AlongEntry(Entry):
    along: Annotated[tuple[XY, ...], read_by(places.track, written.Shape)] = Field(
        description="The trail, stream or road down the middle of the corridor"
    )
    width: Annotated[float, read_by(corridor_width)] = Field(description="Of the whole corridor, from edge to edge")


def search_area(value: object, scope: Scope) -> SearchArea:
    if not (isinstance(value, dict) and value.keys() & AlongEntry.model_fields):
        return SearchArea(*places.area_to_search(value, scope))
    entry = AlongEntry.read(value, scope)
    corridor = corridor_along(entry.along, entry.width)
    return area_of(ground_of_corridor(corridor))._replace(corridor=corridor)


def corridor_along(line: tuple[XY, ...], width: float) -> Corridor:
    import shapely

    corners = shapely.LineString(line).simplify(min(1.0, _STRAIGHT * width), preserve_topology=False).coords
    if len(corners) > places.MOST_POINTS:
        raise ValueError(f"expected a line of at most {places.MOST_POINTS:,} bends, found {len(corners):,}")
    return Corridor(tuple((east, north) for east, north in corners), width)


def ground_of_corridor(corridor: Corridor) -> "shapely.Geometry":
    import shapely

    ground = shapely.LineString(corridor.line).buffer(corridor.width / 2, quad_segs=8, cap_style="flat")
    if ground.area < corridor.width:
        raise ValueError("expected a line at least 1 m long")
    return ground


def area_of(ground: "shapely.Geometry") -> SearchArea:
    """A hole that has another part in it is searched too."""
    import shapely

    from roost_mission.shapes.patches import polygons_of

    largest, *others = sorted(polygons_of(ground), key=lambda part: -part.area)
    parts = [largest, *(part for part in others if part.area >= _SLIVER)]
    holes = (shapely.Polygon(hole) for part in parts for hole in part.interiors)
    gaps = [hole for hole in holes if hole.area >= _SLIVER and not hole.covers(parts).any()]
    first, *rest = (simple_ring(part.exterior.coords[:]) for part in parts)
    return SearchArea(first, tuple(simple_ring(gap.exterior.coords[:]) for gap in gaps), tuple(rest))
