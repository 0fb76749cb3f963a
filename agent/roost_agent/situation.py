"""What the agent makes of its telemetry: its place, its charge, the wind, and the aircraft round it."""

import math

from msgspec.structs import replace

from roost_agent.battery.gauge import Gauge
from roost_agent.drivers.base import Exposure, Telemetry
from roost_agent.headwind import Headwind
from roost_agent.neighbours import Neighbours, Other
from roost_agent.site import Site
from roost_protocol.flight.vectors import ZERO, Vec, raised
from roost_protocol.links.messages import Fix

_GAUGE_EVERY = 0.9  # s in the air, while the percentage stays the same


class Situation:
    def __init__(self, gauge: Gauge, datum: float) -> None:
        self.gauge, self.gauged_at = gauge, -math.inf
        self.datum = datum  # the ground at its launch, above the origin
        self.telemetry = Telemetry()
        self.position: Vec | None = None
        self.last_place = self._last_velocity = ZERO
        self._placed_at = -math.inf
        self.wind = Headwind()
        self.neighbours = Neighbours()

    def sense(self, now: float, telemetry: Telemetry, site: Site | None, offset: float | None, way_home: float) -> None:
        """`offset` turns the agent's clock into mission time, and `way_home` is in seconds of hover."""
        if site is None or telemetry.fix is None:
            self.position = None
        else:
            east, north = site.frame.to_local(*telemetry.fix)
            below = site.navigator.ground.height(east, north)
            self.datum = self.datum if telemetry.airborne else below
            self.position = self.last_place = east, north, telemetry.height + self.datum - below
            self._placed_at, self._last_velocity = now, telemetry.velocity
            if not telemetry.armed and (fault := site.terrain_fault(below, telemetry.altitude)):
                telemetry = replace(
                    telemetry, problem=telemetry.problem or fault, findings=(*telemetry.findings, fault)
                )
        earlier, self.telemetry = self.telemetry, telemetry
        if site and offset is not None and (telemetry.sightings or self.neighbours.contacts):
            highest = site.briefing.ceiling + site.navigator.ground.highest
            self.neighbours.sight(telemetry.sightings, site.frame, self.own_place, offset, highest)
        is_same_flight = telemetry.airborne and earlier.airborne and telemetry.charge == earlier.charge
        if not is_same_flight or not 0 < now - self.gauged_at < _GAUGE_EVERY:
            self._read_the_battery(now, site, way_home)
        if telemetry.airborne:
            self.wind.measure(now, telemetry.wind)
        elif earlier.airborne:
            self.wind.forget()

    @property
    def own_place(self) -> Vec:
        """With its height above the origin. Without a position, it is where it last had one."""
        return raised(self.last_place, self.telemetry.height + self.datum)

    def last_fix(self, offset: float | None) -> Fix | None:
        """Only while it is in the air with no position."""
        if self.position or not self.telemetry.airborne or offset is None or self.last_place is ZERO:
            return None
        return Fix(self._placed_at + offset, self.last_place, self._last_velocity)

    def place_of(self, exposure: Exposure | None, site: Site | None) -> Vec | None:
        telemetry = self.telemetry
        if exposure is None or exposure.fix is None or site is None or telemetry.altitude is None:
            return None
        east, north = site.frame.to_local(*exposure.fix)
        height = telemetry.height + exposure.altitude - telemetry.altitude
        return east, north, height + self.datum - site.navigator.ground.height(east, north)

    def others(self, site: Site, t: float) -> list[Other]:
        return self.neighbours.near(t, self.last_place, site.briefing.separation)

    def drain(self, site: Site, exposed: float) -> float:
        """For each second of a way home, of which a wind can slow that share."""
        return self.wind.drain(self.gauge.rate, site.briefing.airframe, exposed)

    def _read_the_battery(self, now: float, site: Site | None, way_home: float) -> None:
        self.gauged_at, telemetry = now, self.telemetry
        if site is None:
            self.gauge.read(now, telemetry, None)
            return
        navigator, (east, north, up) = site.navigator, telemetry.velocity
        self.gauge.read(now, telemetry, navigator.airframe, navigator.load(math.hypot(east, north), up), way_home)
