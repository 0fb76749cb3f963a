"""Which stations must have their docks open."""

from collections.abc import Collection, Iterator, Mapping

from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.trips import trip
from roost_coordinator.kernel.site import Site
from roost_coordinator.kernel.stations.docks import OPEN_AHEAD


def in_use(now: float, fleet: Collection[Aircraft], claims: Mapping[Aircraft, Duty], site: Site) -> Iterator[str]:
    stations, needs_refuge = site.stations, False
    for aircraft in fleet:
        flights = [flight for flight in (aircraft.flight, aircraft.proposed) if flight]
        yield from (flight.pad.station for flight in flights)
        if any(flight.order.other_pads for flight in flights):
            yield from (pad.station for pad in site.ledger.pads(aircraft.id))
        needs_refuge |= any(stations.is_closed(flight.pad) for flight in flights)
        if flights and (leaves := flights[0].route).use(max(now, leaves.begins)) == "launch":
            yield aircraft.pad.station
        is_flown_by_hand = not flights and aircraft.may_be_aloft(now)
        if is_flown_by_hand or aircraft.swap_due is not None:
            yield aircraft.pad.station
        if (duty := claims.get(aircraft)) and not flights and _is_due(now, aircraft, duty, site):
            yield aircraft.pad.station
            yield duty.land_at or aircraft.pad.station
    for name, pads in stations.pads.items() if needs_refuge else ():
        if any(site.ledger.is_open_to("", pad) for pad in pads):
            yield name


def _is_due(now: float, aircraft: Aircraft, duty: Duty, site: Site) -> bool:
    way = trip(aircraft.navigator, site.stations.by_id[aircraft.pad.station], duty.work.origin, site.layers.floor)
    launch = max(duty.work.begins - (way.out if way else 0.0), site.stations.ready.get(aircraft, now))
    at_once = duty.kind is Work.CALL or (duty.kind is Work.HOP and not duty.tentative)
    return at_once or launch <= now + OPEN_AHEAD
