"""Finds aircraft in a keep-out or outside the fence. Importing this loads shapely."""

from math import hypot

import shapely

from roost_protocol.flight.zones import Zones
from roost_sim.summary import Rule
from roost_sim.world.aircraft import Aircraft

_NOWHERE = (0.0, 0.0, -1.0)


class Borders:
    def __init__(self, zones: Zones) -> None:
        areas = [shapely.Polygon(ring) for ring in zones.keep_outs]
        self._keep_out = shapely.union_all(areas) if areas else None
        self._fence = shapely.Polygon(zones.fence) if zones.fence else None
        self._edges = shapely.union_all([area.boundary for area in (self._keep_out, self._fence) if area is not None])
        shapely.prepare([self._keep_out, self._fence])
        self._clear: dict[Aircraft, tuple[float, float, float]] = {}  # a circle that it is in, and no border crosses

    def broken(self, aircraft: Aircraft) -> tuple[Rule, ...]:
        """The rules that its latest step broke, anywhere along it."""
        x, y, _ = aircraft.position
        centre_x, centre_y, radius = self._clear.get(aircraft, _NOWHERE)
        if hypot(x - centre_x, y - centre_y) < radius:
            return ()
        start, point = aircraft.before[:2], shapely.points(x, y)
        path = point if start == (x, y) else shapely.linestrings([start, (x, y)])
        rules: tuple[Rule, ...] = ()
        if self._keep_out is not None and self._keep_out.intersects(path):
            rules += ("keep_out",)
        if self._fence is not None and not self._fence.covers(path):
            rules += ("fence",)
        self._clear[aircraft] = _NOWHERE if rules else (x, y, float(self._edges.distance(point)))
        return rules
