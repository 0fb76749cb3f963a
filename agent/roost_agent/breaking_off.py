"""Whether to break off the autopilot's blind landing for a crewed aircraft, once the position is back."""

from roost_agent.clearance import STANDS, Forecast, intrusion
from roost_agent.guidance import WARNING
from roost_agent.homing import Charge, Departure, Homing
from roost_agent.refuges import Refuges
from roost_agent.site import Site
from roost_protocol.flight.config import BLIND_DESCENTS, SLOW_BELOW, TOUCHDOWN
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import ZERO, Vec, flat, raised
from roost_protocol.links.messages import Order

_SLOWEST_DESCENT = min(rate for _, rate in BLIND_DESCENTS.values())
_TO_REGAIN = 2.0  # s
_LAST_DROP = 30.0  # s before it is empty, by when it must be on its pad
_WELL_ASIDE = 0.4  # of the room that is kept from traffic; any nearer, the ground is the safer place
_WORTH_IT = 0.5  # of the landing's intrusion


def is_worth_it(forecast: Forecast, site: Site, order: Order, homing: Homing, here: Vec, charge: Charge) -> bool:
    """Only if the landing comes too near, and it can get well aside in time, and then home."""
    if not (if_it_lands := intrusion(forecast.gaps(_way_down(here)))):
        return False
    if (home := homing.escape(site, Departure(forecast.t, here), charge)) is None:
        return False
    navigator = site.navigator
    usual = navigator.home(here, flat(home.destination), max(here[2], site.briefing.floor))
    for_wind = max(0.0, navigator.cost(usual or home) - navigator.cost(home))  # which a dash does not allow for
    last = charge.until_empty - _LAST_DROP - for_wind
    refuge = Refuges(forecast, site, order, homing.pads, home, ZERO).best(charge.left, last)
    ways = (Route(here, 0.0).held(wait).then(way) for wait, way in ((WARNING, home), (_TO_REGAIN, refuge)) if way)
    gaps = (forecast.gaps(way) for way in ways if navigator.cost(way) <= last)
    return any(each.min() >= _WELL_ASIDE and intrusion(each) < _WORTH_IT * if_it_lands for each in gaps)


def _way_down(here: Vec) -> Route:
    slow = min(here[2], SLOW_BELOW)
    way = Route(here, 0.0).to(raised(here, slow), (here[2] - slow) / _SLOWEST_DESCENT)
    return way.to(raised(here, 0.0), way.ends + slow / TOUCHDOWN + STANDS)
