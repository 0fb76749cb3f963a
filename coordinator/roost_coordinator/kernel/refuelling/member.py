"""One aircraft's place in the echelon. A move counts only once the aircraft has confirmed the route that flies it."""

import math

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty, DutyKey, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.flights.trips import straight
from roost_coordinator.kernel.refuelling.formation import Formation, Move, Place

PRIORITY = 10**7  # above every task's

_BOOKED_AHEAD = 100.0
_RENEWED_AT = 45.0  # s before its shift ends
_RENEWAL_INTERVAL = 5.0
_LEAST_STAY = 20.0
_AFTER_A_MOVE = 6.0  # s for which it must be able to stay
_OFFER_LASTS = 10.0


class Member:
    duty: Duty

    def __init__(self, aircraft: Aircraft, key: DutyKey, place: Place, formation: Formation, now: float) -> None:
        self.aircraft, self.place, self._key, self._formation = aircraft, place, key, formation
        self.called = now
        self.settled_at = math.inf  # when it arrives, or its latest move ends
        self.arrives = math.inf
        self.gone = False
        self._moves: list[Move] = []
        self._pending: list[Move] = []
        self._follows = formation.track.revision  # that of the route which it flies
        self._offer(now)

    @property
    def goal(self) -> Place:
        """Its place, once every move that was asked of it is confirmed."""
        return self._pending[-1].goal if self._pending else self.place

    def takes_up(self, now: float, place: Place) -> bool:
        """One that it is leaving stays its own until it reports from well on its way."""
        report = self.aircraft.report
        known = min(now, self.aircraft.heard) - report.late
        leaving = (move.start for move in self._moves if known < (move.begins + 2 * move.ends) / 3)
        return place in (self.place, self.goal, *leaving)

    def is_still(self, now: float) -> bool:
        """By the time that another order could take effect."""
        return self.settled_at <= now + NOTICE and not self._pending

    def can_move(self, now: float) -> bool:
        return self.is_still(now) and self.arrives <= now and self.aircraft.takes_orders(now)

    def review(self, now: float) -> None:
        aircraft, shift = self.aircraft, self.aircraft.shift
        if shift is None or shift.duty.key != self._key or shift.ends <= now:
            self.gone = self.arrives < math.inf
            if now > self._stated + _OFFER_LASTS:
                self._offer(now)
            return
        if self.arrives != shift.begins:
            self.arrives = shift.begins
            self.settled_at = max([shift.begins, *(move.ends for move in self._moves)])
        if aircraft.proposed:
            return
        if self._pending and shift.duty == self.duty:
            self._moves = [move for move in self._moves if move.ends > now - NOTICE] + self._pending
            self.place, self.settled_at = self.goal, max(self.arrives, self._pending[-1].ends)
        if shift.duty == self.duty:
            self._follows = self._stated_for
        self._pending, self.duty = [], shift.duty
        if self._follows != self._formation.track.revision and shift.begins < now + _LEAST_STAY:
            self._restate(now, min(shift.ends, max(now, shift.begins) + _LEAST_STAY))
        elif self.arrives <= now and shift.ends < now + _RENEWED_AT and now >= self._stated + _RENEWAL_INTERVAL:
            self._restate(now, shift.ends + 1.0)

    def go(self, now: float, *places: Place) -> None:
        for place in places:
            earliest = self._pending[-1].ends if self._pending else now + NOTICE + 0.5
            self._pending.append(self._formation.move(self.goal, place, earliest))
        self._restate(now, self._pending[-1].ends + _AFTER_A_MOVE)

    def _offer(self, now: float) -> None:
        here, formation = self.aircraft.report.position or (0.0, 0.0, 0.0), self._formation
        journey = 3 * straight(here, formation.tanker_at(now), self.aircraft.navigator.cruise)
        self._stated, self._stated_for = now, formation.track.revision
        self.duty = Duty(
            key=self._key,
            priority=PRIORITY,
            work=formation.route(self.place, (), now, now + journey + _BOOKED_AHEAD),
            minimum=_LEAST_STAY,
            vehicle=self.aircraft.id,
            exclusive=True,
            kind=Work.FORMATION,
            line=formation.line([self.place], now, now + journey + _BOOKED_AHEAD),
        )

    def _restate(self, now: float, at_least_until: float) -> None:
        ends, shift = max(now + _BOOKED_AHEAD, at_least_until + 2 * _LEAST_STAY), self.aircraft.shift
        work = self._formation.route(self.goal, self._moves + self._pending, now, ends)
        minimum = at_least_until - (shift.begins if shift else now)
        line = self._formation.line([self.place, self.goal], now, ends)
        self.duty = replace(self.duty, work=work, minimum=minimum, line=line)
        self._stated, self._stated_for = now, self._formation.track.revision
