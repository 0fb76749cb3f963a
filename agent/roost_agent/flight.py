"""Flies one order, from the take-off to the landing, or the way home that takes its place."""

import math

from roost_agent import breaking_off, looking
from roost_agent.clearance import Forecast
from roost_agent.drivers.base import Idle, Land, Setpoint, TakeOff, Want
from roost_agent.give_way import GiveWay
from roost_agent.guidance import WARNING, Guidance
from roost_agent.homing import Charge, Departure, Homing
from roost_agent.neighbours import Other
from roost_agent.photographer import Photographer
from roost_agent.shelter import Shelter
from roost_agent.site import Site
from roost_agent.situation import Situation
from roost_protocol.flight.config import CRUISE_SHARE, LAUNCH_HEIGHT
from roost_protocol.flight.energy import time_left
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, across, flat
from roost_protocol.links.messages import Order

IDLE, LAND = Idle(), Land()

_TIME_TO_CLIMB = 20.0  # s late, after which a take-off counts as failed
_STEP_ASIDE = 5.0  # s in which it does not think again, since each new way begins with a stop
_WEIGHS_AGAIN = 1.0  # s
_OVER_ITS_PAD, _TIME_TO_CENTRE = 1.2, 6.0  # m, and s


class Flight:
    def __init__(self, order: Order, guidance: Guidance, situation: Situation, photographer: Photographer) -> None:
        self.order, self.guidance = order, guidance
        self.homing = self._homing_for(guidance.route, order.other_pads)
        self.escape: Route | None = None
        self.launched = False
        self.adrift = False  # it cannot go on along its route
        self.interrupted = False  # by a restart or a pilot, so it is behind its route or off it
        self.gave_way = False  # in the latest tick, by leaving its route
        self._situation, self._photographer = situation, photographer
        self._give_way, self._shelter = GiveWay(self.homing.pad), Shelter(order)
        self._hover: Setpoint | None = None  # the latest, while the next will be the same
        self._must_land_at, self._steps_aside_until = math.inf, -math.inf
        self._weighed_landing = -math.inf

    def steer(self, site: Site, t: float, now: float) -> Want:
        """On each tick in the air."""
        situation, self.gave_way = self._situation, False
        telemetry, position = situation.telemetry, situation.position
        if telemetry.taken_over:
            self.interrupted = True
            return IDLE
        if self.interrupted:
            if position is None or not telemetry.steerable:
                return IDLE
            self.interrupted, self._hover, self._must_land_at = False, None, math.inf
            self.adrift |= not self.guidance.rejoin(t, position, site.navigator.airframe.tube)
        site = self._shelter.site(site, situation.neighbours.contacts)
        if self.adrift:
            charge = self._charge(site)
            way = position and self.homing.escape(site, Departure(t, position), charge)
            if not way:
                return LAND
            spare = charge.left - site.navigator.cost(way)
            self._turn_home(site, Route(way.origin, 0.0).held(min(WARNING, spare)).then(way), t)
        guidance = self.guidance
        on_route = t - guidance.late
        if on_route >= guidance.lands and not self._waits_to_land(now):
            return LAND
        if not telemetry.steerable:
            guidance.await_take_off(t)
            if guidance.late > _TIME_TO_CLIMB:
                guidance.lands = on_route
            return TakeOff(LAUNCH_HEIGHT, site.navigator.airframe.speed)
        others = situation.others(site, t)
        if (others or situation.gauged_at == now) and not 0 < self._steps_aside_until - t <= _STEP_ASIDE:
            self._watch(site, t, others)
        return self._setpoint(site, t, now)

    def breaks_off_landing(self, site: Site, t: float) -> bool:
        here, contacts = self._situation.position, self._situation.neighbours.contacts
        if here is None or not contacts or 0 <= t - self._weighed_landing < _WEIGHS_AGAIN:
            return False
        self._weighed_landing, site = t, self._shelter.site(site, contacts)
        forecast = Forecast(t, contacts, site.navigator.ground)
        return breaking_off.is_worth_it(forecast, site, self.order, self.homing, here, self._charge(site))

    def hovers(self, t: float) -> bool:
        """It is on time at one spot of its route, will stay there a while, and has nothing else to attend to."""
        if self._hover is None or not self.guidance.stands_still(t):
            return False
        situation = self._situation
        has_company = situation.neighbours.contacts or situation.neighbours.relayed
        return situation.telemetry.steerable and not (self.interrupted or self.adrift or has_company)

    def aim_afresh(self) -> None:
        """Its site may have changed."""
        self._hover = None

    def leave_by(self, site: Site, escape: Route, late: float = 0.0) -> None:
        self.escape, self.guidance, self._hover = escape, Guidance(escape, site.navigator.ground, late), None
        if self.homing.turns_aside(escape):
            self._give_way = GiveWay(self.homing.pad)

    def clock_stepped(self, site: Site, seconds: float) -> None:
        """It flies on just as it would have, and tells the coordinator that way in the new time."""
        route = self.guidance.route.delayed(seconds)
        spare, self.homing = self.homing.spare, self._homing_for(route, self.homing.named)
        self.homing.spare = spare
        self.leave_by(site, route, self.guidance.late)

    def _homing_for(self, route: Route, pads: tuple[XY, ...]) -> Homing:
        return Homing(flat(route.destination), self.order.escape_height, pads, is_in_line=self.order.line is not None)

    def _charge(self, site: Site, *, evades: bool = False) -> Charge:
        charge, drain = self._situation.gauge.charge or 0.0, self._situation.drain(site, self.homing.exposed)
        left = time_left(site.navigator.airframe, charge, drain, evades=evades)
        return Charge(left, charge / max(drain, 1 / site.briefing.airframe.endurance))

    def _waits_to_land(self, now: float) -> bool:
        """A gust or a pilot may have left it beside its pad, and the autopilot would land it there."""
        place, here = self.guidance.route.destination, self._situation.position
        if here is None or not self._situation.telemetry.steerable or across(here, place) <= _OVER_ITS_PAD:
            return False
        self._must_land_at = min(self._must_land_at, now + _TIME_TO_CENTRE)
        return now < self._must_land_at

    def _watch(self, site: Site, t: float, others: list[Other]) -> None:
        """Its charge, crewed aircraft, and the rest of the fleet."""
        charge, guidance = self._charge(site, evades=self.order.evades and self.escape is None), self.guidance
        way = homeward = self.homing.watch(site, guidance.route, t - guidance.late, charge, guidance.late)
        if contacts := self._situation.neighbours.contacts:
            way = self._shelter.keep_clear(t, guidance, contacts, site, self.homing, charge, homeward)
        if way:
            self.gave_way = not homeward
            self._turn_home(site, way, t)
        if others and (
            way := self._give_way.keep_clear(t, self.guidance, others, site.navigator, site.briefing, charge)
        ):
            self.gave_way, self._steps_aside_until = True, t + _STEP_ASIDE
            self._turn_home(site, way, t)

    def _setpoint(self, site: Site, t: float, now: float) -> Setpoint:
        guidance, situation, order = self.guidance, self._situation, self.order
        if self._hover and guidance.stands_still(t):
            return self._hover
        (east, north, height), velocity = guidance.follow(
            t, situation.position, windy=situation.wind.speed > 0, motion=situation.telemetry.velocity
        )
        if headway := guidance.headway:
            allowed = site.navigator.speed(*flat(velocity)) / CRUISE_SHARE
            situation.wind.feel(now, site.navigator.airframe.speed - headway, allowed - headway)
        aim = looking.aim(order.looks, (east, north, height), site.navigator.ground) if order.looks else None
        photo = None
        if order.shoots and self.escape is None:
            photographer, on_route = self._photographer, t - guidance.late
            photographer.work(now, t, on_route, situation.position)
            photo = photographer.wanted
            aim = aim or (looking.STRAIGHT_DOWN if photographer.is_near_work(on_route) else None)
        lat, lon = site.frame.to_global(east, north)
        setpoint = Setpoint(lat, lon, height - situation.datum, velocity, aim, guidance.acceleration, photo)
        self._hover = setpoint if guidance.stands_still(t) and not order.shoots else None
        return setpoint

    def _turn_home(self, site: Site, way: Route, t: float) -> None:
        self.leave_by(site, way.delayed(t))
        self.adrift, self._must_land_at = False, math.inf
