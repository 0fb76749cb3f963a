"""The `searched` of a search: ground that needs no second pass, and all else that an earlier day's export hands on."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from roost_mission.model import EarlierFind
from roost_mission.schema import places
from roost_mission.schema.entry import Scope, list_of
from roost_mission.schema.map_files import Chart, MapFile, names_file
from roost_mission.shapes import Feature
from roost_mission.shapes.choosing import MISSED, SEARCHED, is_closed
from roost_tasks.search.likely_keys import SEGMENT
from roost_tasks.search.spec import Ground, PastSearch, Segment

PASS = "earlier pass"  # with its number, a colon and the id of the task

_FIND = re.compile(r"find ([1-9]\d{0,5})")
_PASS = re.compile(rf"{PASS} \d+: (.*)")


@dataclass(frozen=True)
class Earlier:
    ground: Ground = ()
    passes: tuple[Ground, ...] = ()
    past: tuple[PastSearch, ...] = ()
    finds: tuple[EarlierFind, ...] = ()


def earlier_days(value: object, scope: Scope, task: str) -> Earlier:
    """Shapes, or files that `roost export` wrote. One file needs no list round it."""

    def read(value: object, scope: Scope) -> Earlier:
        if not names_file(value):
            return Earlier(((places.inner_ring(value, scope),),))
        with MapFile.read(value, scope).opened(scope) as chart:
            ground, past = chart.searched(task, for_flight=scope.for_flight), tuple(_searches(chart))
            passes = next((each.passes for each in past if each.id == task), ())
            return Earlier(ground, passes, past, tuple(_finds(chart)) if past else ())

    days = [read(value, scope)] if names_file(value) else list_of(read, "shapes", 0, places.MOST_ZONES)(value, scope)
    return Earlier(
        tuple(patch for day in days for patch in day.ground),
        max((day.passes for day in days), key=len, default=()),  # a later export repeats those of an earlier one
        tuple(search for day in days for search in day.past),
        tuple(find for day in days for find in day.finds),
    )


def _searches(chart: Chart) -> Iterator[PastSearch]:
    from roost_mission.shapes.patches import as_ground  # it loads Shapely

    named: dict[tuple[str, str], list[Feature]] = defaultdict(list)
    for each in chart.selection.everything:
        if each.kind == "polygon" or (each.kind == "line" and is_closed(each)):
            named[each.name, each.note("task") if each.name.startswith(SEGMENT) else ""].append(each)
    for task in dict.fromkeys(name.partition(": ")[2] for name, _ in named if name.startswith((SEARCHED, MISSED))):
        both = [named.get((prefix + task, ""), []) for prefix in (SEARCHED, MISSED)]
        searched, missed = map(chart.patches, both)
        passes = (parts for (name, _), parts in named.items() if (match := _PASS.fullmatch(name)) and match[1] == task)
        segments = (
            Segment(name.removeprefix(SEGMENT), chart.patches(parts), _number(parts, "poa", 1.0) or 0.0)
            for (name, owner), parts in named.items()
            if owner == task
        )
        size = _number(both[0] + both[1], "area_square_metres") or as_ground(searched + missed).area
        detection = _number(both[0] + both[1], "detection", 1.0)
        yield PastSearch(task, searched, missed, size, tuple(map(chart.patches, passes)), tuple(segments), detection)


def _finds(chart: Chart) -> Iterator[EarlierFind]:
    features = chart.selection.everything
    for each in features:
        if each.kind == "point" and (match := _FIND.fullmatch(each.name)):
            note = each.note("note") or each.note("description") or None
            yield EarlierFind(int(match[1]), chart.points(each)[0], note, _utc(each.note("time")), each.note("task"))
    if last := _number(features, "last_find", 1e6):
        yield EarlierFind(int(last), None)


def _number(features: Sequence[Feature], key: str, most: float = 1e12) -> float | None:
    if not (text := next(filter(None, (each.note(key) for each in features)), "")):
        return None
    number = math.nan
    with suppress(ValueError):
        number = float(text)
    if not 0 <= number <= most:
        raise ValueError(f"its `{key}` is damaged; export it again")
    return number


def _utc(text: str) -> str:
    """In one spelling, since another program may have saved the file again."""
    try:
        moment = datetime.fromisoformat(text)
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return ""
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
