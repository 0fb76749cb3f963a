"""Adds the keep-outs that come from files, or have limits, to a mission's airspace."""

import math
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from roost_mission.geometry import FARTHEST
from roost_mission.model import Airspace, ChartedZone, NewKeepOut, Vehicle
from roost_mission.shapes import Feature
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Ring

_BEYOND = 500.0  # m, for wind, for pads round a station, and for a failsafe's way
_NEAR_A_STATION = 100.0


def reach_of(airspace: Airspace, vehicles: Sequence[Vehicle], bases: Sequence[XY]) -> tuple[float, float, float, float]:
    """The bounds beyond which no aircraft can fly and come back, whatever work it is given later."""
    longest = (each.airframe.speed * each.airframe.endurance * max(1, each.airframe.longest or 1) for each in vehicles)
    out = FARTHEST if any(each.tanker for each in vehicles) else max(longest, default=0.0) / 2
    lows, highs = ([pick(base[n] for base in bases or [(0.0, 0.0)]) for n in (0, 1)] for pick in (min, max))
    fence = airspace.zones.fence or ((-FARTHEST, -FARTHEST), (FARTHEST, FARTHEST))
    west, south = (max(lows[n] - out, min(corner[n] for corner in fence)) - _BEYOND for n in (0, 1))
    east, north = (min(highs[n] + out, max(corner[n] for corner in fence)) + _BEYOND for n in (0, 1))
    return west, south, east, north


def charted(feature: Feature, ring: Ring, airspace: Airspace, elevation: float | None) -> ChartedZone | None:
    """None if it lies above the ceiling. With no `elevation`, a floor above the sea could be on the ground."""
    lower, upper = feature.limits.lower, feature.limits.upper
    if feature.limits.lower_is_above_sea:
        lower = 0.0 if elevation is None else lower - elevation
    if lower >= airspace.ceiling:
        return None
    above = lower if 0 < lower < (upper or airspace.ceiling) else None
    below = upper if upper is not None and 0 < upper < airspace.ceiling else None
    is_doubtful = feature.limits.lower_is_above_sea and elevation is None and feature.limits.lower > 0
    return ChartedZone(feature.name, ring, above, below, feature.limits.times, is_doubtful)


def zoned(
    airspace: Airspace, zones: Iterable[ChartedZone], limited: Iterable[NewKeepOut], bases: Sequence[XY], site: Ring
) -> tuple[Airspace, list[NewKeepOut]]:
    """What an autopilot's fence can hold becomes a plain keep-out, or the ceiling. The rest stay limited."""
    zones, rings, rest, ceiling = tuple(zones), list(airspace.zones.keep_outs), [], airspace.ceiling
    for each in (*_stacked(zones), *limited):
        is_topless = each.lasts is None and (each.below is None or each.below >= airspace.ceiling)
        is_whole = each.lasts is None and each.slab is None
        if is_whole or (is_topless and (each.above or 0.0) <= airspace.floor and not _is_near(each.zone, bases)):
            rings.append(each.zone)
        elif is_topless and each.above and each.above > airspace.floor and _covers(each.zone, site):
            ceiling = min(ceiling, each.above)
        else:
            rest.append(each)
    whole = replace(airspace.zones, keep_outs=tuple(dict.fromkeys(rings)))
    return replace(airspace, zones=whole, ceiling=ceiling, charted=zones), rest


def _stacked(zones: Sequence[ChartedZone]) -> list[NewKeepOut]:
    """Layers of one outline that touch are one keep-out."""
    layers: dict[Ring, list[NewKeepOut]] = {zone.ring: [] for zone in zones}
    for zone in sorted(zones, key=lambda zone: zone.above or 0.0):
        stack = layers[zone.ring]
        if stack and (zone.above or 0.0) <= (top := stack[-1].below or math.inf):
            stack[-1] = replace(stack[-1], below=zone.below and stack[-1].below and max(top, zone.below))
        else:
            stack.append(NewKeepOut(zone.ring, zone.above, zone.below, at=0.0))
    return [each for stack in layers.values() for each in stack]


def _is_near(ring: Ring, bases: Sequence[XY]) -> bool:
    import shapely

    return bool(shapely.Polygon(ring).dwithin(shapely.MultiPoint(bases), _NEAR_A_STATION))


def _covers(ring: Ring, site: Ring) -> bool:
    import shapely

    return bool(shapely.Polygon(ring).buffer(1.0).covers(shapely.Polygon(site)))
