"""What the header of a table says of its columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import MapError, degrees

_AFFIXED = "(?:x|y|dd|dec|gps|geo|intpt|site|pt)?(?:{})(?:dd|dms|dec|deg|decimal|wgs)?"  # as in INTPTLAT and xlong
_LATITUDE = re.compile(_AFFIXED.format("lat|latitude?|latitudine|breite|breitengrad"))
_LONGITUDE = re.compile(_AFFIXED.format("lon|long|lng|longitude?|longitudine|länge|laenge|längengrad"))
_EASTING = {"x", "xcoord", "e", "east", "easting", "eastings", "rechtswert", "ost"}
_NORTHING = {"y", "ycoord", "n", "north", "northing", "northings", "hochwert", "nord"}
_BOTH = re.compile(r"(?:geo ?point(?: d)?|lat(?:itude)? ?(?:lon|long|lng|longitude))")  # latitude first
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
    half: int | None = None  # of a cell that holds both

    def read(self, cells: Sequence[str]) -> float:
        if self.half is not None:
            if len(halves := cells[self.column].strip("() ").split(",")) != 2:
                raise MapError(f"expected a latitude, a comma and a longitude, found {quoted(cells[self.column])}")
            return degrees(halves[self.half].strip(), self.name)
        stated = "" if self.hemisphere_column is None else cells[self.hemisphere_column][:1].upper()
        return degrees(cells[self.column], self.name, stated or self.hemisphere)


class Header:
    def __init__(self, cells: Sequence[str], *, is_projected: bool = False) -> None:
        self.cells = cells
        self._words = [_words(cell) if len(cell) <= _LONGEST_TITLE else [] for cell in cells]
        self._lats, self._lons = self._holding(_LATITUDE, _LONGITUDE), self._holding(_LONGITUDE, _LATITUDE)
        self.geometry: int | None = next((n for n, words in enumerate(self._words) if words in _GEOMETRY), None)
        both = (n for n, words in enumerate(self._words) if _BOTH.fullmatch(" ".join(words)))
        self._both = next(both, None) if len(cells) > 1 else None  # alone, it is two titles with another delimiter
        self.grid = self._grid() if is_projected else None  # the columns of the easting and the northing
        if not (self._lats and self._lons) and self.geometry is None and not is_projected:
            self._lats, self._lons = self._only({"y", "ycoord"}), self._only({"x", "xcoord"})

    @property
    def has_axes(self) -> bool:
        return bool(self._lats and self._lons) or (self._both is not None and self.geometry is None)

    @property
    def has_places(self) -> bool:
        return self.has_axes or self.grid is not None or self.geometry is not None

    def axes(self) -> tuple[Axis, Axis]:
        if self._both is not None and not (self._lats and self._lons):
            return Axis("latitude", self._both, "", None, 0), Axis("longitude", self._both, "", None, 1)
        return self._axis("latitude", self._lats, "south"), self._axis("longitude", self._lons, "west")

    def _grid(self) -> tuple[int, int] | None:
        def first(own: set[str]) -> int | None:
            found = [n for n, words in enumerate(self._words) if own.intersection(words)]
            return min(found, key=lambda n: len(self._words[n]), default=None)

        east, north = first(_EASTING), first(_NORTHING)
        return None if east is None or north is None or east == north else (east, north)

    def _holding(self, own: re.Pattern[str], other: re.Pattern[str]) -> list[int]:
        titles = enumerate(self._words)
        return [n for n, words in titles if any(map(own.fullmatch, words)) and not any(map(other.fullmatch, words))]

    def _only(self, own: Collection[str]) -> list[int]:
        rests = ([word for word in words if word not in _UNITS] for words in self._words)
        return [n for n, rest in enumerate(rests) if len(rest) == 1 and rest[0] in own]

    def _axis(self, name: str, columns: list[int], negative: str) -> Axis:
        if any(_PIECES.intersection(self._words[n]) for n in columns) and len(columns) > 1:
            raise MapError(f"the {name} is split over several columns; put it in one")
        letters = ["n", "s"] if name == "latitude" else ["e", "w"]
        sides = [n for n in columns if _SIDES.intersection(self._words[n])]
        sides += [n for n, words in enumerate(self._words) if words in (letters, ["".join(letters)])]
        values = [n for n in columns if n not in sides] or columns
        values = [n for n in values if "dms" not in self._words[n]] or values
        plainest = [n for n in values if sum(word not in _UNITS for word in self._words[n]) == 1] or values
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
