"""What each search saw, missed and found, under the names by which a later mission reads it back."""

from collections.abc import Iterator, Mapping

import shapely
from msgspec.structs import asdict

from roost.records.export.flights import utc
from roost.records.export.site import Part
from roost.records.record import Record
from roost_mission.model import CarriedOver, FindAmendment
from roost_mission.shapes.choosing import MISSED, SEARCHED
from roost_mission.shapes.feature import SIMULATED
from roost_mission.shapes.patches import as_ground, polygons_of
from roost_tasks.search.accounts import Account, accounts
from roost_tasks.search.earlier import PASS
from roost_tasks.search.likely_keys import SEGMENT

ABOUT = "Searched ground is what the coordinator counted as seen, on this day and on those that were carried over."

_SPECK = 0.01  # m², which would vanish when its corners are rounded
_SHOWN_OTHERWISE = "name", "kind", "note", "time", SIMULATED


def parts_of_searches(record: Record) -> Iterator[Part]:
    simulated = {} if record.started else {SIMULATED: True}
    last_find = {"last_find": last} if (last := _last_find(record)) else {}
    for account in accounts(record):
        for ground, about in _ground(account):
            if polygons := [part for part in polygons_of(ground) if part.area >= _SPECK]:
                size = {"task": account.task, "square_metres": round(ground.area)}
                yield shapely.MultiPolygon(polygons), {**about, **size, **last_find, **simulated}
    yield from finds(record)


def finds(record: Record) -> Iterator[Part]:
    for event, mark in sorted(record.finds, key=lambda find: find[1].number):
        task, time = event.task, utc(record, event.at)
        if isinstance(event, CarriedOver):
            task, time = event.find.task or task, event.find.time
        about = {"name": f"find {mark.number}", "kind": "find", "task": task, "note": mark.note, "time": time}
        yield shapely.Point(mark.points[0]), about


def attributes(about: Mapping[str, object]) -> dict[str, str]:
    """Those for which KML and GPX have no element."""
    return {key: str(value) for key, value in about.items() if key not in _SHOWN_OTHERWISE}


def _ground(account: Account) -> Iterator[Part]:
    whole: dict[str, object] = {"area_square_metres": round(account.square_metres)}
    whole |= {"coverage": round(account.coverage, 4)} | ({"detection": account.detection} if account.detection else {})
    yield account.searched, {"name": SEARCHED + account.task, "kind": "searched", **whole}
    yield account.missed, {"name": MISSED + account.task, "kind": "missed", **whole}
    for number, ground in enumerate(account.passes, 1):
        yield ground, {"name": f"{PASS} {number}: {account.task}", "kind": "pass"}
    odds = account.chances()
    for segment, figures in zip(account.segments, odds.segments if odds else (), strict=True):
        yield as_ground(segment.ground), asdict(figures) | {"name": SEGMENT + segment.name, "kind": "segment"}


def _last_find(record: Record) -> int:
    """A withdrawn find's number is not given out again."""
    mission = record.mission.until(record.ended)
    amended = (event.find for event in mission.events if isinstance(event, FindAmendment))
    earlier = (find.number for task in mission.all_tasks for find in task.earlier_finds)
    return max((*amended, *earlier, *(mark.number for _, mark in record.finds)), default=0)
