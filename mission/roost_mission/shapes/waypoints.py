"""The `QGC WPL` list of mission items, which Mission Planner and MAVProxy save."""

import re
from collections.abc import Iterator

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import Feature, MapError
from roost_mission.shapes.mission_items import WAYPOINT, Item, Names, features
from roost_mission.shapes.rows import numbered_rows, numbers

_WITHOUT_HOME = "120"
_COLUMNS = (11, 12)  # the last, which says whether to go on by itself, is sometimes left out


def read(text: str) -> Iterator[Feature]:
    rows = numbered_rows(text)
    where, header = next(rows, ("line 1", ""))
    if not (version := re.match(r"QGC WPL\s+(\d+)", header, re.IGNORECASE)):
        raise MapError(f"{where}: expected `QGC WPL 110` above the waypoints, found {quoted(header)}")
    return features(_items(rows, has_home=version[1] != _WITHOUT_HOME), Names())


def _items(rows: Iterator[tuple[str, str]], *, has_home: bool) -> Iterator[Item]:
    for where, row in rows:
        values = numbers(row)
        if len(values) not in _COLUMNS:
            raise MapError(f"{where}: expected the 12 numbers of a mission item, found {quoted(row)}")
        index, _, frame, command, first_parameter, _, _, _, lat, lon = values[:10]
        if not (has_home and index == 0 and command == WAYPOINT):
            yield Item(where, command, frame, first_parameter, lat, lon)
