"""Mission Planner's polygon: a latitude and a longitude on each line."""

from collections.abc import Iterator

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import Feature, MapError, place, polygon, position
from roost_mission.shapes.rows import numbered_rows, numbers


def read(text: str) -> Iterator[Feature]:
    if text.rstrip().endswith("END"):
        raise MapError("this is an Osmosis polygon, not Mission Planner's; convert it to GeoJSON or KML")
    corners = []
    for where, row in numbered_rows(text):
        values = numbers(row)
        with place(where):
            if len(values) not in (2, 3):
                raise MapError(f"expected a latitude and a longitude in decimal degrees, found {quoted(row)}")
            corners.append(position(values[0], values[1]))
    return polygon("", [corners])
