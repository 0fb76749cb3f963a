"""Which aircraft in the air could take a duty without landing first."""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from operator import itemgetter

from roost_coordinator.kernel.duty import Duty, Rank
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.trips import flight_left, straight, straight_home
from roost_coordinator.kernel.stations.pads import Stations
from roost_protocol.flight.config import LAND_TIME
from roost_protocol.flight.vectors import ZERO

_WORTH_TURNING = 90.0  # s of work
_IN_HAND = 20.0  # s
_TRIED = 2


class Aloft:
    def __init__(
        self, now: float, fleet: Collection[Aircraft], busy: Mapping[Aircraft, Duty], stations: Stations
    ) -> None:
        self._now, self._fleet, self._busy, self._stations = now, fleet, busy, stations
        self._free_for: dict[Rank, list[tuple[float, Aircraft]]] = {}

    def pick(self, duty: Duty, kept_back: Mapping[Aircraft, Duty]) -> list[Aircraft]:
        """Idle ones first, then the nearest."""
        free = [
            aircraft
            for aircraft in self._worth_asking(duty)
            if aircraft not in kept_back or not _matters_more(kept_back[aircraft], duty)
        ]
        free.sort(key=lambda aircraft: (aircraft in self._busy, self.arrival(duty, aircraft)))
        return list(islice((each for each in free if self.can_turn_to(duty, each, eager=duty.can_wait)), _TRIED))

    def has_any_for(self, duty: Duty) -> bool:
        """If not, then `pick` finds none either."""
        return any(self._worth_asking(duty))

    def is_idle(self, aircraft: Aircraft) -> bool:
        return aircraft not in self._busy

    def is_about_to_launch_for_less(self, aircraft: Aircraft, duty: Duty) -> bool:
        current = self._busy.get(aircraft)
        return bool(aircraft.report.state == "ground" and current and current.yields_to(duty.rank))

    def can_turn_to(self, duty: Duty, aircraft: Aircraft, *, eager: bool) -> bool:
        """An eager one goes even if it must then wait, provided that it can do all the work."""
        current = self._busy.get(aircraft)
        if (current and not current.yields_to(duty.rank)) or not aircraft.spec.meets(duty.needs):
            return False
        flight = aircraft.flight
        if (
            flight is None
            or not aircraft.available
            or aircraft.report.state != "air"
            or not aircraft.takes_orders(self._now)
        ):
            return False
        if flight.route.use(self._now + _IN_HAND / 4) in (None, "land") or aircraft.navigator.cruise < duty.speed:
            return False
        arrives = self.arrival(duty, aircraft)
        due = arrives + _IN_HAND >= duty.work.begins
        if not due and (not eager or (current and not duty.can_wait)):
            return False
        seconds = _least_work(duty) if due else duty.work.duration
        left = self._now + flight_left(aircraft) - max(arrives, duty.work.begins) - seconds
        if duty.exclusive or left < LAND_TIME:
            return duty.exclusive
        last = duty.work.position(duty.work.begins + seconds)
        pad = self._stations.pad_near(aircraft, last, duty.land_at)
        return straight_home(last, pad.at, aircraft.navigator.cruise) <= left

    def will_be_free_for(self, duty: Duty, aircraft: Aircraft) -> bool:
        """Whether it can go straight on from the work that it is doing."""
        shift, plan = aircraft.shift, aircraft.plan
        if shift is None or plan is None or aircraft not in self._busy or not aircraft.in_touch(self._now):
            return False
        way = straight(plan.route.position(shift.ends), duty.work.origin, aircraft.navigator.cruise)
        return shift.ends + way <= duty.work.begins < self._now + flight_left(aircraft) - duty.work.duration

    def arrival(self, duty: Duty, aircraft: Aircraft) -> float:
        return self._now + straight(aircraft.report.position or ZERO, duty.work.origin, aircraft.navigator.cruise)

    def _worth_asking(self, duty: Duty) -> Iterator[Aircraft]:
        """Most have work that matters as much, or only the charge to get home, and are passed over unasked."""
        if (rank := duty.rank) not in self._free_for:
            flying = (each for each in self._fleet if each.flight and each.report.state == "air")
            free = (each for each in flying if each not in self._busy or self._busy[each].yields_to(rank))
            fullest_first = sorted(((flight_left(each), each) for each in free), key=itemgetter(0), reverse=True)
            self._free_for[rank] = fullest_first
        needed = max(0.0, duty.work.begins - self._now) + _least_work(duty) + LAND_TIME
        for left, aircraft in self._free_for[rank]:
            if left < needed and not duty.exclusive:
                return
            yield aircraft


def _least_work(duty: Duty) -> float:
    return min(duty.work.duration, max(duty.minimum, _WORTH_TURNING))


def _matters_more(later: Duty, duty: Duty) -> bool:
    """Work that cannot wait takes an aircraft that is only kept back, unless it is to be given up first."""
    return later.rank > duty.rank and (duty.can_wait or later.dispensable < duty.dispensable)
