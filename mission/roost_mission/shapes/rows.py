"""Lines of plain numbers, with `#` before comments."""

import re
from collections.abc import Iterator

from roost_mission.shapes.limits import MOST_POINTS, at_most

_LONGEST_ROW = 1000


def numbered_rows(text: str) -> Iterator[tuple[str, str]]:
    """Those that say something, each after its place."""
    at_most(MOST_POINTS, "lines", text.count("\n"))
    for number, whole in enumerate(text.split("\n"), 1):
        if row := whole.partition("#")[0].strip():
            yield f"line {number}", row


def numbers(row: str) -> list[float]:
    """None at all, if the row holds anything else. A comma is decimal if the row has no points and other separators."""
    if len(row) > _LONGEST_ROW:
        return []
    if "." not in row and re.search(r"\d[\s;]+[-+\d]", row):
        row = row.replace(",", ".")
    try:
        return [float(word) for word in re.split(r"[\s,;]+", row) if word]
    except ValueError:
        return []
