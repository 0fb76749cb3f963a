"""What an aircraft is told of the site."""

import math

from roost_coordinator.kernel.backstop import loosened
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.site import Site
from roost_mission.model import Mission, Station
from roost_protocol.flight.terrain import Ground
from roost_protocol.links.messages import Briefing, OrderId


def brief(briefing_id: OrderId, aircraft: Aircraft, site: Site) -> Briefing:
    """An aircraft that turns home by itself takes the shortest way, so it need not know the hazards."""
    mission = site.mission
    has_terrain = mission.terrain is not None and aircraft.report.briefing[0] == briefing_id[0]
    charging = list(filter(_charges_on_pads, mission.stations))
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
        return_height(mission, site.ground, site.layers.floor),
        mission.report_every,
        mission.airspace.ceiling,
        min((station.full_charge for station in charging), default=None),
        max((station.setup for station in charging), default=0.0),
        tuple(each.at for each in mission.landing_sites),
        mission.airspace.separation,
        site.peer_keys.get(aircraft.id, b""),
        site.pads_near[aircraft.spec.station],
        site.strips,
    )


def return_height(mission: Mission, ground: Ground, floor: float) -> float:
    """Above home, from which the autopilot's own return clears the ground."""
    if ground.is_flat:
        return 0.0
    lowest = min(ground.height(*pad) for station in mission.stations for pad in station.pads)
    return math.floor(ground.highest - lowest + floor)


def _charges_on_pads(station: Station) -> bool:
    return station.service == "automatic" and station.packs is None
