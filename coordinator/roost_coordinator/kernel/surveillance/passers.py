"""Closes the way ahead of each aircraft that is not ours, as a keep-out that ends when it has passed."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import shapely

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.notices import Topic
from roost_coordinator.kernel.site import Site
from roost_mission.model import NewKeepOut
from roost_protocol.flight.config import CLEAR_OF_TRAFFIC
from roost_protocol.flight.vectors import flat
from roost_protocol.links.messages import Contact

_WARNING = 90.0  # s before it comes near
_FORECAST = 150.0  # s
_STRAYS, _SINKS = 50.0, 10.0  # m from its forecast, before the zone is drawn anew
_UNHEARD = 30.0  # s
_AFTER = 10.0  # s for which a zone outlasts the passage
_HALF_WIDTH = CLEAR_OF_TRAFFIC.horizontal + _STRAYS
_STEP = 5.0  # s
_MOST = 16


class Passer(NamedTuple):
    forecast: Contact  # that its zone was drawn from
    zone: NewKeepOut


class Passers:
    def __init__(self, site: Site) -> None:
        self.near: dict[str, Passer] = {}
        self.changes = 0  # of those
        self._site = site
        self._latest: dict[str, Contact] = {}

    def hear(self, now: float, contacts: Iterable[Contact]) -> None:
        for contact in contacts:
            earlier = self._latest.get(contact.name)
            is_news = contact.t > earlier.t if earlier else len(self._latest) < _MOST
            if is_news and abs(now - contact.t) < _UNHEARD:
                self._latest[contact.name] = contact

    def review(self, now: float, fleet: Collection[Aircraft]) -> None:
        earlier, self.near = self.near, {name: each for name, each in self.near.items() if now < each.zone.ends}
        self._latest = {name: each for name, each in self._latest.items() if now < each.t + _UNHEARD}
        in_use = self._in_use(fleet) if self._latest else None
        for name, contact in self._latest.items():
            old, near = self.near.get(name), self._times_near(now, contact, in_use)
            if not near or near[0] > now + _WARNING or (old and _still_holds(now, old, contact, near[-1])):
                continue
            if zone := self._zone(now, contact, near[0], near[-1]):
                self._site.add_zone(zone, instead_of=old.zone if old else None)
                self.near[name] = Passer(contact, zone)
                if old is None:
                    self._site.notices.post(Topic.PASSER, name)
        self._site.strips = tuple((name, each.zone.zone) for name, each in self.near.items())
        self.changes += self.near != earlier

    def _in_use(self, fleet: Iterable[Aircraft]) -> shapely.Geometry:
        places = [pad for station in self._site.mission.stations for pad in station.pads]
        for aircraft in fleet:
            places += [flat(leg.to) for leg in aircraft.plan.route.legs] if aircraft.plan else []
            places += [flat(aircraft.report.position)] if aircraft.report.position else []
        return shapely.multipoints(places).convex_hull

    def _times_near(self, now: float, contact: Contact, in_use: shapely.Geometry) -> list[float]:
        times = [now + n * _STEP for n in range(round(_FORECAST / _STEP))]
        steps = shapely.linestrings([[flat(contact.expected(t)), flat(contact.expected(t + _STEP))] for t in times])
        return [t for t, is_near in zip(times, shapely.dwithin(steps, in_use, _HALF_WIDTH), strict=True) if is_near]

    def _zone(self, now: float, contact: Contact, comes: float, goes: float) -> NewKeepOut | None:
        """Nobody passes over it, and under it only where there is room to cruise."""
        site, layers = self._site, self._site.layers
        first, last = contact.expected(comes), contact.expected(goes + _STEP)
        bottom = min(first[2], last[2]) - contact.doubt - CLEAR_OF_TRAFFIC.vertical - _SINKS - site.ground.highest
        if bottom >= site.mission.airspace.ceiling:
            return None
        way = shapely.LineString([flat(contact.expected(now)), flat(contact.expected(now + _FORECAST))])
        outline = shapely.orient_polygons(way.buffer(_HALF_WIDTH, cap_style="square"))
        above = bottom if bottom > layers.floor + 2 * layers.tube.vertical else None
        return NewKeepOut(tuple(outline.exterior.coords[:-1]), above, at=now, lasts=goes + _STEP + _AFTER - now)


def _still_holds(now: float, old: Passer, contact: Contact, goes: float) -> bool:
    if old.zone.ends < min(goes + _STEP, now + _WARNING / 2):
        return False
    way = shapely.LineString([flat(old.forecast.expected(t)) for t in (old.zone.at, old.zone.at + _FORECAST)])
    return all(
        way.distance(shapely.Point(flat(contact.expected(t)))) <= _STRAYS
        and contact.expected(t)[2] >= old.forecast.expected(t)[2] - _SINKS
        for t in (now, min(goes, now + _WARNING / 2))
    )
