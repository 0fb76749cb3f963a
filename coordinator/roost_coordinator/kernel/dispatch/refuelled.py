"""How dispatch counts on aircraft that take their fuel from a tanker."""

import math
from collections.abc import Collection, Iterable, Mapping

from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tanking import (
    charge_after_a_fill,
    dock_of,
    is_fresh,
    kept_for_the_tanker,
    last_chance,
)
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.flights.trips import flight_left, straight, straight_home, trip
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.vectors import ZERO

_WORTH_WAITING_FOR = 90.0  # s of work
_IN_HAND = 45.0  # s on the pad, beyond its setup
_LAST_MOMENT, _STAYS_ON, _OVERLAP = 12.0, 30.0, 3.0


def ready_times(now: float, site: Site, duties: Iterable[Duty], spared: Collection[Aircraft]) -> dict[Aircraft, float]:
    """Of those that can take timed work before a pad has charged them, since they have had a fill or will have one."""
    if not site.tankers or not any(duty.is_timed for duty in duties):
        return {}
    times = {}
    for aircraft, charged in site.stations.ready.items():
        if (dock := dock_of(aircraft, site)) is None or aircraft in spared:
            continue
        plan, ready = aircraft.plan, site.tankers[aircraft.spec.tanker or ""].fills.get(aircraft.id, math.inf)
        lands, charge = aircraft.landing(now, plan) if plan else (now, aircraft.charge)
        station = site.stations.by_id[(plan or aircraft).pad.station]
        if charge >= charge_after_a_fill(aircraft, dock) and (plan or not aircraft.awaits_ready):
            ready = min(ready, lands + station.setup if plan else max(now, aircraft.rests_until))
        if ready < charged:
            times[aircraft] = ready
    return times


def has_time_to_land(now: float, aircraft: Aircraft, duty: Duty, site: Site) -> bool:
    pad = (aircraft.plan or aircraft).pad
    station = site.stations.by_id[pad.station]
    way = trip(aircraft.navigator, station, duty.work.origin, site.layers.floor)
    home = straight_home(aircraft.report.position or ZERO, pad.at, aircraft.navigator.cruise)
    return way is not None and now + home + station.setup + _IN_HAND + way.out <= duty.work.begins


def is_in_time(now: float, aircraft: Aircraft, duty: Duty) -> bool:
    cruise = aircraft.navigator.cruise
    arrives = now + NOTICE + straight(aircraft.report.position or ZERO, duty.work.origin, cruise)
    return aircraft.spec.meets(duty.needs) and cruise >= duty.speed and arrives <= duty.work.begins


def can_be_spared(aircraft: Aircraft, duties: Iterable[Duty], site: Site) -> bool:
    """Whether those that its tanker has yet to fill will be in good time for all the timed work that is next."""
    if (dock := dock_of(aircraft, site)) is None:
        return False
    fills = sorted(at for name, at in site.tankers[aircraft.spec.tanker or ""].fills.items() if name != aircraft.id)
    coming = sorted((each for each in duties if each.is_timed and not each.tentative), key=lambda d: d.work.begins)
    cruise = aircraft.navigator.cruise
    return len(fills) >= len(coming) and all(
        not duty.needs and at + max(straight(p, duty.work.origin, cruise) for p in dock.places) <= duty.work.begins
        for at, duty in zip(fills, coming, strict=False)
    )


def straight_from_the_tanker(now: float, duty: Duty, idle: Iterable[Aircraft], site: Site) -> list[Aircraft]:
    """Those with a fill that can wait in the air for the duty, and would miss it if they landed first."""
    least = duty.work.duration / 2 if duty.kind is Work.ROUND else max(duty.minimum, _WORTH_WAITING_FOR)
    ends = duty.work.begins + min(least, duty.work.duration)
    last = duty.work.position(ends)

    def lasts(aircraft: Aircraft) -> bool:
        home = straight_home(last, (aircraft.plan or aircraft).pad.at, aircraft.navigator.cruise)
        return ends + home + kept_for_the_tanker(aircraft, site, last) <= now + flight_left(aircraft)

    return [
        aircraft
        for aircraft in idle
        if is_fresh(aircraft) and is_in_time(now, aircraft, duty)
        if not has_time_to_land(now, aircraft, duty, site) and lasts(aircraft)
    ]


def idle_with_a_tanker(now: float, fleet: Iterable[Aircraft], busy: Collection[Aircraft]) -> list[Aircraft]:
    return [
        aircraft
        for aircraft in fleet
        if aircraft.spec.tanker and aircraft not in busy and aircraft.report.state == "air"
        if aircraft.available and aircraft.takes_orders(now)
        if aircraft.flight and aircraft.flight.route.use(now + 2 * NOTICE) not in (None, "land")
    ]


def needed_until(
    now: float, aircraft: Aircraft, busy: Mapping[Aircraft, Duty], duties: Iterable[Duty], site: Site
) -> float:
    """One whose relief is late stays on, with the fuel that it saved.

    It still leaves in time for the tanker, unless it can see the work to its end. A fleet that spent that fuel would
    be left waiting for its pads, one aircraft after another, and never catch up.
    """
    shift = aircraft.shift
    if shift is None or not aircraft.spec.tanker or shift.ends > now + _LAST_MOMENT:
        return -math.inf
    if shift.duty.slides or not shift.duty.is_timed:
        return -math.inf
    part, here = shift.duty.key[:2], shift.duty.work.position(shift.ends)
    others = (other.shift for other, duty in busy.items() if duty.key[:2] == part)
    relieved = min((each.begins for each in others if each and each.ends > shift.ends), default=math.inf)
    if relieved <= shift.ends:
        return -math.inf
    until = min(relieved + _OVERLAP, shift.ends + _STAYS_ON)
    home = straight_home(here, (aircraft.plan or aircraft).pad.at, aircraft.navigator.cruise)
    if max(duty.work.ends for duty in duties if duty.key[:2] == part) + home <= now + flight_left(aircraft):
        return until
    return min(until, last_chance(now, aircraft, here, site))
