"""Which aircraft on the ground should take a duty, and whether it must leave yet.

Duties that are not due also take their pick, which keeps an aircraft back from less urgent work. They take the one
that will be ready last, so those that are ready now stay free.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty, DutyKey, Gap, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tanking import kept_for_the_tanker
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.flights.trips import Trip, pad_detour, sure_flight, trip
from roost_coordinator.kernel.site import Site
from roost_mission.model import Station
from roost_protocol.flight.navigator import Navigator

BOOK_AHEAD = 45.0  # s before a launch; the ledger may need it to be earlier
_LAST_CALL = 12.0  # s before a launch, at which to stop waiting for a full charge
_GROUPS_TRIED = 8
_TRIED = 2
_UNCOUNTED = 0.3  # of an aircraft, for the waits that a load leaves out
_SLACK_SPENT = 0.5  # on short flights; the rest pays off what a fault has cost


_Kind = tuple[Navigator, tuple[str, ...]]  # with what it carries


class Claims(Struct):
    """How a round of dispatch left the fleet."""

    duties: dict[Aircraft, Duty] = {}  # flown, or kept back for
    work_waits: bool = False
    is_tight: bool = False
    gaps: tuple[Gap, ...] = ()
    unmanned: tuple[Duty, ...] = ()  # the timed ones that are not granted yet


class _Offer(Struct, frozen=True):
    queue: list[Aircraft]  # of one kind at one station, soonest ready first
    trip: Trip
    station: Station


class Pool:
    """The aircraft that no duty has yet taken in this round. A pick is a list of those to try now, best first. It is
    empty if it is too early for any, and None if nobody can be in time."""

    def __init__(self, now: float, site: Site, load: float, refuelled: Mapping[Aircraft, float]) -> None:
        """`load` is how many aircraft the endless work keeps busy, if all launch full. Those `refuelled` by a tanker
        are ready at the times given."""
        self.taken: dict[Aircraft, Duty] = {}
        self.arrivals: dict[DutyKey, float] = {}  # of those that wait for an aircraft which will be late
        self._now, self._site, self._ready = now, site, {**site.stations.ready, **refuelled}
        self._refuelled = {each for each, ready in refuelled.items() if ready <= now}
        self.slack = len(self._ready) - load - _UNCOUNTED
        at_stations: dict[str, dict[_Kind, list[Aircraft]]] = defaultdict(lambda: defaultdict(list))
        self._queue_of: dict[Aircraft, list[Aircraft]] = {}
        self._part_charged: dict[Aircraft, float] = {}  # what they launched with, for work at fixed times
        for aircraft in sorted(sorted(self._ready, key=attrgetter("landed")), key=self._ready.__getitem__):
            plan = aircraft.plan
            kind = aircraft.navigator, aircraft.spec.carries
            queue = self._queue_of[aircraft] = at_stations[(plan or aircraft).pad.station][kind]
            queue.append(aircraft)
            if plan and plan.launched_with < 1:
                self._note_charge(aircraft)
        self._least_first = {
            station: sorted(queues.items(), key=lambda each: len(each[0][1])) for station, queues in at_stations.items()
        }

    def take(self, aircraft: Aircraft, duty: Duty) -> None:
        self.taken.setdefault(aircraft, duty)
        if (queue := self._queue_of.pop(aircraft, None)) is not None:
            queue.remove(aircraft)

    def book(self, aircraft: Aircraft, duty: Duty) -> None:
        """Take one that has just been given its order."""
        self.take(aircraft, duty)
        self._part_charged.pop(aircraft, None)
        self._note_charge(aircraft)

    def pick(self, duty: Duty) -> list[Aircraft] | None:
        late = []
        for offer in islice(self._offers(duty), _GROUPS_TRIED):
            if (picked := self._on_time(duty, offer)) is not None:
                return picked
            late.append(offer)
        if not late:
            self.arrivals[duty.key] = math.inf
        return self._soonest(duty, late) if late else None

    def late_arrival(self, duty: Duty) -> float | None:
        """The soonest, whatever the charge, if even that is after the work begins."""
        soonest = math.inf
        for offer in islice(self._offers(duty), _GROUPS_TRIED):
            soonest = min(soonest, self._now + NOTICE + offer.trip.out)
            if soonest <= duty.work.begins:
                return None
        return soonest

    def pick_named(self, duty: Duty, aircraft: Aircraft) -> list[Aircraft] | None:
        if aircraft not in self._queue_of:
            return None
        offer = self._offer(duty, (aircraft.plan or aircraft).pad.station, aircraft.navigator, [aircraft])
        if offer is None:
            return None
        if duty.can_wait:
            if not (able := self._able(duty, offer, duty.work.duration)):
                self.take(aircraft, duty)
            return able
        if duty.work.begins - offer.trip.out - self._now <= _LAST_CALL:
            return self._able(duty, offer, duty.minimum if duty.exclusive else duty.work.duration) or None
        if duty.work.begins - offer.trip.out - self._now > BOOK_AHEAD and not duty.exclusive:
            # Any of its kind will do, and this one may be ready in time for work that comes sooner.
            offer = replace(offer, queue=self._queue_of[aircraft])
        return self._on_time(duty, offer)

    def _note_charge(self, aircraft: Aircraft) -> None:
        if (plan := aircraft.plan) and plan.launched_with < 1 and plan.shift and not plan.shift.duty.can_wait:
            self._part_charged[aircraft] = plan.launched_with

    def _is_full(self, aircraft: Aircraft, duty: Duty) -> bool:
        """One that has landed from its tanker is as full as timed work counts on."""
        return aircraft.is_full or (duty.is_timed and aircraft in self._refuelled)

    def _offers(self, duty: Duty) -> Iterator[_Offer]:
        """Those that carry least come first, which leaves the others for work that needs them."""
        for station in self._site.stations.nearest_first(duty.work.origin):
            for (navigator, _), queue in self._least_first.get(station, ()):
                if queue and (offer := self._offer(duty, station, navigator, queue)):
                    yield offer

    def _offer(self, duty: Duty, station: str, navigator: Navigator, queue: list[Aircraft]) -> _Offer | None:
        base, floor = self._site.stations.by_id[station], self._site.layers.floor
        there = trip(navigator, base, duty.work.origin, floor) if queue[0].spec.meets(duty.needs) else None
        if there is None or navigator.cruise < duty.speed:
            return None
        if there.stay < duty.minimum:
            onward = self._one_way(duty, navigator, there) if duty.land_at != station else None
            return _Offer(queue, onward, base) if onward else None
        back = None if duty.kind is Work.STAND else trip(navigator, base, duty.work.destination, floor)
        return _Offer(queue, replace(there, back=back.back) if back else there, base)

    def _one_way(self, duty: Duty, navigator: Navigator, there: Trip) -> Trip | None:
        """Work that is too far to come back from may be in reach on the way to the station that it names."""
        stations = self._site.stations
        if duty.land_at is None or not stations.free_pads(duty.land_at):
            return None
        end = trip(navigator, stations.by_id[duty.land_at], duty.work.destination, self._site.layers.floor)
        if end is None or (stay := there.stay + there.back - end.back) < duty.minimum:
            return None
        return replace(there, stay=stay, back=end.back)

    def _on_time(self, duty: Duty, offer: _Offer) -> list[Aircraft] | None:
        launch = duty.work.begins - offer.trip.out
        if 0 <= launch - self._now <= BOOK_AHEAD and (able := self._able(duty, offer, duty.work.duration)):
            return able
        if self._ready[offer.queue[0]] > launch - _LAST_CALL or launch - self._now <= _LAST_CALL:
            return None
        in_good_time = bisect_right(offer.queue, launch - BOOK_AHEAD, key=self._ready.__getitem__)
        self.take(offer.queue[max(0, in_good_time - 1)], duty)
        return []

    def _soonest(self, duty: Duty, offers: list[_Offer]) -> list[Aircraft] | None:
        """Nobody will be full in time. Part of a charge will do, once waiting for more would make it late."""
        best = min(offers, key=lambda offer: self._ready[offer.queue[0]] + offer.trip.out)
        arrives_full = self._ready[best.queue[0]] + best.trip.out
        for offer in sorted(offers, key=lambda offer: offer.trip.out):
            arrives = self._now + offer.trip.out
            due = duty.work.begins - arrives <= _LAST_CALL and arrives <= arrives_full
            able = self._able(duty, offer, duty.work.duration if duty.can_wait else duty.minimum) if due else []
            if able := [
                each
                for each in able
                if duty.can_wait or self._is_full(each, duty) or self._may_cut_short(each, offer.trip)
            ]:
                return able
            if due and duty.kind is Work.ROUND and (able := self._able(duty, offer, duty.work.duration)):
                return able
        if not self._will_do_part_charged(best, arrives_full - duty.work.begins):
            self.arrivals[duty.key] = arrives_full
        self.take(best.queue[0], duty)
        return None

    def _will_do_part_charged(self, offer: _Offer, early: float) -> bool:
        aircraft = offer.queue[0]
        station = self._site.stations.by_id[(aircraft.plan or aircraft).pad.station]
        if station.packs or early >= station.full_charge / 2:
            return False
        lacking = max(0.0, early) / (station.full_charge or 1.0) * aircraft.spec.airframe.endurance
        return offer.trip.extra_aircraft(lacking) <= _SLACK_SPENT * self.slack

    def _may_cut_short(self, aircraft: Aircraft, way: Trip) -> bool:
        """Short flights need a larger fleet, or they grow shorter still. So they must fit in its slack."""
        charges = [aircraft.charge, *self._part_charged.values()]
        extra = sum(way.extra_aircraft((1 - charge) * aircraft.spec.airframe.endurance) for charge in charges)
        return extra <= _SLACK_SPENT * self.slack

    def _able(self, duty: Duty, offer: _Offer, seconds: float) -> list[Aircraft]:
        """Those that could leave now, and are full or can work that long."""
        needed = offer.trip.out + seconds + offer.trip.back + offer.trip.toll

        def lasts(aircraft: Aircraft) -> bool:
            if aircraft.report.gauge_sags and (duty.can_wait or seconds < duty.work.duration):
                return False
            detour = pad_detour(aircraft.navigator, offer.station, aircraft.pad.at, duty.work.origin)
            kept = kept_for_the_tanker(aircraft, self._site, duty.work.destination) if duty.is_timed else 0.0
            return sure_flight(aircraft) >= needed + kept + (max(0.0, detour) if duty.kind is Work.STAND else 0.0)

        able = [
            each for each in offer.queue if each.can_launch(self._now) and (self._is_full(each, duty) or lasts(each))
        ]
        return sorted(able, key=lambda aircraft: (aircraft.id in duty.avoid, -aircraft.charge))[:_TRIED]
