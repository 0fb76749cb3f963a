"""The parts of the coordinator that all planning consults."""

import shapely
from msgspec.structs import replace

from roost_coordinator.layers import Layers
from roost_coordinator.ledger import Ledger
from roost_coordinator.standing import StandingSpots
from roost_coordinator.stations import Stations
from roost_coordinator.tankers import TankerTrack
from roost_coordinator.traffic import Traffic
from roost_mission.model import Mission, NewHazard, NewKeepOut
from roost_mission.service import TANKER_TUBE
from roost_protocol.config import Airframe
from roost_protocol.navigator import Navigator
from roost_protocol.paths import roadmap
from roost_protocol.terrain import ground_of
from roost_protocol.zones import Zones


class Site:
    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.layers = Layers(mission)
        self.ground = ground_of(mission.terrain)
        tubes = self.layers.tubes | {tanker.id: TANKER_TUBE for tanker in mission.tankers}
        self.ledger = Ledger(tubes, mission.airspace.separation, self.ground)
        self.stations = Stations(mission.stations, self.ledger)
        self.tankers = {tanker.id: TankerTrack(tanker) for tanker in mission.tankers}
        longest_flight = max(vehicle.airframe.endurance for vehicle in mission.vehicles)
        self.traffic = [Traffic(track, self.ledger, longest_flight) for track in self.tankers.values()]
        self.standing = StandingSpots(self.layers)
        self.notices: list[str] = []  # for the operator
        self.zones_version = 0
        self._fixed_zones = _over_known_ground(mission)
        self._pop_ups: list[NewKeepOut | NewHazard] = []
        self._map_zones()

    def navigator(self, airframe: Airframe) -> Navigator:
        if airframe not in self._navigators:
            self._navigators[airframe] = Navigator(airframe, self.mission.wind_limit, self.zones, self.ground)
        return self._navigators[airframe]

    def add_zone(self, event: NewKeepOut | NewHazard) -> None:
        self._pop_ups.append(event)
        self._map_zones()

    def expire_zones(self, now: float) -> None:
        if any(event.ends <= now for event in self._pop_ups):
            self._pop_ups = [event for event in self._pop_ups if event.ends > now]
            self._map_zones()

    def _map_zones(self) -> None:
        fixed, closures = self._fixed_zones, [each for each in self._pop_ups if isinstance(each, NewKeepOut)]
        hazards = tuple(event.zone for event in self._pop_ups if isinstance(event, NewHazard))
        lasting = tuple(event.zone for event in closures if event.ends >= (self.mission.duration or float("inf")))
        self.zones = replace(
            fixed, keep_outs=fixed.keep_outs + tuple(event.zone for event in closures), hazards=fixed.hazards + hazards
        )
        self.lasting_zones = replace(fixed, keep_outs=fixed.keep_outs + lasting)  # without those that will reopen
        self.roadmap = roadmap(self.zones, self.layers.tube.horizontal)  # for the aircraft that needs the most room
        self.stations.close_pads(self.roadmap)
        self.zones_version += 1
        self._navigators: dict[Airframe, Navigator] = {}


def _over_known_ground(mission: Mission) -> Zones:
    """With the fence drawn in to the edge of the terrain."""
    zones, terrain = mission.airspace.zones, mission.terrain
    if terrain is None:
        return zones
    known = shapely.box(*terrain.corner, *terrain.far_corner)
    parts = shapely.get_parts(known & shapely.Polygon(zones.fence) if zones.fence else known)
    inside = min((part for part in parts if part.area), key=shapely.Point(mission.stations[0].at).distance)
    return replace(zones, fence=tuple(shapely.orient_polygons(inside).exterior.coords[:-1]))
