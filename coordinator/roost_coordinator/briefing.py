"""What an aircraft is told of the site."""

import math

from roost_coordinator.backstop import loosened
from roost_coordinator.fleet import Aircraft
from roost_coordinator.site import Site
from roost_protocol.messages import Briefing, OrderId


def brief(briefing_id: OrderId, aircraft: Aircraft, site: Site) -> Briefing:
    """An aircraft that turns home by itself takes the shortest way, so it need not know the hazards."""
    mission = site.mission
    has_terrain = mission.terrain is not None and aircraft.report.briefing[0] == briefing_id[0]
    return Briefing(
        briefing_id,
        mission.origin,
        aircraft.spec.airframe,
        aircraft.navigator.winds,
        site.zones.borders,
        loosened(mission.airspace.zones),
        site.layers.floor,
        None if has_terrain else mission.terrain,
        has_terrain,
        _return_height(site),
        mission.report_every,
    )


def _return_height(site: Site) -> float:
    if site.ground.is_flat:
        return 0.0
    lowest = min(site.ground.height(*pad) for station in site.mission.stations for pad in station.pads)
    return math.floor(site.ground.highest - lowest + site.layers.floor)
