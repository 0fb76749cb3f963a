"""A keep-out that pops up, and how long an aircraft may still be in it. Importing this loads shapely."""

import shapely

from roost_mission.model import Mission, NewKeepOut
from roost_protocol.flight.zones import Zones
from roost_sim.referee.borders import Borders
from roost_sim.referee.outages import Outages
from roost_sim.world.aircraft import Aircraft

TIME_TO_HEAR = 20.0
LEAST_TIME_TO_LEAVE = 60.0

_TIME_TO_LAND = 60.0


class Closure:
    def __init__(self, mission: Mission, event: NewKeepOut, outages: Outages) -> None:
        self.event = event
        self.ends = event.ends  # a `lift` brings this forward, but nobody could plan on that
        self._borders = Borders(Zones((event.zone,)))
        zone = shapely.Polygon(event.zone)
        self._depth = float(shapely.maximum_inscribed_circle(zone, tolerance=0.1).length)
        pads = [pad for station in mission.stations for pad in station.pads]
        self._covers_every_pad = event.reaches(0.0) and bool(shapely.intersects_xy(zone, pads).all())
        self._wind, self._has_sites = mission.wind_limit, bool(mission.landing_sites)
        self._outages = outages

    def holds(self, aircraft: Aircraft) -> bool:
        return bool(self._borders.broken(aircraft)) and self.event.reaches(aircraft.height)

    def shuts_out(self, aircraft: Aircraft, now: float) -> bool:
        """Whether it could not wait outside, and then land above its reserve."""
        airframe = aircraft.airframe
        lasts = (aircraft.charge - airframe.reserve) * aircraft.pack.endurance / aircraft.drain
        way_in = _TIME_TO_LAND + 2 * self._depth / airframe.cruise(self._wind)
        return self._covers_every_pad and now + lasts < self.event.ends + way_in

    def excuse(self, aircraft: Aircraft, now: float) -> str | None:
        if not self._has_sites and self.shuts_out(aircraft, now):
            return "every pad lies in it for longer than its charge lasts"
        if self.event.at == 0:
            return None
        told = self._outages.next_in_touch(aircraft.id, self.event.at)
        allowed = max(LEAST_TIME_TO_LEAVE, TIME_TO_HEAR + self._depth / aircraft.airframe.cruise(self._wind))
        due = self._outages.after_flying_for(aircraft.id, allowed, told)
        return "it could not yet have heard of it and left" if now < due else None
