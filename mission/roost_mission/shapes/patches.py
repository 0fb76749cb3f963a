"""Ground in several pieces with holes, as rings and as one geometry. Importing this loads Shapely."""

from collections.abc import Iterable

import shapely

from roost_mission.model import Patch, Shape


def as_ground(patches: Iterable[Patch]) -> shapely.Geometry:
    """Rings that were rounded for a file may touch or cross."""
    polygons = [shapely.Polygon(outline, holes) for outline, *holes in patches]
    return shapely.union_all([shapely.make_valid(each, method="structure", keep_collapsed=False) for each in polygons])


def as_patches(ground: shapely.Geometry) -> tuple[Patch, ...]:
    return tuple(
        tuple(tuple(ring.coords[:-1]) for ring in (polygon.exterior, *polygon.interiors))
        for polygon in polygons_of(ground)
    )


def polygons_of(ground: shapely.Geometry) -> list[shapely.Polygon]:
    """Without the lines and points that cutting one shape by another may leave."""
    return [part for part in shapely.get_parts(shapely.get_parts(ground)) if part.area]


def outline_of(area: Shape) -> shapely.Geometry:
    return as_ground((part,) for part in area.outlines) if area.other_parts else shapely.Polygon(area.points)


def ground_of_area(area: Shape) -> shapely.Geometry:
    return outline_of(area).difference(as_ground((hole,) for hole in area.holes))
