"""Matches the duties that tasks want with aircraft: by priority, reliefs first. Nothing else picks a vehicle."""

from collections.abc import Mapping, Sequence

from roost_coordinator.duty import Duty, DutyKey, Shift
from roost_coordinator.fleet import Aircraft
from roost_coordinator.pool import Pool, Trips
from roost_coordinator.site import Site
from roost_coordinator.tower import NOTICE, Tower
from roost_protocol.energy import REVISE_MARGIN, time_left

_PLANS_PER_ROUND = 12  # and one more for every ten aircraft
_RETRY = 3.0  # s after a plan could not be had
_RELIEF_IS_NEAR = 120.0


class Dispatch:
    def __init__(self, fleet: Mapping[str, Aircraft], tower: Tower, site: Site) -> None:
        self._fleet, self._tower, self._site = fleet, tower, site
        self._trips = Trips(site.stations, site.layers.floor)
        self._retry: dict[DutyKey | str, float] = {}
        self._plans_left = 0

    def round(self, now: float, duties: Sequence[Duty]) -> None:
        self._plans_left = _PLANS_PER_ROUND + len(self._fleet) // 10
        self._retry = {key: time for key, time in self._retry.items() if time > now}
        wanted = {duty.key: duty for duty in duties}
        self._site.standing.update(duty.work.origin for duty in duties if duty.standing)
        crossed = self._crossed(now)
        for aircraft in self._fleet.values():
            shift = aircraft.shift if aircraft.shift and aircraft.shift.ends > now else None
            duty = wanted.pop(shift.duty.key, None) if shift else None
            if aircraft.flight and aircraft.takes_orders(now) and aircraft.id not in self._retry:
                self._tend(now, aircraft, shift, duty, aircraft.id in crossed)
        self._site.stations.forecast(now, self._fleet.values())
        pool = Pool(now, self._site.stations.ready, self._trips)
        for duty in sorted(wanted.values(), key=lambda duty: _urgency(now, duty)):
            self._assign(now, duty, pool)

    def _crossed(self, now: float) -> set[str]:
        """Aircraft whose routes lie across the way of one that is off its own."""
        astray = ((aircraft.id, aircraft.astray[0]) for aircraft in self._fleet.values() if aircraft.astray)
        return {
            other for name, route in astray for other in self._site.ledger.in_the_way(name, route.since(now + NOTICE))
        }

    def _tend(self, now: float, aircraft: Aircraft, shift: Shift | None, duty: Duty | None, crossed: bool) -> None:
        """Revise a flight whose duty has changed, whose charge falls short, or whose way is crossed."""
        working = shift is not None and shift.ends > now + NOTICE
        unsafe = crossed or (working and _falls_short(now, aircraft))
        restated = working and shift is not None and duty != shift.duty
        if not (unsafe or restated) or self._plans_left <= 0:
            return
        self._plans_left -= 1
        # On the way out there is no need to stop: unless the way is crossed, the change can wait for the work.
        if working and shift and duty and self._tower.revise(now, aircraft, shift, duty, at_once=crossed):
            return
        if not ((unsafe or duty is None) and self._tower.send_home(now, aircraft)):
            self._retry[aircraft.id] = now + _RETRY

    def _assign(self, now: float, duty: Duty, pool: Pool) -> None:
        picked = pool.pick(duty)
        for aircraft in picked if not duty.tentative and duty.key not in self._retry else ():
            if self._plans_left <= 0:
                break
            self._plans_left -= 1
            if self._tower.send_to_work(now, aircraft, duty):
                pool.take(aircraft)
                return
            self._retry[duty.key] = now + _RETRY
        if picked:
            pool.take(picked[0])


def _urgency(now: float, duty: Duty) -> tuple[int, bool, bool, float]:
    relief = duty.relieves is not None and duty.relieves - now < _RELIEF_IS_NEAR
    return -duty.priority, duty.tentative, not relief, duty.work.begins


def _falls_short(now: float, aircraft: Aircraft) -> bool:
    flight, report = aircraft.flight, aircraft.report
    if flight is None:
        return False
    to_fly = flight.route.ends + report.late - max(now, flight.route.begins)
    return time_left(aircraft.spec.airframe, aircraft.charge, report.drain) - to_fly < REVISE_MARGIN
