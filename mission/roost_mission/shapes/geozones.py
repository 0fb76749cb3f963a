"""What ED-269 and ED-318, Europe's formats for drone zones, add to GeoJSON: circles, heights and times."""

from collections.abc import Iterator, Mapping

from roost_mission.shapes.feature import Limits, MapError
from roost_mission.shapes.json_values import as_list, as_number, as_object

Json = Mapping[str, object]

_UNITS = {"m": 1.0, "ft": 0.3048}


def as_ed318(volume: Json) -> Json:
    """One volume of ED-269, as the later format has it."""
    shape = dict(as_object(volume.get("horizontalProjection"), "a `horizontalProjection`"))
    if str(shape.get("type")).lower() == "circle":
        # ED-269 gives every length of a volume in one unit. A radius in feet is taken for metres, which is more.
        shape = {"type": "Point", "coordinates": shape.get("center"), "extent": {"radius": shape.get("radius")}}
    layer = {"uom": volume.get("uomDimensions")}
    for side in ("lower", "upper"):
        layer |= {side: volume.get(f"{side}Limit"), f"{side}Reference": volume.get(f"{side}VerticalReference")}
    return shape and shape | {"layer": layer}


def limits_of(layer: object) -> Limits:
    layer = as_object(layer, "a `layer`")

    def height(side: str, *references: str) -> float | None:
        unit, reference = _UNITS.get(str(layer.get("uom")).lower()), str(layer.get(f"{side}Reference")).upper()
        try:
            return as_number(layer.get(side), "a height") * unit if unit and reference in references else None
        except MapError:
            return None

    lower, upper = height("lower", "AGL", "AMSL") or 0.0, height("upper", "AGL")
    is_above_sea = str(layer.get("lowerReference")).upper() == "AMSL"
    return Limits(lower, upper, is_above_sea) if upper is None or is_above_sea or 0 <= lower < upper else Limits()


def times_of(zone: Json) -> str:
    periods = zone.get("limitedApplicability") or zone.get("applicability")
    listed = [each for each in periods if isinstance(each, dict)] if isinstance(periods, list) else []
    return "; ".join(text for period in listed for text in _period(period))


def _period(period: Json) -> Iterator[str]:
    if dates := _span(period, "DateTime"):
        yield dates
    daily = period.get("schedule") or period.get("dailyPeriod")
    for each in as_list([daily] if isinstance(daily, dict) else daily, "daily periods"):
        entry = as_object(each, "a daily period")
        days = entry.get("day")
        if hours := _span(entry, "Time") or _span(entry, "Event"):
            yield f"{' '.join(map(str, days)) if isinstance(days, list) else days or ''} {hours}".strip()


def _span(holder: Json, suffix: str) -> str:
    ends = ("from", holder.get(f"start{suffix}")), ("to", holder.get(f"end{suffix}"))
    return " ".join(f"{word} {value}" for word, value in ends if value)
