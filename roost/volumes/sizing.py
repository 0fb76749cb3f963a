"""Lays the three volumes round a mission's fence."""

import math
from typing import NamedTuple

import shapely

from roost.volumes import relief
from roost.volumes.margins import Margins, margins_of
from roost.volumes.outlines import flight_outline, widened
from roost_coordinator.kernel.airspace.layers import Layers
from roost_coordinator.kernel.briefing import return_height
from roost_mission.model import Mission
from roost_protocol.errors import InputError
from roost_protocol.flight.ground import ground_of


class Volume(NamedTuple):
    kind: str
    name: str
    outline: shapely.Geometry  # with all that it surrounds
    width: float  # beyond the one before
    height: float  # of its top, over the lowest ground under it; 0 for the buffer
    top: float | None  # above sea level, if the mission has terrain


class Hillside(NamedTuple):
    """Heights above sea level, but for the first."""

    return_height: float  # above the pad
    lowest: float  # under the flight volume, as is the next
    highest: float
    lowest_in_reach: float  # of a fall


class Volumes(NamedTuple):
    flight: Volume
    contingency: Volume
    buffer: Volume
    margins: Margins
    additions: list[str]  # why the flight volume is larger than the fence
    hillside: Hillside | None

    @property
    def all(self) -> tuple[Volume, Volume, Volume]:
        return self.flight, self.contingency, self.buffer


def volumes_of(mission: Mission) -> Volumes:
    """Raises InputError if nothing bounds its flights."""
    _check_bounded(mission)
    terrain, margins, (inner, additions) = mission.terrain, margins_of(mission), flight_outline(mission)
    sideways = _rounded_up(margins.sideways)
    middle = widened(inner, sideways)

    def ground_under(outline: shapely.Geometry) -> tuple[float, float]:
        return relief.extremes(terrain, outline) if terrain else (0.0, 0.0)

    # An autopilot's own return is level, and may begin over the highest ground.
    lowest, highest = ground_under(inner)
    returns_at = return_height(mission, ground_of(terrain), Layers(mission).floor)
    top = highest + max(mission.airspace.ceiling, returns_at)
    upper_top = top + margins.upwards
    # A wider buffer may take in lower ground, which makes it wider again.
    bottom = ground_under(middle)[0]
    while True:
        width = _rounded_up(margins.buffer(upper_top - bottom))
        outer = widened(middle, width)
        if (lower := ground_under(outer)[0]) >= bottom:
            break
        bottom = lower

    def heights(outline: shapely.Geometry, level: float) -> tuple[float, float | None]:
        above_sea = _rounded_up(terrain.elevation + level) if terrain else None
        return _rounded_up(level - ground_under(outline)[0]), above_sea

    return Volumes(
        Volume("flight_volume", "Flight volume", inner, 0.0, *heights(inner, top)),
        Volume("contingency_volume", "Contingency volume", middle, sideways, *heights(middle, upper_top)),
        Volume("ground_risk_buffer", "Ground risk buffer", outer, width, 0.0, None),
        margins,
        additions,
        Hillside(returns_at, *(terrain.elevation + each for each in (lowest, highest, bottom))) if terrain else None,
    )


def _check_bounded(mission: Mission) -> None:
    if not (fence := mission.airspace.zones.fence):
        raise InputError(
            "airspace.fence: missing; without one, detours and work added in flight may go anywhere, so no volume "
            "can be promised. Expected the area to stay inside"
        )
    if mission.terrain and not relief.is_known(mission.terrain, shapely.Polygon(fence)):
        raise InputError("terrain: it does not cover the fence, so the heights are not known; expected files that do")


def _rounded_up(metres: float) -> float:
    return math.ceil(round(metres * 10, 6)) / 10
