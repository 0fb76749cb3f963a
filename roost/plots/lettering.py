"""Finds room for labels. With no font at hand, widths are estimates that err on the wide side."""

from collections.abc import Iterator
from unicodedata import east_asian_width

from roost_protocol.flight.vectors import XY

FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
SIZE = 13

_CELL = 6  # pixels


def width_of(text: str, size: float = SIZE) -> float:
    return size * sum(map(_ems, text))


def shortened(text: str, room: float, size: float = SIZE, *, tail: int = 0) -> str:
    """The last `tail` characters are kept, where names differ only in a number."""
    if width_of(text, size) <= room:
        return text
    kept, ending = text[: int(room / size * 3)], "…" + text[len(text) - tail :]
    while kept and width_of(kept + ending, size) > room:
        kept = kept[:-1]
    return kept + ending


class Room:
    """What is still free of a rectangle."""

    def __init__(self, top: float, width: float, height: float) -> None:
        self._top, self._width, self._bottom = top, width, top + height
        self._taken: set[tuple[int, int]] = set()

    def take(self, centre: XY, width: float, height: float) -> None:
        self._taken.update(_cells(centre, width, height))

    def beside(self, at: XY, text: str, clear: XY) -> XY | None:
        """Takes a place for the text, `clear` pixels across or up from a point, and gives its centre."""
        width = width_of(text)
        for extra in (0, 14):
            across, up = clear[0] + width / 2 + 7 + extra, clear[1] + SIZE / 2 + 7 + extra
            for dx, dy in ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)):
                x, y = at[0] + dx * across, at[1] + dy * up
                x = x if dx else min(max(x, width / 2 + 4), self._width - width / 2 - 4)
                inside = width / 2 < x < self._width - width / 2 and self._top + SIZE < y < self._bottom - SIZE
                if inside and self._taken.isdisjoint(_cells((x, y), width, SIZE)):
                    self.take((x, y), width, SIZE)
                    return x, y
        return None


def _cells(centre: XY, width: float, height: float) -> Iterator[tuple[int, int]]:
    for column in range(int((centre[0] - width / 2) // _CELL), int((centre[0] + width / 2) // _CELL) + 1):
        for row in range(int((centre[1] - height / 2) // _CELL), int((centre[1] + height / 2) // _CELL) + 1):
            yield column, row


def _ems(character: str) -> float:
    if character in " .,:;'iljtfr()":
        return 0.37
    if character in "mwMW%…" or east_asian_width(character) in "WF":
        return 1.0
    return 0.72 if character.isupper() or character in "<>=+" else 0.63
