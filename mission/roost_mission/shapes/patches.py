"""Ground in several pieces with holes, as rings and as one geometry. Importing this loads Shapely."""

from collections.abc import Iterable

import shapely

from roost_mission.model import Patch, Search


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


def outline_of(task: Search) -> shapely.Geometry:
    return as_ground((part,) for part in task.outlines) if task.other_parts else shapely.Polygon(task.area)


def ground_to_search(task: Search) -> shapely.Geometry:
    return outline_of(task).difference(as_ground((hole,) for hole in task.holes))
