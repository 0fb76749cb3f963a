"""Which aircraft should take a duty, and whether it must leave yet.

Duties that are not due also take their pick, which keeps an aircraft back from less urgent work. They take the one
that will be ready last, so those that are ready now stay free.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice

from msgspec import Struct

from roost_coordinator.duty import Duty
from roost_coordinator.fleet import Aircraft
from roost_coordinator.stations import FULL, Stations
from roost_coordinator.view import Trip, trip
from roost_protocol.energy import time_to_plan
from roost_protocol.navigator import Navigator
from roost_protocol.vectors import Vec, across

BOOK_AHEAD = 45.0  # s before a launch; the ledger may need it to be earlier
_LAST_CALL = 12.0  # s before a launch, at which to stop waiting for a full charge
_GROUPS_TRIED = 8
_TRIED = 2


class Trips:
    """Remembers the trips to a point, since the same duties are wanted round after round."""

    def __init__(self, stations: Stations, floor: float) -> None:
        @lru_cache(maxsize=16384)
        def of(station: str, navigator: Navigator, point: Vec) -> Trip | None:
            return trip(navigator, stations.by_id[station], point, floor)

        @lru_cache(maxsize=4096)
        def stations_near(point: Vec) -> list[str]:
            return sorted(stations.by_id, key=lambda station: across(stations.by_id[station].at, point))

        self.of, self.stations_near = of, stations_near


class _Offer(Struct, frozen=True):
    queue: list[Aircraft]  # soonest ready first
    trip: Trip


class Pool:
    """The aircraft that no duty has yet taken in this round of dispatch."""

    def __init__(self, now: float, ready: Mapping[Aircraft, float], trips: Trips) -> None:
        self._now, self._ready, self._trips = now, ready, trips
        self._queues: dict[str, dict[Navigator, list[Aircraft]]] = defaultdict(lambda: defaultdict(list))
        for aircraft in sorted(ready, key=lambda aircraft: (ready[aircraft], aircraft.landed)):
            self._queue(aircraft).append(aircraft)

    def take(self, aircraft: Aircraft) -> bool:
        """False if it is taken already."""
        queue = self._queue(aircraft)
        if aircraft not in queue:
            return False
        queue.remove(aircraft)
        return True

    def pick(self, duty: Duty) -> list[Aircraft]:
        """Those to try now, best first. If it is too early for any, one is kept back."""
        late = []
        for offer in islice(self._offers(duty), _GROUPS_TRIED):
            launch = duty.work.begins - offer.trip.out
            if launch >= self._now and (picked := self._on_time(duty, offer, launch)) is not None:
                return picked
            late.append(offer)
        return self._soonest(duty, late) if late else []

    def _queue(self, aircraft: Aircraft) -> list[Aircraft]:
        return self._queues[(aircraft.plan or aircraft).pad.station][aircraft.navigator]

    def _offers(self, duty: Duty) -> Iterator[_Offer]:
        for station in self._trips.stations_near(duty.work.origin):
            for navigator, queue in self._queues[station].items():
                each = self._trips.of(station, navigator, duty.work.origin) if queue else None
                if each and each.stay >= duty.minimum:
                    yield _Offer(queue, each)

    def _on_time(self, duty: Duty, offer: _Offer, launch: float) -> list[Aircraft] | None:
        if launch - self._now <= BOOK_AHEAD and (able := self._able(offer, duty.work.duration)):
            return able
        if self._ready[offer.queue[0]] > launch - _LAST_CALL or launch - self._now <= _LAST_CALL:
            return None
        in_good_time = bisect_right(offer.queue, launch - BOOK_AHEAD, key=self._ready.__getitem__)
        del offer.queue[max(0, in_good_time - 1)]
        return []

    def _soonest(self, duty: Duty, offers: list[_Offer]) -> list[Aircraft]:
        """Nobody will be full in time. Part of a charge will do, once waiting for more would make it late."""
        best = min(offers, key=lambda offer: self._ready[offer.queue[0]] + offer.trip.out)
        arrives_full = self._ready[best.queue[0]] + best.trip.out
        for offer in sorted(offers, key=lambda offer: offer.trip.out):
            arrives = self._now + offer.trip.out
            due = duty.work.begins - arrives <= _LAST_CALL and arrives <= arrives_full
            if due and (able := self._able(offer, duty.minimum)):
                return able
        del best.queue[0]
        return []

    def _able(self, offer: _Offer, seconds: float) -> list[Aircraft]:
        """Those that could leave now, and are full or can work that long."""
        needed = offer.trip.out + seconds + offer.trip.back
        able = [
            aircraft
            for aircraft in offer.queue
            if aircraft.can_launch(self._now)
            and (aircraft.charge >= FULL or time_to_plan(aircraft.spec.airframe, aircraft.charge) >= needed)
        ]
        return sorted(able, key=lambda aircraft: -aircraft.charge)[:_TRIED]
