"""What each search saw, missed and found, under the names by which a later mission reads it back."""

from collections.abc import Iterator

import shapely

from roost.records.export.flights import utc
from roost.records.export.site import Part
from roost.records.record import Record
from roost_coordinator.tasks.search.saved import SavedCells
from roost_mission.model import Search
from roost_mission.shapes.choosing import MISSED, SEARCHED
from roost_mission.shapes.feature import SIMULATED
from roost_mission.shapes.patches import as_ground, ground_to_search, polygons_of

ABOUT = "Searched ground is what the coordinator counted as seen, on this day and on those that were carried over."

_SLIVER = 0.5  # cells; less than this is left only where the area's edge cuts a cell


def parts_of_searches(record: Record) -> Iterator[Part]:
    for task in record.mission.all_tasks:
        if isinstance(task, Search):
            mark = {} if record.started else {SIMULATED: True}
            yield from ((shape, {**about, **mark}) for shape, about in _ground(task, record.seen.get(task.id)))
    for number, find in enumerate(record.finds, 1):
        about = {"name": f"find {number}", "kind": "find", "task": find.task, "note": find.note}
        yield shapely.Point(find.point), about | {"time": utc(record, find.at)}


def _ground(task: Search, cells: SavedCells | None) -> Iterator[Part]:
    """Ground that was carried over is kept beyond the area too, for a later day may search there."""
    area, earlier = ground_to_search(task), as_ground(task.searched)
    seen, least = (cells.ground(), _SLIVER * cells.grid[4] ** 2) if cells else (earlier, 0.0)
    missed = shapely.MultiPolygon([part for part in polygons_of(area.difference(seen)) if part.area >= least])
    searched = shapely.union_all([*polygons_of(area.difference(missed)), *polygons_of(earlier.difference(area))])
    for prefix, kind, ground in ((SEARCHED, "searched", searched), (MISSED, "missed", missed)):
        if polygons := [part for part in polygons_of(ground) if part.area >= least]:
            about = {"name": prefix + task.id, "kind": kind, "task": task.id}
            yield shapely.MultiPolygon(polygons), about | {"square_metres": round(ground.area)}
