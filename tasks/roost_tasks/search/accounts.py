"""What each search has covered over all its days. One of an earlier day is kept, though it is not flown."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec
import shapely

from roost.records.record import Record
from roost_mission.shapes.patches import as_ground, ground_of_area, polygons_of
from roost_protocol.errors import InputError
from roost_tasks.search.probability import Chances, Searched, chances
from roost_tasks.search.saved import SavedCells
from roost_tasks.search.spec import DETECTION, PastSearch, Search, SearchAgain, Segment

_SLIVER = 0.5  # cells; less than this is left only where the area's edge cuts a cell
_HAIRLINE = 0.05  # m; the corners in a file are rounded to about a centimetre


class Account(NamedTuple):
    task: str
    square_metres: float  # of its area
    searched: shapely.Geometry  # beyond the area too, for a later day may search there
    missed: shapely.Geometry
    passes: Sequence[shapely.Geometry]  # over ground that was then to be searched again
    segments: Sequence[Segment]
    detection: float | None

    @property
    def coverage(self) -> float:
        return max(0.0, 1 - float(self.missed.area) / self.square_metres) if self.square_metres else 1.0

    def chances(self) -> Chances | None:
        if not self.segments:
            return None
        at_least: list[shapely.Geometry] = []  # the ground that has had one pass, two passes, and so on
        for ground in (self.searched, *self.passes):
            gained = [ground, *(_solid(each.intersection(ground)) for each in at_least)]
            at_least = [_solid(old.union(new)) for old, new in zip(at_least, gained, strict=False)] + gained[-1:]
            at_least = [each for each in at_least if each.area]
        found = []
        for segment in self.segments:
            ground = as_ground(segment.ground)
            shares = [1.0, *(ground.intersection(each).area / max(1.0, ground.area) for each in at_least)]
            exactly = [share - more for share, more in zip(shares, [*shares[1:], 0.0], strict=True)]
            found.append(Searched(segment.name, segment.probability, exactly))
        return chances(found, self.detection or DETECTION)


def accounts(record: Record) -> list[Account]:
    tasks = [task for task in record.mission.all_tasks if isinstance(task, Search)]
    past: dict[str, dict[PastSearch, None]] = {}
    for search in (search for task in tasks for search in task.past):
        past.setdefault(search.id, {})[search] = None
    today = [_of_today(record, task, list(past.pop(task.id, ()))) for task in tasks]
    return [*today, *_of_the_past(past, today)]


def _of_today(record: Record, task: Search, days: list[PastSearch]) -> Account:
    area, cells = ground_of_area(task.shape), _saved_cells(record, task)
    events = record.mission.until(record.ended).events
    doubted = as_ground((each.area,) for each in events if isinstance(each, SearchAgain) and each.task == task.id)
    kept = _solid(as_ground(task.searched).difference(_solid(doubted.intersection(area))))
    seen, least = (cells.ground().union(kept), _SLIVER * cells.grid[4] ** 2) if cells else (kept, 0.0)
    missed = shapely.MultiPolygon([part for part in polygons_of(area.difference(seen)) if part.area >= least])
    searched = _solid(shapely.union_all([*polygons_of(area.difference(missed)), kept]))
    passes = [*map(as_ground, task.earlier_passes), *(each.ground() for each in (cells.each_pass() if cells else ()))]
    segments = task.segments or (days[-1].segments if days else ())
    detection = task.detection or (days[-1].detection if days and not task.segments else None)
    return Account(task.id, area.area, searched, missed, [each for each in passes if each.area], segments, detection)


def _of_the_past(past: dict[str, dict[PastSearch, None]], today: list[Account]) -> Iterator[Account]:
    """What today's searches have covered of them counts too."""
    for name, days in past.items():
        *_, last = days
        before = as_ground(patch for day in days for patch in day.searched)
        missed = as_ground(last.missed)
        gained = [_solid(missed.intersection(each.searched)) for each in today]
        searched = _solid(shapely.union_all([before, *gained]))
        left = [part for part in polygons_of(missed.difference(searched)) if part.area > _HAIRLINE * part.length]
        passes = [*map(as_ground, last.passes)]
        yield Account(
            name, last.square_metres, searched, shapely.MultiPolygon(left), passes, last.segments, last.detection
        )


def _solid(ground: shapely.Geometry) -> shapely.Geometry:
    return shapely.MultiPolygon(polygons_of(ground))


def _saved_cells(record: Record, task: Search) -> SavedCells | None:
    try:
        return msgspec.msgpack.decode(packed, type=SavedCells) if (packed := record.progress.get(task.id)) else None
    except msgspec.DecodeError as error:
        raise InputError(f"the journal is damaged: {error}") from None
