"""The `likely` of a search: segments that are typed or read from a map file, or rings round a last known point."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, NamedTuple

from pydantic import Field

from roost_mission.geometry import FARTHEST
from roost_mission.mistakes import quoted, unknown
from roost_mission.schema import places, written
from roost_mission.schema.entry import Entry, Scope, expected, list_of, optional, read_by
from roost_mission.schema.map_files import Chart, MapFile, names_file
from roost_mission.schema.values import Fraction, amount, text
from roost_mission.shapes import Feature
from roost_mission.shapes.choosing import folded, is_closed
from roost_mission.units import FRACTION, LENGTH
from roost_protocol.flight.vectors import XY
from roost_tasks.search.area_keys import (
    AlongEntry,
    SearchArea,
    corridor_along,
    corridor_width,
    ground_of_corridor,
    search_area,
)
from roost_tasks.search.spec import Segment

if TYPE_CHECKING:
    import shapely

MOST_SEGMENTS = 500
SEGMENT = "segment: "  # and its name, in an export

_MOST_RINGS = 20
_ROUNDING = 0.02  # by which probabilities may add up to more than 1
_TOO_SMALL_A_REST = 0.01  # of the area
_NUMBER = r"(-?(?:\d+(?:[.,]\d+)?|[.,]\d+))\s*(%?)"
_IN_WORDS = re.compile(rf"\b(?:poa|poc|probability)\b[\s:=]*{_NUMBER}", re.IGNORECASE)
_PRIORITIES = {"high": 4.0, "medium": 2.0, "low": 1.0}  # how likely a square metre is

_fraction = amount(FRACTION, 0, 1)


class _Drawn(NamedTuple):
    name: str
    ground: "shapely.Geometry"
    probability: float | None  # None: it shares what the others leave


class Likely(NamedTuple):
    segments: tuple[_Drawn, ...]
    ground: "shapely.Geometry"  # of them all
    last_known: XY | None = None


class SegmentEntry(Entry):
    name: Annotated[str | None, read_by(optional(text))] = Field(default=None, description="In the report")
    area: Annotated[SearchArea, read_by(search_area, written.Shape | AlongEntry)] = Field(description="Its ground")
    probability: Fraction = Field(description="That the subject is in it")


class RingEntry(Entry):
    radius: Annotated[float, read_by(amount(LENGTH, 5, FARTHEST))] = Field(description="From the last known point")
    probability: Fraction = Field(description="That the subject is within it, the smaller rings included")


class RingsEntry(Entry):
    last_known: places.Point = Field(description="Where the subject was last known to be")
    rings: Annotated[
        tuple[RingEntry, ...], read_by(list_of(RingEntry.read, "rings", 1, _MOST_RINGS), written.Some[RingEntry])
    ] = Field(description="Each {radius, probability}")


def _by_name(value: object, scope: Scope) -> dict[str, float]:
    if not isinstance(value, dict):
        raise expected("a mapping from the names of segments to their probabilities", value)
    found = {}
    for name, share in value.items():
        try:
            found[name] = _fraction(share, scope)
        except ValueError as error:
            raise ValueError(f"{quoted(name)}: {error}") from None
    return found


class SegmentsFile(MapFile):
    probabilities: Annotated[dict[str, float], read_by(_by_name, dict[str, str | float])] = Field(
        default={}, description="By the names of segments, in place of what the file says"
    )
    width: Annotated[float | None, read_by(optional(corridor_width))] = Field(
        default=None, description="Of the corridor along each segment that is a line"
    )

    def segments(self, chart: Chart) -> list[_Drawn]:
        shapes = _in_parts(chart.selection.chosen)
        names = {folded(_name(parts[0])): _name(parts[0]) for parts in shapes}
        if absent := [name for name in self.probabilities if folded(name) not in names]:
            raise ValueError(unknown("segment", absent[0], list(names.values())))
        typed = {folded(name): share for name, share in self.probabilities.items()}
        stated = _stated([None if folded(_name(parts[0])) in typed else parts[0] for parts in shapes])
        shares = [typed.get(folded(_name(parts[0])), share) for parts, share in zip(shapes, stated, strict=True)]
        kept = [
            (parts, share)
            for parts, share in zip(shapes, shares, strict=True)
            if share is not None or parts[0].note("class") == "Assignment"
        ]
        if len(kept) > MOST_SEGMENTS:
            raise ValueError(f"expected at most {MOST_SEGMENTS} segments, found {len(kept):,}")
        drawn = [_Drawn(_name(parts[0]), self._ground(parts, chart), share) for parts, share in kept]
        if any(share is not None for _, share in kept):
            return drawn
        weights = [_PRIORITIES.get(parts[0].note("priority").lower()) for parts, _ in kept]
        if not any(weights):
            raise ValueError(
                "no segment has a probability; write one such as `POA 30%` in the title or description of each, or "
                "give `probabilities` by name"
            )
        masses = [
            (weight or _PRIORITIES["low"]) * each.ground.area for weight, each in zip(weights, drawn, strict=True)
        ]
        return [each._replace(probability=mass / sum(masses)) for each, mass in zip(drawn, masses, strict=True)]

    def _ground(self, parts: Sequence[Feature], chart: Chart) -> "shapely.Geometry":
        from roost_mission.shapes.patches import as_ground

        if parts[0].kind == "polygon" or all(map(is_closed, parts)):
            return as_ground(chart.patches(parts))
        if self.width is None:
            raise ValueError(f"the segment {quoted(_name(parts[0]))} is a line; add the `width` to search along it")
        return ground_of_corridor(corridor_along(sum(map(chart.points, parts), ()), self.width))


WrittenLikely = written.Some[SegmentEntry] | RingsEntry | SegmentsFile
_typed = list_of(SegmentEntry.read, "segments", 1, MOST_SEGMENTS)


def read_likely(value: object, scope: Scope) -> Likely:
    if isinstance(value, list):
        entries = enumerate(_typed(value, scope), 1)
        return _checked([_Drawn(each.name or str(n), each.area.ground, each.probability) for n, each in entries])
    if names_file(value):
        entry = SegmentsFile.read(value, scope)
        with entry.opened(scope) as chart:
            return _checked(entry.segments(chart))
    if not isinstance(value, dict):
        raise expected("a map {file}, {last_known, rings}, or a list of segments {area, probability}", value)
    rings = RingsEntry.read(value, scope)
    return _checked(list(_between(rings)))._replace(last_known=rings.last_known)


def with_the_rest(stated: Likely, area: "shapely.Geometry") -> tuple[Segment, ...]:
    """Segments with no probability, and the rest of the area, share what is left by their sizes."""
    from roost_mission.shapes.patches import as_patches

    drawn, rest = list(stated.segments), area.difference(stated.ground)
    if rest.area > _TOO_SMALL_A_REST * area.area:
        drawn.append(_Drawn("The rest of the area", rest, None))
    total = sum(each.probability or 0.0 for each in drawn)
    unrated = sum(each.ground.area for each in drawn if each.probability is None)
    uses: Counter[str] = Counter()
    segments = []
    for name, ground, share in drawn:
        uses[name] += 1
        probability = max(0.0, 1 - total) * ground.area / unrated if share is None else share / max(1.0, total)
        segments.append(Segment(f"{name} ({uses[name]})" if uses[name] > 1 else name, as_patches(ground), probability))
    return tuple(segments)


def _checked(segments: list[_Drawn]) -> Likely:
    import shapely

    if flat := [each.name for each in segments if each.ground.area < 1]:
        raise ValueError(f"the segment {quoted(flat[0])} has no area")
    total = sum(each.probability or 0.0 for each in segments)
    if not 0 < total <= 1 + _ROUNDING:
        raise ValueError(f"the probabilities add up to {total:.0%}; expected above 0% and up to 100%")
    # Corners that were rounded for a file leave hairlines between neighbours.
    joined = shapely.union_all([each.ground.buffer(0.1, join_style="mitre", mitre_limit=2) for each in segments])
    return Likely(tuple(segments), joined.simplify(0.05))


def _between(entry: RingsEntry) -> Iterator[_Drawn]:
    import shapely

    rings = sorted((each.radius, each.probability) for each in entry.rings)
    centre = shapely.Point(entry.last_known)
    for (inner, before), (outer, within) in pairwise([(0.0, 0.0), *rings]):
        if outer == inner or within < before:
            raise ValueError(
                f"the ring of {outer:g} m has {within:.0%}, and that of {inner:g} m has {before:.0%}; expected each "
                "larger ring to have at least as much, since it includes the smaller ones"
            )
        ground = centre.buffer(outer, quad_segs=12).difference(centre.buffer(inner, quad_segs=12))
        yield _Drawn(f"{inner:g} to {outer:g} m" if inner else f"Within {outer:g} m", ground, within - before)


def _in_parts(features: Sequence[Feature]) -> list[list[Feature]]:
    shapes: list[list[Feature]] = []
    for each in (each for each in features if each.kind in ("polygon", "line")):
        if each.continues and shapes:
            shapes[-1].append(each)
        else:
            shapes.append([each])
    return shapes


def _name(feature: Feature) -> str:
    """An assignment of CalTopo's may have only a letter and a number."""
    label = " ".join(filter(None, map(feature.note, ("letter", "number"))))
    name = label if label and not feature.note("title").strip() else feature.name.removeprefix(SEGMENT)
    return " ".join(_IN_WORDS.sub("", name).replace("()", "").split()).strip(" ,;:-") or "Unnamed"


def _stated(features: Sequence[Feature | None]) -> list[float | None]:
    """Bare numbers are all percentages if any of them is over 1."""
    found = [feature and _written(feature) for feature in features]
    in_percent = any(each and each[0] > 1 and not each[1] for each in found)
    return [each[0] / (100 if each[1] or in_percent else 1) if each else None for each in found]


def _written(feature: Feature) -> tuple[float, bool] | None:
    """The number, and whether it has a percent sign."""
    attribute = next(filter(None, map(feature.note, ("poa", "poc", "probability"))), "").strip()
    words = f"{feature.name}\n{feature.note('description')}"
    match = re.fullmatch(_NUMBER, attribute) if attribute else _IN_WORDS.search(words)
    if not (match or attribute):
        return None
    if not match or not 0 <= (number := float(match[1].replace(",", "."))) <= 100:
        found = quoted(match[0] if match else attribute)
        raise ValueError(f"the segment {quoted(_name(feature))}: expected a probability such as 30%, found {found}")
    return number, bool(match[2])
