"""How soon each aircraft could be at a place, from its pad or from the air, with the charge to stay and get home."""

import math
from collections.abc import Iterable, Iterator, Mapping
from operator import attrgetter
from typing import NamedTuple

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.flights.trips import flight_left, pad_detour, sure_flight, trip
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.pacing import braking

_DOCK_OPENS = 30.0  # s


class Arrival(NamedTuple):
    seconds: float  # from now, until it is at rest there
    aircraft: Aircraft


def from_pads(
    now: float, duty: Duty, fleet: Iterable[Aircraft], claims: Mapping[Aircraft, Duty], site: Site
) -> Iterator[Arrival]:
    """Of those that more important work has not claimed."""
    stations, goal = site.stations, duty.work.origin
    for aircraft in fleet:
        is_claimed = aircraft in claims and claims[aircraft].rank > duty.rank
        if is_claimed or aircraft not in stations.ready or not aircraft.can_launch(now):
            continue
        station = stations.by_id[aircraft.pad.station]
        way = aircraft.spec.meets(duty.needs) and trip(aircraft.navigator, station, goal, site.layers.floor)
        if way:
            detour = pad_detour(aircraft.navigator, station, aircraft.pad.at, goal)
            stay = duty.work.duration if aircraft.report.gauge_sags and not aircraft.is_full else duty.minimum
            if sure_flight(aircraft) >= way.out + stay + way.back + way.toll + max(0.0, detour):
                shut = 0.0 if stations.docks.is_open(station.id) else _DOCK_OPENS
                yield Arrival(NOTICE + shut + way.out + detour / 2, aircraft)


def from_the_air(now: float, duty: Duty, fleet: Iterable[Aircraft], site: Site) -> Iterator[Arrival]:
    """Of those that have no work, or work that gives way to this."""
    for aircraft in fleet:
        shift = aircraft.shift
        is_busy = shift and shift.ends > now + NOTICE and not shift.duty.yields_to(duty.rank)
        is_free = not is_busy and aircraft.available and aircraft.spec.meets(duty.needs)
        if is_free and aircraft.takes_orders(now) and (seconds := _turning(now, aircraft, duty, site)) < math.inf:
            yield Arrival(seconds, aircraft)


def soonest_first(
    now: float, duty: Duty, fleet: Iterable[Aircraft], claims: Mapping[Aircraft, Duty], site: Site
) -> list[Arrival]:
    found = [*from_pads(now, duty, fleet, claims, site), *from_the_air(now, duty, fleet, site)]
    return sorted(found, key=attrgetter("seconds"))


def to_keep_back(now: float, duty: Duty, arrivals: Iterable[Arrival]) -> list[Aircraft]:
    """The emptiest that would be in time, since that one has to stay and charge in any case."""
    allowed = duty.work.begins - now
    best = sorted(arrivals, key=lambda each: (max(each.seconds, allowed), each.aircraft.charge))
    return [each.aircraft for each in best[:1]]


def _turning(now: float, aircraft: Aircraft, duty: Duty, site: Site) -> float:
    flight, navigator, goal = aircraft.flight, aircraft.navigator, duty.work.origin
    branch = now + NOTICE - aircraft.report.late
    if flight is None or aircraft.report.state != "air" or flight.route.use(branch) in (None, "launch", "land"):
        return math.inf
    stop, height = (
        braking(flight.route.position(branch), flight.route.velocity(branch)),
        max(goal[2], site.layers.floor),
    )
    way = navigator.transit(stop.destination, goal, height)
    home = navigator.home(goal, site.stations.pad_near(aircraft, goal).at, height)
    if way is None or home is None:
        return math.inf
    needed = NOTICE + stop.duration + navigator.cost(way) + duty.minimum + navigator.cost(home)
    return NOTICE + stop.duration + way.duration if needed <= flight_left(aircraft) else math.inf
