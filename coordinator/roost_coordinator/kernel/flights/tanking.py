"""What it takes to refuel at a tanker in place of a pad. These are estimates: every route still ends on a pad."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from statistics import fmean
from typing import NamedTuple

from msgspec.structs import replace

from roost_coordinator.kernel.airspace.tankers import Dock
from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.trips import Trip, flight_left, straight, straight_home, trip
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.energy import GAUGE_STEP
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.vectors import XY, Vec, raised

MANOEUVRING = 20.0  # s more than the straight way, to or from a formation

_SHORTEST_STAY = 90.0
_CLEARLY_BETTER = 0.8  # of the spare aircraft that the pad would take
_FRESH = 0.75  # of the usable charge
_WAITED = 60.0  # s that a filled aircraft may lose on its way to a pad, beyond the straight way
_GRID = 20.0  # m to which a place is rounded, so that work which moves is not estimated anew each second


class Saving(NamedTuple):
    """Work ends early, so that the aircraft could queue at its tanker, get nothing, and still land."""

    seconds_at: Callable[[Vec], float]  # of flight, beyond the way home from that point
    not_before: float


def dock_of(aircraft: Aircraft, site: Site) -> Dock | None:
    return site.tankers[aircraft.spec.tanker].dock if aircraft.spec.tanker else None


def is_fresh(aircraft: Aircraft) -> bool:
    """A fill would add too little."""
    reserve = aircraft.spec.airframe.reserve
    return aircraft.charge >= reserve + _FRESH * (1 - reserve)


def charge_after_a_fill(aircraft: Aircraft, dock: Dock) -> float:
    """The least with which it is then back on its pad."""
    seconds = _longest_way_home(aircraft.navigator.cruise, dock, (aircraft.plan or aircraft).pad.at) + _WAITED
    return 1 - seconds / aircraft.spec.airframe.endurance


def trip_by_tanker(aircraft: Aircraft, point: Vec, site: Site) -> Trip | None:
    """If the tanker keeps an aircraft at the point with fewer spares than its pad does."""
    if (dock := dock_of(aircraft, site)) is None or dock.height > site.layers.lid:
        return None
    station = site.stations.by_id[(aircraft.plan or aircraft).pad.station]
    by_pad = trip(aircraft.navigator, station, point, site.layers.floor)
    near = round(point[0] / _GRID) * _GRID, round(point[1] / _GRID) * _GRID, round(point[2])
    if by_pad is None:
        return None
    to_pad, from_dock, away = _ways(aircraft.navigator, dock, station.pads[0], near)
    kept = max(0.0, to_pad + dock.joining + dock.turn - by_pad.back)
    waits = dock.turn  # in the air, since the next aircraft wants the dock before the work is due
    stay = by_pad.stay - kept - max(0.0, from_dock - by_pad.out) - waits
    away, travel = away + dock.turn, by_pad.out + by_pad.back
    if stay < _SHORTEST_STAY or away / stay > _CLEARLY_BETTER * (travel + by_pad.recharge) / by_pad.stay:
        return None
    return replace(by_pad, stay=stay, recharge=max(0.0, away - travel), kept=kept, by_tanker=True)


def kept_for_the_tanker(aircraft: Aircraft, site: Site, point: Vec) -> float:
    way = trip_by_tanker(aircraft, point, site)
    return way.kept if way else 0.0


def last_chance(now: float, aircraft: Aircraft, here: Vec, site: Site) -> float:
    """The latest time to leave for the tanker, if the dock is free."""
    if (dock := dock_of(aircraft, site)) is None:
        return math.inf
    track, pad = site.tankers[aircraft.spec.tanker or ""], (aircraft.plan or aircraft).pad.at
    doubt, cruise = 2 * GAUGE_STEP * aircraft.spec.airframe.endurance, aircraft.navigator.cruise
    leaves = arrives = now
    for _ in range(4):
        place = raised(track.position(arrives), dock.height)
        arrives = now + flight_left(aircraft) - doubt - straight_home(place, pad, cruise) - dock.joining
        leaves = arrives - straight(here, place, cruise) - MANOEUVRING
    return leaves


def saving_for(now: float, aircraft: Aircraft, duty: Duty, site: Site, not_before: float) -> Saving | None:
    """A round is cut to the measure of a full aircraft already."""
    name = aircraft.spec.tanker
    if name is None or not duty.is_timed or site.tankers[name].trouble(now):
        return None
    if duty.kind is Work.ROUND and aircraft.flight is None and aircraft.is_full:
        return None
    return Saving(partial(kept_for_the_tanker, aircraft, site), not_before)


@lru_cache(maxsize=4096)
def _longest_way_home(cruise: float, dock: Dock, pad: XY) -> float:
    return max(straight_home(place, pad, cruise) for place in dock.places)


@lru_cache(maxsize=16384)
def _ways(navigator: Navigator, dock: Dock, pad: XY, point: Vec) -> tuple[float, float, float]:
    """Seconds to the pad by way of the dock, and from the dock, at its worst; then there and back, on average."""
    cruise = navigator.cruise
    worst = max(dock.places, key=lambda place: straight(point, place, cruise) + straight_home(place, pad, cruise))
    there, home = navigator.transit(point, worst, worst[2]), navigator.home(worst, pad, worst[2])
    detour = max(0.0, navigator.cost(there) - straight(point, worst, cruise)) if there else 0.0
    to_pad = straight(point, worst, cruise) + (navigator.cost(home) if home else straight_home(worst, pad, cruise))
    from_dock = max(straight(place, point, cruise) for place in dock.places)
    away = fmean(straight(point, place, cruise) + straight(place, point, cruise) for place in dock.places)
    return to_pad + detour, from_dock + detour, away + detour
