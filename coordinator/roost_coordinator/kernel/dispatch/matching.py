"""Matches the duties that tasks want with aircraft: by priority, reliefs first. Nothing else picks a vehicle."""

from collections import deque
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence

from roost_coordinator.kernel.dispatch import quickest, refuelled
from roost_coordinator.kernel.dispatch.aloft import Aloft
from roost_coordinator.kernel.dispatch.gaps import foreseen
from roost_coordinator.kernel.dispatch.hopping import pick_for_hop
from roost_coordinator.kernel.dispatch.pool import Claims, Pool
from roost_coordinator.kernel.dispatch.revisions import Reviser
from roost_coordinator.kernel.dispatch.tending import Tending
from roost_coordinator.kernel.duty import Duty, DutyKey, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tower import NOTICE, Tower
from roost_coordinator.kernel.site import Site
from roost_coordinator.kernel.slicing import Present, Slices

_PLANS_PER_ROUND = 12  # and one more for every ten aircraft
_MOST_PLANS = 40  # which is about as many as fit between two rounds
_RETRY = 3.0  # s after a plan could not be had
_RELIEF_IS_NEAR = 120.0
_CALLED = 3  # aircraft that are tried for a call, lest the quickest have no clear way


class Dispatch:
    def __init__(self, fleet: Mapping[str, Aircraft], tower: Tower, site: Site) -> None:
        self.claims = Claims()
        self._fleet, self._tower, self._site = fleet, tower, site
        self._reviser = Reviser(fleet, tower, site)
        self.is_coming_down = self._reviser.is_coming_down
        self._retry: dict[DutyKey, float] = {}
        self._plans_left = 0
        self._off_the_tanker: list[Aircraft] = []
        self._put_off: Collection[Aircraft] = ()

    def round(self, present: Present, duties: Sequence[Duty], load: float) -> Slices:
        """Its first slice must see the fleet as the tasks saw it."""
        now, fleet = present.began, tuple(self._fleet.values())
        self._plans_left = min(_MOST_PLANS, _PLANS_PER_ROUND + len(self._fleet) // 10)
        self._retry = {key: time for key, time in self._retry.items() if time > now}
        self._site.standing.update(duty.work.origin for duty in duties if duty.kind is Work.STAND)
        wanted = {duty.key: duty for duty in duties}
        busy: dict[Aircraft, Duty] = {}
        for aircraft in fleet:
            shift = aircraft.shift
            duty = wanted.pop(shift.duty.key, None) if shift and shift.ends > now else None
            if shift and duty and shift.ends > now + NOTICE and aircraft.available:
                busy[aircraft] = duty
        tending = Tending(present, fleet, busy, duties, self._reviser, self._site, self._put_off)
        yield None
        yield from self._reviser.look_ahead(present.now)
        present.begin_stage()
        yield from tending.in_turn(busy)
        pool, aloft = self._muster(now, wanted.values(), busy, load)
        unreached, waiting = deque(sorted(wanted.values(), key=lambda duty: _urgency(now, duty))), []
        yield None
        present.begin_stage()
        while unreached and not present.is_overtaken:
            if tending.has_been_interrupted:
                yield from tending.what_presses()
            duty = unreached.popleft()
            if not (yield from self._assign(present, duty, pool, aloft, tending)):
                waiting.append(duty)
            yield None
        present.begin_stage()
        yield from tending.in_turn(fleet)
        self._put_off = tending.left
        waiting += unreached
        keys = {duty.key for duty in unreached}
        kept = {each: duty for each, duty in self.claims.duties.items() if duty.key in keys} if keys else {}
        taken = {each: duty for each, duty in pool.taken.items() if each not in busy or duty.rank >= busy[each].rank}
        self.claims = Claims(
            kept | busy | taken,
            any(duty.can_wait for duty in waiting),
            pool.slack <= 0,
            tuple(foreseen(now, duties, pool, busy)),
            tuple(duty for duty in waiting if duty.is_timed),
        )

    def _muster(
        self, now: float, wanted: Collection[Duty], busy: Mapping[Aircraft, Duty], load: float
    ) -> tuple[Pool, Aloft]:
        site, fleet = self._site, self._fleet.values()
        idle = refuelled.idle_with_a_tanker(now, fleet, busy) if site.tankers else []
        may_be_spared = idle if self.claims.work_waits else ()
        spared = [each for each in may_be_spared if refuelled.can_be_spared(each, wanted, site)]
        self._off_the_tanker = [each for each in idle if each not in spared]
        pool = Pool(now, site, load, refuelled.ready_times(now, site, wanted, spared))
        return pool, Aloft(now, fleet, busy, site.stations)

    def _assign(
        self, present: Present, duty: Duty, pool: Pool, aloft: Aloft, tending: Tending
    ) -> Generator[Aircraft | None, None, bool]:
        """Each route that is planned ends a slice."""
        now, named = present.began, self._fleet[duty.vehicle] if duty.vehicle and duty.exclusive else None
        if named and aloft.is_about_to_launch_for_less(named, duty) and self._is_at_hand(present.now, named, tending):
            self._tower.send_home(present.now, named)
            yield named
        for aircraft in self._from_the_tanker(now, duty, pool) if self._off_the_tanker else ():
            if self._plans_left > 0 and self._is_at_hand(present.now, aircraft, tending):
                is_sent = self._send(present.now, aircraft, duty, pool)
                yield aircraft
                if is_sent:
                    return True
        picked = self._quickest(now, duty, pool) if duty.kind is Work.CALL else self._pick(now, duty, pool, aloft)
        is_tried = picked and not duty.tentative and duty.key not in self._retry
        for aircraft in _then_the_pool(picked, duty, pool) if is_tried else ():
            if self._plans_left <= 0:
                break
            if self._is_at_hand(present.now, aircraft, tending):
                is_sent = self._send(present.now, aircraft, duty, pool)
                yield aircraft
                if is_sent:
                    return True
                self._retry[duty.key] = present.now + _RETRY
        if picked:
            pool.take(picked[0], duty)
        return False

    def _is_at_hand(self, now: float, aircraft: Aircraft, tending: Tending) -> bool:
        """Reports and events may have come since the pool was drawn up."""
        if not tending.is_as_found(aircraft):
            return False
        if aircraft.flight:
            return aircraft.available and aircraft.takes_orders(now)
        return aircraft.can_launch(now) and not self._site.stations.is_closed(aircraft.pad)

    def _from_the_tanker(self, now: float, duty: Duty, pool: Pool) -> list[Aircraft]:
        """Before any from a pad, which keeps its charge there."""
        if not duty.is_timed or duty.tentative or duty.exclusive or duty.key in self._retry:
            return []
        named = self._fleet[duty.vehicle] if duty.vehicle else None
        idle = [each for each in self._off_the_tanker if each not in pool.taken]
        return refuelled.straight_from_the_tanker(now, duty, [named] if named in idle else idle, self._site)

    def _send(self, now: float, aircraft: Aircraft, duty: Duty, pool: Pool) -> bool:
        self._plans_left -= 1
        if is_sent := self._tower.send_to_work(now, aircraft, duty):
            pool.book(aircraft, duty)
        return is_sent

    def _quickest(self, now: float, duty: Duty, pool: Pool) -> list[Aircraft]:
        fleet, site = self._fleet.values(), self._site
        if duty.tentative:
            free = [aircraft for aircraft in fleet if aircraft not in pool.taken]
            return quickest.to_keep_back(now, duty, quickest.from_pads(now, duty, free, {}, site))
        return [each.aircraft for each in quickest.soonest_first(now, duty, fleet, pool.taken, site)[:_CALLED]]

    def _pick(self, now: float, duty: Duty, pool: Pool, aloft: Aloft) -> list[Aircraft]:
        if duty.vehicle:
            named = self._fleet[duty.vehicle]
            if duty.kind is Work.HOP:
                return pick_for_hop(now, duty, named, pool, self._site.stations)
            if not duty.tentative and aloft.can_turn_to(duty, named, eager=True):
                return [named]
            if (picked := pool.pick_named(duty, named)) is not None:
                return picked
            if duty.exclusive or aloft.will_be_free_for(duty, named):
                return []
        if duty.can_wait and (idle := list(filter(aloft.is_idle, aloft.pick(duty, pool.taken)))):
            return idle
        if duty.tentative or not aloft.has_any_for(duty):
            return pool.pick(duty) or []
        late = None if duty.can_wait else pool.late_arrival(duty)
        flying = aloft.pick(duty, pool.taken) if late else None
        if late and flying and (sooner := [each for each in flying if aloft.arrival(duty, each) < late]):
            return sooner
        if (picked := pool.pick(duty)) is not None:
            return picked
        return [] if flying == [] else aloft.pick(duty, pool.taken)


def _then_the_pool(picked: list[Aircraft], duty: Duty, pool: Pool) -> Iterator[Aircraft]:
    """One in the air would be there sooner, but its way may be blocked."""
    yield from picked
    if picked and picked[0].report.state == "air" and not (duty.can_wait or duty.vehicle or duty.kind is Work.CALL):
        yield from pool.pick(duty) or ()


def _urgency(now: float, duty: Duty) -> tuple[int, float, int, bool, bool, float]:
    relief = duty.relieves is not None and duty.relieves - now < _RELIEF_IS_NEAR
    return -duty.priority, -duty.rank[1], duty.dispensable, duty.tentative, not relief, duty.work.begins
