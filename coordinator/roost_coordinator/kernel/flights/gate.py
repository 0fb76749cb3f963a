"""The one test that every order passes before it exists. It changes nothing, and trusts no planner."""

from msgspec import Struct

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.trips import above_reserve
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import across

_ROUNDING = 1e-3


class Request(Struct, frozen=True):
    route: Route
    pad: Pad  # to be held for it
    branch: float
    settled: float  # up to this time the route is flown whatever the answer, so a clash there is no reason to refuse
    evades: bool = False  # it may spend half of the reserve
    exposed: bool = False  # it may pass where another could be stopped, since no other way was found
    lands_away: bool = False  # from its pad, by the operator's word or since no pad can be reached


def objection(now: float, request: Request, aircraft: Aircraft, site: Site) -> str | None:
    """The first of energy, zones, terrain, airspace and pad that the request fails on."""
    route, navigator, ledger, report = request.route, aircraft.navigator, site.ledger, aircraft.report
    left = above_reserve(aircraft, evades=request.evades)
    if navigator.cost_from(route, now) > left + _ROUNDING:
        return "energy"
    if not navigator.admits(route, request.branch, is_aloft=report.state == "air"):
        return "zones"
    new = route.since(request.settled)
    heights = [leg.to[2] for leg in new.legs if leg.use != "land"]
    if min(heights, default=1.0) <= 0 or max(heights, default=0.0) > max(site.layers.top, new.origin[2]) + _ROUNDING:
        return "terrain"
    if ledger.conflict(aircraft.id, new) is not None or (not request.exposed and ledger.exposure(aircraft.id, new)):
        return "airspace"
    is_on_it = request.lands_away or across(route.destination, request.pad.at) < _ROUNDING
    if not (is_on_it and route.legs[-1].use == "land" and ledger.is_open_to(aircraft.id, request.pad)):
        return "pad"
    return None
