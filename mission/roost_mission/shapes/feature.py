"""What every format is read into."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Literal

from msgspec import Struct

Position = tuple[float, float]  # latitude and longitude in WGS 84
Kind = Literal["point", "line", "polygon"]
Role = Literal["inclusion", "exclusion"]


class Feature(Struct, frozen=True):
    """A polygon's rings are open: the last corner is not the first again."""

    name: str
    kind: Kind
    points: tuple[Position, ...]
    holes: tuple[tuple[Position, ...], ...] = ()
    role: Role | None = None  # in an autopilot's fence
    folders: tuple[str, ...] = ()
    continues: bool = False  # a later segment of the same recording as the line before it


class MapError(Exception):
    """The place and the cause. `read_features` adds the file."""


@contextmanager
def place(where: str) -> Iterator[None]:
    try:
        yield
    except MapError as error:
        raise MapError(f"{where}: {error}") from None


def position(lat: float, lon: float) -> Position:
    if not abs(lon) <= 360:
        raise MapError(f"expected a longitude in degrees from -180 to 180, found {lon:.10g}; save the file in WGS 84")
    if not abs(lat) <= 90:
        way_out = "are latitude and longitude swapped?" if abs(lat) <= 180 else "save the file in WGS 84"
        raise MapError(f"expected a latitude in degrees from -90 to 90, found {lat:.10g}; {way_out}")
    return lat, lon if abs(lon) <= 180 else (lon + 180) % 360 - 180


def point(name: str, at: Position) -> Feature:
    return Feature(name, "point", (at,))


def line(name: str, positions: Sequence[Position], *, continues: bool = False) -> Iterator[Feature]:
    """One, or none if it has fewer than two positions."""
    if len(positions) >= 2:
        distinct = _distinct(positions)
        yield Feature(name, "line", distinct if len(distinct) > 1 else distinct * 2, continues=continues)


def polygon(name: str, rings: Sequence[Sequence[Position]], role: Role | None = None) -> Iterator[Feature]:
    """One, or none if it is empty. The first ring is the outline."""
    if rings and rings[0]:
        outline, *holes = (_opened(ring) for ring in rings if ring)
        yield Feature(name, "polygon", outline, tuple(holes), role)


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
    corners = corners[:-1] if corners[0] == corners[-1] else corners
    if len(corners) < 3:
        raise MapError(f"expected at least 3 different corners round a polygon, found {max(1, len(corners))}")
    return corners
