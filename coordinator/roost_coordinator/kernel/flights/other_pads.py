"""Which pads are held for a flight besides the one that it ends on.

With no link, an aircraft could otherwise only fly on, even if its drain rose just as it passed another station.
"""

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.duty import Shift, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.records import Flight
from roost_coordinator.kernel.flights.gate import Request
from roost_coordinator.kernel.flights.trips import flight_left, straight_home
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.vectors import across, between, raised
from roost_protocol.links.plausibility import MOST_OTHER_PADS

_FAR = 0.5  # of the flight that it has left
_LEFT_FREE = 2  # at a station that has fewer pads than the fleet has aircraft
_LOOKS_A_LEG = 4
_SHORT = 30.0  # s for which it could still wait


def other_pads(now: float, aircraft: Aircraft, request: Request, shift: Shift | None, site: Site) -> list[Pad]:
    """One at each other station that is the nearest for a part of the route, if that can spare one."""
    stations, goal = site.stations, request.pad
    if len(stations.by_id) == 1:
        return []
    held = {pad.station: pad for pad in site.ledger.pads(aircraft.id) if not stations.is_closed(pad)}
    pads = []
    for name in _passed(now, request, site):
        if name == goal.station or stations.by_id[name].dock:
            continue
        free = stations.free_pads(name)
        if stations.is_unrecorded or len(free) > _LEFT_FREE or len(stations.pads[name]) >= len(site.mission.vehicles):
            pads += [held[name]] if name in held else free[-1:]
    behind = _way_back(aircraft, goal, shift, site)
    return list(dict.fromkeys([*behind, *pads]))[:MOST_OTHER_PADS]


def nearer_pad(aircraft: Aircraft, flight: Flight, site: Site) -> Pad | None:
    """For one that is short of charge and can take no order. It may have a station's last free pad."""
    report, stations = aircraft.report, site.stations
    if report.position is None or report.wait > _SHORT or not (report.escape or report.state == "pilot"):
        return None
    name = stations.nearest_first(report.position)[0]
    at_station = (pad for pad in site.ledger.pads(aircraft.id) if pad.station == name)
    held, here = [pad for pad in at_station if not stations.is_closed_on_the_ground(pad)], report.position
    if stations.by_id[name].dock or any(pad == flight.pad or pad.at in flight.order.other_pads for pad in held):
        return None
    return min(held or stations.free_pads(name), key=lambda pad: across(pad.at, here), default=None)


def _passed(now: float, request: Request, site: Site) -> list[str]:
    """Stations, in the order in which they become the nearest."""
    stations = site.mission.stations
    points = (
        between(start, leg.to, n / _LOOKS_A_LEG)
        for start, _, leg in request.route.since(now).spans()
        for n in range(_LOOKS_A_LEG if across(start, leg.to) else 1)
    )
    return list(dict.fromkeys(min(stations, key=lambda each: across(each.at, point)).id for point in points))


def _way_back(aircraft: Aircraft, goal: Pad, shift: Shift | None, site: Site) -> list[Pad]:
    """One that is bound for a distant station keeps the pad that it leaves, however few there are."""
    old = aircraft.flight
    behind = old.pad if old and shift and shift.duty.kind is Work.HOP and old.pad != goal else aircraft.pad
    is_held = behind in site.ledger.pads(aircraft.id) and not site.stations.is_closed(behind)
    if behind.station == goal.station or not is_held:
        return []
    if old and behind.at in old.order.other_pads:
        return [behind]
    if old and not (shift and shift.duty.kind is Work.HOP):
        return []
    here = aircraft.report.position or raised(behind.at, 0.0)
    return [behind] if straight_home(here, goal.at, aircraft.navigator.cruise) > _FAR * flight_left(aircraft) else []
