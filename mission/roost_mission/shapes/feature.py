"""What every format is read into."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from roost_mission.degrees import in_a_map

Position = tuple[float, float]  # latitude and longitude in WGS 84
Kind = Literal["point", "line", "polygon", "unread"]
Role = Literal["inclusion", "exclusion"]


SIMULATED = "simulated"  # the folder of what a simulation exported


class Limits(Struct, frozen=True):
    """Of a zone. What a file leaves in doubt is left open, so that more is kept out of."""

    lower: float = 0.0
    upper: float | None = None  # above the ground
    lower_is_above_sea: bool = False
    times: str = ""  # as the file gives them


class Feature(Struct, frozen=True):
    """A polygon's rings are open: the last corner is not the first again."""

    name: str
    kind: Kind
    points: tuple[Position, ...]
    holes: tuple[tuple[Position, ...], ...] = ()
    role: Role | None = None  # in an autopilot's fence
    folders: tuple[str, ...] = ()
    continues: bool = False  # a later segment of the line before it, or a later part of the area before it
    limits: Limits = Limits()
    radius: float | None = None  # m, that the file gives a point; NaN if it cannot be read
    flaw: str = ""  # why it is unread
    notes: tuple[tuple[str, str], ...] = ()  # its plain attributes, with their names in lower case

    def note(self, key: str) -> str:
        return next((text for name, text in self.notes if name == key), "")


class MapError(Exception):
    """The place and the cause. `read_features` adds the file."""


@contextmanager
def place(where: str) -> Iterator[None]:
    try:
        yield
    except MapError as error:
        raise MapError(f"{where}: {error}") from None


def degrees(text: str, axis: str, hemisphere: str = "") -> float:
    try:
        return in_a_map(text, axis, hemisphere)
    except ValueError as error:
        raise MapError(str(error)) from None


def position(lat: float, lon: float) -> Position:
    if not abs(lon) <= 360:
        raise MapError(f"expected a longitude in degrees from -180 to 180, found {lon:.10g}; save the file in WGS 84")
    if not abs(lat) <= 90:
        way_out = "are latitude and longitude swapped?" if abs(lat) <= 180 else "save the file in WGS 84"
        raise MapError(f"expected a latitude in degrees from -90 to 90, found {lat:.10g}; {way_out}")
    return lat, lon if abs(lon) <= 180 else (lon + 180) % 360 - 180


def as_notes(attributes: Iterable[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    return tuple((key.strip().lower(), text) for key, text in attributes if text)


def point(name: str, at: Position) -> Feature:
    return Feature(name, "point", (at,))


def line(name: str, positions: Sequence[Position], *, continues: bool = False) -> Iterator[Feature]:
    """One, or none if it has fewer than two positions."""
    if len(positions) >= 2:
        distinct = _distinct(positions)
        yield Feature(name, "line", distinct if len(distinct) > 1 else distinct * 2, continues=continues)


def polygon(name: str, rings: Sequence[Sequence[Position]], role: Role | None = None) -> Iterator[Feature]:
    """One, or none if it is empty. The first ring is the outline. With too few corners it is a line or a point."""
    if rings and rings[0]:
        outline, *holes = (_opened(ring) for ring in rings if ring)
        if len(outline) < 3:
            yield Feature(name, "line" if len(outline) == 2 else "point", outline, role=role)
        else:
            yield Feature(name, "polygon", outline, tuple(hole for hole in holes if len(hole) > 2), role)


def unread(name: str, flaw: str) -> Feature:
    """Something that the file holds, and that has no place. Where it could be a zone, it is refused."""
    return Feature(name, "unread", (), flaw=flaw)


def as_parts(features: Iterable[Feature]) -> Iterator[Feature]:
    """Of one geometry, so that its polygons are one area."""
    has_begun = False
    for feature in features:
        yield replace(feature, continues=has_begun) if feature.kind == "polygon" else feature
        has_begun |= feature.kind == "polygon"


def labels(features: Iterable[Feature]) -> Iterator[str]:
    """`polygon 1`, `line 1`, `polygon 2`: what tells features apart when their names do not."""
    seen: Counter[str] = Counter()
    for feature in features:
        seen[feature.kind] += 1
        yield f"{feature.kind} {seen[feature.kind]}"


def _distinct(positions: Iterable[Position]) -> tuple[Position, ...]:
    return tuple(at for at, _ in groupby(positions))


def _opened(ring: Sequence[Position]) -> tuple[Position, ...]:
    corners = _distinct(ring)
    return corners[:-1] if len(corners) > 1 and corners[0] == corners[-1] else corners
