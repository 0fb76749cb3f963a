"""The rule by which an aircraft keeps clear of crewed aircraft, whether or not the coordinator has moved it.

It stops on its route only where it is safe until they have passed. Otherwise it takes a refuge, and then goes home.
It does so no sooner than it must, since an order is safer, and since neighbours that leave together stay apart.
"""

import math
from collections.abc import Sequence

from roost_agent.clearance import BARELY, TOO_NEAR, Floats, Forecast, intrusion
from roost_agent.guidance import Guidance
from roost_agent.homing import Charge, Homing
from roost_agent.refuges import Refuges
from roost_agent.site import Site
from roost_protocol.flight.energy import REVISE_MARGIN
from roost_protocol.flight.pacing import braking
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import ZERO
from roost_protocol.links.messages import Contact, Order

_URGENT, _DUE = 45.0, 90.0  # s before it would be too near
_TIME_FOR_AN_ORDER = 10.0  # s, which it waits unless that is urgent
_LEAVES = 40.0  # s before the traffic is abeam, at the latest
_LAST_CALL = 28.0  # s before it would be too near
_IN_HAND = 8.0  # s of charge, without which it does not put off leaving
_LOOKS_AGAIN, _THINKS_AGAIN = 1.0, 3.0  # s
_LAST_DROP = 20.0  # s before it is empty, which it spends on nobody
_WORTH_TURNING = 0.5  # of the intrusion, for a way that is not clear either
_WORTH_LEAVING = 4.0  # s that one clear way must save over another


class Shelter:
    """For one order."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._looked = self._thought = -math.inf
        self._threatened_since = self._leaves_at = math.inf
        self._halts = False
        self._known: tuple[Site, set[str], Site] | None = None

    def site(self, briefed: Site, contacts: Sequence[Contact]) -> Site:
        if not briefed.briefing.strips:
            return briefed
        names = {each.name for each in contacts}
        if self._known is None or self._known[0] is not briefed or self._known[1] != names:
            self._known = briefed, names, briefed.hearing(names)
        return self._known[2]

    def keep_clear(
        self,
        t: float,
        guidance: Guidance,
        contacts: Sequence[Contact],
        site: Site,
        homing: Homing,
        charge: Charge,
        homeward: Route | None,
    ) -> Route | None:
        """Halts the guidance, or gives a way to take at once. `homeward` is one that its charge calls for."""
        way = None
        if homeward or t >= self._leaves_at or not 0 <= t - self._looked < _LOOKS_AGAIN:
            self._looked = t
            way = self._look(Forecast(t, contacts, site.navigator.ground), guidance, site, homing, charge, homeward)
        self._halts &= way is None
        if self._halts:
            guidance.halt()
        return way

    def _look(
        self, forecast: Forecast, guidance: Guidance, site: Site, homing: Homing, charge: Charge, homeward: Route | None
    ) -> Route | None:
        t, cost, last = forecast.t, site.navigator.cost, charge.until_empty - _LAST_DROP
        is_due, self._leaves_at = t >= self._leaves_at, math.inf
        if homeward and (cost(homeward) > last or not intrusion(forecast.gaps(homeward))):
            return homeward
        ahead = guidance.route.since(t - guidance.late)
        ahead = ahead.delayed(-ahead.begins)
        gaps, self._halts = forecast.gaps(ahead), False
        meets = int((gaps < TOO_NEAR).argmax()) if intrusion(gaps) else math.inf
        self._threatened_since = min(self._threatened_since, t) if meets <= _DUE else math.inf
        if not (homeward or meets <= _URGENT or t >= self._threatened_since + _TIME_FOR_AN_ORDER):
            return None
        velocity = ZERO if guidance.pause > 0 else ahead.velocity(0.0)
        stop = braking(ahead.origin, velocity)
        may_stand = not (intrusion(forecast.gaps_at(stop.origin)) or intrusion(forecast.gaps_at(stop.destination)))
        if may_stand and not homeward and _can_wait(forecast, ahead, cost(ahead), homing, charge):
            self._halts = True
            return None
        in_hand = 0.0 if homeward or is_due else min(forecast.nearest(ahead.origin)[1] - _LEAVES, meets - _LAST_CALL)
        thinks = is_due or not 0 <= t - self._thought < _THINKS_AGAIN
        self._thought = t if thinks else self._thought
        if in_hand > 0 and (not thinks or self._can_leave_in(in_hand, forecast, ahead, site, homing, charge)):
            self._leaves_at = t + in_hand
            return None
        refuges = Refuges(forecast, site, self._order, homing.pads, ahead, velocity)
        way = refuges.best(charge.left, last) if thinks else None
        if way and gaps.min() >= BARELY and cost(way) > max(charge.left, cost(ahead)):
            way = None
        if way and _is_better(forecast, way, gaps, cost(ahead) - cost(way)):
            return way
        if homeward and cost(ahead) > last:
            return homeward
        self._halts = may_stand and meets <= _URGENT and cost(ahead) <= last
        return None

    def _can_leave_in(
        self, seconds: float, forecast: Forecast, ahead: Route, site: Site, homing: Homing, charge: Charge
    ) -> bool:
        later = Forecast(forecast.t + seconds, forecast.contacts, site.navigator.ground)
        rest = ahead.since(seconds).delayed(-seconds)
        refuges = Refuges(later, site, self._order, homing.pads, rest, rest.velocity(0.0))
        return refuges.is_orderly(charge.left - seconds - _IN_HAND)


def _can_wait(forecast: Forecast, ahead: Route, to_finish: float, homing: Homing, charge: Charge) -> bool:
    """Whether it keeps its reserve, by flying on late or by going home once the traffic has passed."""
    passed = float((forecast.gaps(ahead) < TOO_NEAR).nonzero()[0][-1])
    needs = min(to_finish + forecast.wait(ahead, 0.0, TOO_NEAR), homing.way_home + passed)
    return needs <= charge.left - REVISE_MARGIN


def _is_better(forecast: Forecast, way: Route, gaps: Floats, saves: float) -> bool:
    """Than the route, which has those gaps."""
    new, old = intrusion(forecast.gaps(way)), intrusion(gaps)
    return new < _WORTH_TURNING * old if old else not new and saves > _WORTH_LEAVING
