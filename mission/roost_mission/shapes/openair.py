"""OpenAir, in which gliders and many aviation authorities publish airspace."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import Feature, Limits, MapError, Position, degrees, place, polygon, position, unread
from roost_mission.shapes.limits import MOST_POINTS, at_most
from roost_mission.shapes.mission_items import circle

_SIGNS = r"(?im)^[ \t]*AC[ \t]+\S", r"(?im)^[ \t]*D[PCABY][ \t]+[\d.]"
_MILE, _FOOT = 1852.0, 0.3048
_LOW_PRESSURE = 500.0  # m by which a flight level may lie below its standard height
_ARC_ERROR = 0.25  # m
_LARGEST_RADIUS = 1_000_000.0
_PLACE = re.compile(r"([\d:. ]+[NS])[ ,]*([\d:. ]+[EW])")
_HEIGHT = re.compile(r"(FL)? ?(\d+(?:\.\d\d?)?) ?(FT|F|M(?!SL))? ?(AGL|AGND|ASFC|GND|SFC|AMSL|MSL|ALT)?")
_OVER_THE_GROUND = ("AGL", "AGND", "ASFC", "GND", "SFC")


@dataclass
class _Zone:
    texts: dict[str, list[str]] = field(default_factory=dict)  # of the records that describe it
    outline: list[Position] = field(default_factory=list)
    rings: list[tuple[Position, ...]] = field(default_factory=list)  # circles
    airway: list[Position] = field(default_factory=list)
    centre: Position | None = None
    turn: int = 1  # clockwise
    width: float = 0.0
    flaw: str = ""


def is_openair(text: str) -> bool:
    return all(re.search(sign, text) for sign in _SIGNS)


def read(text: str) -> Iterator[Feature]:
    at_most(MOST_POINTS, "lines", text.count("\n"))
    zone, centre = None, None
    for number, whole in enumerate(text.split("\n"), 1):
        record, _, rest = " ".join(whole.partition("*")[0].split()).partition(" ")
        if _begins_a_zone(record := record.upper().rstrip(":"), zone):
            yield from _features(zone) if zone else ()
            zone = _Zone(centre=centre)
        if zone and record.startswith("A"):
            zone.texts.setdefault(record, []).append(rest)
        elif zone and record:
            try:
                with place(f"line {number}"):
                    _draw(zone, record, rest.upper())
            except MapError as error:
                zone.flaw = zone.flaw or str(error)
            centre = zone.centre
            at_most(MOST_POINTS, "points", len(zone.outline) + sum(map(len, zone.rings)))
    yield from _features(zone) if zone else ()


def _begins_a_zone(record: str, zone: _Zone | None) -> bool:
    """Its `AC` line may be missing."""
    if zone is None:
        return record in ("AC", "AN", "AL", "AH", "DP", "DC", "DA", "DB", "DY")
    is_drawn = bool(zone.outline or zone.rings or zone.airway)
    return record == "AC" or (record in ("AN", "AL", "AH") and record in zone.texts and is_drawn)


def _draw(zone: _Zone, record: str, text: str) -> None:
    if record == "V":
        _assign(zone, *(part.strip() for part in text.partition("=")[::2]))
    elif record in ("DP", "DY"):
        (zone.outline if record == "DP" else zone.airway).extend(_places(text, 1))
    elif record in ("DC", "DA", "DB"):
        if zone.centre is None:
            raise MapError("expected a centre, `V X=`, before a circle or an arc")
        if record == "DC":
            zone.rings.append(circle("", zone.centre, _numbers(text, 1)[0] * _MILE, "exclusion").points)
        else:
            start, end = _ends(zone.centre, record, text)
            zone.outline += _arc(zone.centre, start, end, zone.turn)
    elif record not in ("SP", "SB"):
        raise MapError(f"expected a record of OpenAir, found {quoted(record)}")


def _assign(zone: _Zone, variable: str, value: str) -> None:
    if variable == "X":
        zone.centre = _places(value, 1)[0]
    elif variable == "D":
        zone.turn = -1 if value == "-" else 1
    elif variable == "W":
        zone.width = _numbers(value, 1)[0] * _MILE


def _ends(centre: Position, record: str, text: str) -> list[tuple[float, float]]:
    """The bearing and the distance of each end of an arc."""
    from pyproj import Geod

    if record == "DA":
        radius, first, last = _numbers(text, 3)
        return [(first, radius * _MILE), (last, radius * _MILE)]
    return [Geod(ellps="WGS84").inv(centre[1], centre[0], lon, lat)[::2] for lat, lon in _places(text, 2)]


def _arc(centre: Position, start: tuple[float, float], end: tuple[float, float], turn: int) -> list[Position]:
    from pyproj import Geod

    (first, near), (last, far) = start, end
    if not 0 < (radius := max(near, far)) <= _LARGEST_RADIUS:
        raise MapError(f"expected a radius above 0 and up to {_LARGEST_RADIUS / _MILE:.0f} nautical miles")
    sweep = turn * (turn * (last - first) % 360 or 360)
    count = math.ceil(abs(math.radians(sweep)) / 2 / math.acos(radius / (radius + _ARC_ERROR)))
    shares = [n / count for n in range(count + 1)]
    bearings, reaches = [first + sweep * each for each in shares], [near + (far - near) * each for each in shares]
    lons, lats, _ = Geod(ellps="WGS84").fwd([centre[1]] * len(shares), [centre[0]] * len(shares), bearings, reaches)
    return list(zip(lats, lons, strict=True))


def _features(zone: _Zone) -> Iterator[Feature]:
    name, rings = " ".join(zone.texts.get("AN", ())), [*zone.rings, *([zone.outline] if zone.outline else [])]
    rings += _along(zone.airway, zone.width) if zone.width else ()
    if zone.flaw or not rings:
        yield unread(name, zone.flaw or "it has no outline")
        return
    (lower, is_above_sea), (upper, top_is_above_sea) = (
        _height(" ".join(dict.fromkeys(zone.texts.get(key, ())))) for key in ("AL", "AH")
    )
    is_known = upper and not top_is_above_sea and (is_above_sea or upper > lower)
    limits = Limits(lower, upper if is_known else None, is_above_sea, "; ".join(zone.texts.get("AA", ())))
    for ring in rings:
        yield from (replace(feature, limits=limits) for feature in polygon(name, [ring]))


def _along(airway: list[Position], width: float) -> Iterator[list[Position]]:
    """Each leg, with round ends."""
    from pyproj import Geod

    for start, end in pairwise(airway):
        out, back, _ = Geod(ellps="WGS84").inv(start[1], start[0], end[1], end[0])
        ends = (_arc(at, (way + 90, width / 2), (way + 270, width / 2), 1) for at, way in ((start, out), (end, back)))
        yield [corner for arc in ends for corner in arc]


def _height(text: str) -> tuple[float, bool]:
    """In metres, and whether that is above the sea. The ground, no limit, and what cannot be read all give 0."""
    if not (found := _HEIGHT.fullmatch(text.upper())) or not float(found[2]):
        return 0.0, False
    if found[1]:
        return float(found[2]) * 100 * _FOOT - _LOW_PRESSURE, True
    return float(found[2]) * (1.0 if found[3] == "M" else _FOOT), found[4] not in _OVER_THE_GROUND


def _places(text: str, count: int) -> list[Position]:
    found = _PLACE.findall(text[:200])
    if len(found) != count:
        raise MapError(f"expected {count} {'place' if count == 1 else 'places'} such as 47:23:52 N 008:32:44 E")
    return [position(degrees(lat.strip(), "latitude"), degrees(lon.strip(), "longitude")) for lat, lon in found]


def _numbers(text: str, count: int) -> list[float]:
    if len(words := re.findall(r"\d+\.?\d*|\.\d+", text[:200])) != count:
        raise MapError(f"expected {count} {'number' if count == 1 else 'numbers'}, found {quoted(text)}")
    return list(map(float, words))
