"""What the header of a table says of its columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from roost_mission.mistakes import quoted
from roost_mission.shapes.degrees import degrees
from roost_mission.shapes.feature import MapError

_LATITUDE = {"lat", "latitude", "latitud", "latitudine", "breite", "breitengrad", "latdd"}
_LONGITUDE = {
    "lon",
    "long",
    "lng",
    "longitude",
    "longitud",
    "longitudine",
    "länge",
    "laenge",
    "längengrad",
    "londd",
    "longdd",
}
_UNITS = {
    "dd",
    "dms",
    "decimal",
    "dec",
    "deg",
    "degrees",
    "wgs",
    "gps",
    "point",
    "coord",
    "coordinate",
    "n",
    "s",
    "e",
    "w",
}
_PIECES = {"min", "minutes", "sec", "seconds"}
_SIDES = {"ref", "hemisphere", "hem", "dir", "direction", "ns", "ew"}
_GEOMETRY = (["wkt"], ["geometry"], ["geom"], ["wkt", "geom"], ["the", "geom"])
_LONGEST_TITLE = 80


@dataclass(frozen=True)
class Axis:
    name: str
    column: int
    hemisphere: str  # as in `Longitude (°W)`
    hemisphere_column: int | None

    def read(self, cells: Sequence[str]) -> float:
        stated = "" if self.hemisphere_column is None else cells[self.hemisphere_column][:1].upper()
        return degrees(cells[self.column], self.name, stated or self.hemisphere)


class Header:
    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells
        self._words = [_words(cell) if len(cell) <= _LONGEST_TITLE else [] for cell in cells]
        self._lats, self._lons = self._holding(_LATITUDE, _LONGITUDE), self._holding(_LONGITUDE, _LATITUDE)
        self.geometry: int | None = next((n for n, words in enumerate(self._words) if words in _GEOMETRY), None)
        if not (self._lats and self._lons) and self.geometry is None:
            self._lats, self._lons = self._only({"y", "ycoord"}), self._only({"x", "xcoord"})

    @property
    def has_axes(self) -> bool:
        return bool(self._lats and self._lons)

    def axes(self) -> tuple[Axis, Axis]:
        return self._axis("latitude", self._lats, _LATITUDE, "south"), self._axis(
            "longitude", self._lons, _LONGITUDE, "west"
        )

    def _holding(self, own: set[str], other: set[str]) -> list[int]:
        return [n for n, words in enumerate(self._words) if own.intersection(words) and other.isdisjoint(words)]

    def _only(self, own: Collection[str]) -> list[int]:
        rests = ([word for word in words if word not in _UNITS] for words in self._words)
        return [n for n, rest in enumerate(rests) if len(rest) == 1 and rest[0] in own]

    def _axis(self, name: str, columns: list[int], own: set[str], negative: str) -> Axis:
        if any(_PIECES.intersection(self._words[n]) for n in columns) and len(columns) > 1:
            raise MapError(f"the {name} is split over several columns; put it in one")
        letters = ["n", "s"] if name == "latitude" else ["e", "w"]
        sides = [n for n in columns if _SIDES.intersection(self._words[n])]
        sides += [n for n, words in enumerate(self._words) if words in (letters, ["".join(letters)])]
        values = [n for n in columns if n not in sides] or columns
        plainest = [n for n in self._only(own) if n in values] or values
        if len(plainest) > 1:
            titles = " and ".join(quoted(self.cells[n]) for n in plainest[:2])
            raise MapError(f"both {titles} could be the {name}; rename the one that is not")
        column, words = plainest[0], self._words[plainest[0]]
        is_negative = (negative in words or letters[1] in words) and letters[0] not in words
        return Axis(
            name, column, letters[1].upper() if is_negative else "", next((n for n in sides if n != column), None)
        )


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=GPS)(?=L)", " ", title).lower())
