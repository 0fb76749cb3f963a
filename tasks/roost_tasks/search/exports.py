"""What each search saw, missed and found, under the names by which a later mission reads it back."""

from collections.abc import Iterator

import msgspec
import shapely

from roost.records.export.flights import utc
from roost.records.export.site import Part
from roost.records.record import Record
from roost_mission.shapes.choosing import MISSED, SEARCHED
from roost_mission.shapes.feature import SIMULATED
from roost_mission.shapes.patches import as_ground, ground_of_area, polygons_of
from roost_protocol.errors import InputError
from roost_tasks.search.saved import SavedCells
from roost_tasks.search.spec import Search

ABOUT = "Searched ground is what the coordinator counted as seen, on this day and on those that were carried over."

_SLIVER = 0.5  # cells; less than this is left only where the area's edge cuts a cell


def parts_of_searches(record: Record) -> Iterator[Part]:
    for task in record.mission.all_tasks:
        if isinstance(task, Search):
            simulated = {} if record.started else {SIMULATED: True}
            yield from ((shape, {**about, **simulated}) for shape, about in _ground(task, _saved_cells(record, task)))
    for find, mark in record.finds:
        about = {"name": f"find {mark.number}", "kind": "find", "task": find.task, "note": mark.note}
        yield shapely.Point(mark.points[0]), about | {"time": utc(record, find.at)}


def _ground(task: Search, cells: SavedCells | None) -> Iterator[Part]:
    """Ground that was carried over is kept beyond the area too, for a later day may search there."""
    area, earlier = ground_of_area(task.shape), as_ground(task.searched)
    seen, least = (cells.ground(), _SLIVER * cells.grid[4] ** 2) if cells else (earlier, 0.0)
    missed = shapely.MultiPolygon([part for part in polygons_of(area.difference(seen)) if part.area >= least])
    searched = shapely.union_all([*polygons_of(area.difference(missed)), *polygons_of(earlier.difference(area))])
    for prefix, kind, ground in ((SEARCHED, "searched", searched), (MISSED, "missed", missed)):
        if polygons := [part for part in polygons_of(ground) if part.area >= least]:
            about = {"name": prefix + task.id, "kind": kind, "task": task.id}
            yield shapely.MultiPolygon(polygons), about | {"square_metres": round(ground.area)}


def _saved_cells(record: Record, task: Search) -> SavedCells | None:
    try:
        return msgspec.msgpack.decode(packed, type=SavedCells) if (packed := record.progress.get(task.id)) else None
    except msgspec.DecodeError as error:
        raise InputError(f"the journal is damaged: {error}") from None
