"""Where a station's pads go, when the mission gives only how many."""

import math
from collections.abc import Iterable
from functools import lru_cache

from roost_mission.geometry import Clearance, Spots
from roost_mission.mistakes import quoted
from roost_mission.model import Airspace, ChartedZone, Mission, Station, Vehicle
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.vectors import XY

_LEAST_SPACING = 20.0
_SPARE_BETWEEN_TUBES = 2.0
_SPARE_FROM_ZONES = 1.0
_SPARE_GRID_STEPS = 10
_DEFAULT_TUBE = Airframe(speed=0.0, endurance=0.0, reserve=0.0).tube.horizontal


class Ground:
    """The pads of a site so far, and the rules for adding more."""

    def __init__(self, airspace: Airspace, vehicles: Iterable[Vehicle], pads: Iterable[XY]) -> None:
        tube = max((vehicle.airframe.tube.horizontal for vehicle in vehicles), default=_DEFAULT_TUBE)
        self.spacing = max(_LEAST_SPACING, airspace.separation.horizontal + 2 * tube + _SPARE_BETWEEN_TUBES)
        self.margin = tube + _SPARE_FROM_ZONES
        self.clearance = Clearance(airspace.zones, {zone.ring: zone_name(zone) for zone in airspace.charted})
        self._taken = Spots(self.spacing, pads)

    def has_room_for(self, pad: XY) -> bool:
        return self._taken.near(pad) is None

    def lay_out(self, at: XY, count: int, existing: Iterable[XY] = ()) -> tuple[XY, ...]:
        """Makes `existing` up to `count` with the free spots of a grid nearest to `at`, as far as there is room."""
        pads = list(existing)
        for east, north in _grid_steps(2 * math.isqrt(count) + _SPARE_GRID_STEPS):
            if len(pads) >= count:
                break
            spot = (at[0] + east * self.spacing, at[1] + north * self.spacing)
            if self._taken.near(spot) is None and self.clearance.obstacle(spot, self.margin) is None:
                self._taken.add(spot)
                pads.append(spot)
        return tuple(pads)


def zone_name(zone: ChartedZone) -> str:
    doubt = " (its floor is given above sea level, so state the mission's `elevation`)" * zone.wants_elevation
    return f"the zone {quoted(zone.name)}{doubt}"


def more_pads(mission: Mission, station: Station, count: int) -> tuple[XY, ...]:
    """The station's pads, then new ones up to `count` in all, or as many as there is room for."""
    taken = [pad for each in (station, *mission.all_stations) for pad in each.pads]
    return Ground(mission.airspace, mission.vehicles, taken).lay_out(station.at, count, station.pads)


@lru_cache(maxsize=8)
def _grid_steps(reach: int) -> list[tuple[int, int]]:
    """Nearest first, and anticlockwise from east among equals."""
    span = range(-reach, reach + 1)
    steps = [(east, north) for east in span for north in span if east * east + north * north <= reach * reach]
    return sorted(steps, key=lambda step: (step[0] ** 2 + step[1] ** 2, math.atan2(step[1], step[0]) % math.tau))
