"""How much of an area was searched. Importing this loads NumPy and shapely."""

from collections.abc import Iterable
from itertools import pairwise

import shapely

from roost_mission.model import Mission, NewKeepOut, Search
from roost_mission.service import COVERED
from roost_protocol.vectors import XY, flat
from roost_protocol.zones import Ring
from roost_sim.report import SearchFigures
from roost_sim.watches.base import cancelled_at
from roost_sim.watches.canvas import Canvas
from roost_sim.watches.sky import Sky
from roost_sim.world.aircraft import Aircraft

_BATCH = 30  # seconds of a trail that are painted together, because a straight run is then one stroke
_STRAIGHT = 0.0005  # of the swath


class SearchWatch:
    def __init__(self, mission: Mission, task: Search) -> None:
        self._task = task
        self._cancelled = cancelled_at(mission, task)
        self._closures = [event for event in mission.events if isinstance(event, NewKeepOut)]
        zones = mission.airspace.zones
        self._area = _less(shapely.Polygon(task.area), (*task.holes, *zones.keep_outs))
        if zones.fence:
            self._area = self._area.intersection(shapely.Polygon(zones.fence))
        self._canvas = Canvas(self._area) if self._area.area else None
        self._trails: dict[Aircraft, list[XY]] = {}  # not yet painted

    def sample(self, second: int, sky: Sky) -> None:
        if not self._task.start <= second <= self._cancelled:
            return
        ended, self._trails = self._trails, {}
        for aircraft in sky.at(self._task.altitude):
            trail = self._trails[aircraft] = ended.pop(aircraft, [])
            trail.append(flat(aircraft.position))
            if len(trail) > _BATCH:
                self._paint(trail)
                del trail[:-1]
        for trail in ended.values():
            self._paint(trail)

    def figures(self, now: float) -> SearchFigures:
        for trail in self._trails.values():
            self._paint(trail)
        end = min(now, self._cancelled)
        closed = [event.zone for event in self._closures if event.at <= end < event.ends]
        coverage = round(self._canvas.share_seen(_less(self._area, closed)), 4) if self._canvas else 1.0
        return SearchFigures(coverage=coverage, served=coverage >= COVERED or now >= self._cancelled)

    def _paint(self, trail: list[XY]) -> None:
        if self._canvas and len(trail) > 1:
            line = shapely.simplify(shapely.linestrings(trail), _STRAIGHT * self._task.swath, preserve_topology=False)
            for start, end in pairwise(shapely.get_coordinates(line).tolist()):
                self._canvas.paint(start, end, self._task.swath / 2)


def _less(area: shapely.Geometry, rings: Iterable[Ring]) -> shapely.Geometry:
    for ring in rings:
        area = area.difference(shapely.Polygon(ring))
    return area
