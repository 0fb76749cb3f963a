"""Mission Planner's polygon and its fence: a latitude and a longitude on each line."""

from collections.abc import Iterator

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import Feature, MapError, Position, place, polygon, position
from roost_mission.shapes.rows import numbered_rows, numbers

_LONGEST_FENCE = 100_000  # characters


def read(text: str) -> Iterator[Feature]:
    if text.rstrip().endswith("END"):
        raise MapError("this is an Osmosis polygon, not Mission Planner's; convert it to GeoJSON or KML")
    return polygon("", [_corners(text)])


def read_fence(text: str) -> Iterator[Feature]:
    """Its first row is the point to return to."""
    corners = _corners(text)
    yield from (Feature("return point", "point", (at,), role="inclusion") for at in corners[:1])
    yield from polygon("fence", [corners[1:]])


def is_fence(text: str) -> bool:
    """MAVProxy saves one under any name. It has no header, and its last row is its second again."""
    rows = [numbers(row) for _, row in numbered_rows(text)] if len(text) < _LONGEST_FENCE else []
    return len(rows) > 4 and all(len(row) == 2 for row in rows) and rows[1] == rows[-1] != rows[0]


def _corners(text: str) -> list[Position]:
    corners = []
    for where, row in numbered_rows(text):
        values = numbers(row)
        with place(where):
            if len(values) not in (2, 3):
                raise MapError(f"expected a latitude and a longitude in decimal degrees, found {quoted(row)}")
            corners.append(position(values[0], values[1]))
    return corners
