"""The parts of the coordinator that all planning consults."""

import heapq
import math
from collections.abc import Collection, Mapping, Sequence
from functools import partial

import shapely
from msgspec.structs import replace

from roost_coordinator.kernel.airspace.layers import Layers, tubes_of
from roost_coordinator.kernel.airspace.ledger import Ledger, Pad
from roost_coordinator.kernel.airspace.standing import StandingSpots
from roost_coordinator.kernel.airspace.streets import streets_among
from roost_coordinator.kernel.airspace.tankers import TankerTrack
from roost_coordinator.kernel.airspace.traffic import Traffic
from roost_coordinator.kernel.notices import NoticeBoard, Topic
from roost_coordinator.kernel.stations.pads import Stations
from roost_mission.changes import after
from roost_mission.conditions import changed, is_too_windy, winds_of
from roost_mission.model import Conditions, Lift, Mission, NewEndurance, NewHazard, NewKeepOut, SiteEvent
from roost_mission.service import TANKER_TUBE
from roost_protocol.flight.config import LAND_HEIGHT, Airframe
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.paths import roadmap
from roost_protocol.flight.zones import SKY, Ring, Slab, Zones

_PADS_TOLD = 64  # to an agent, whose briefing may cross a slow link


class Site:
    def __init__(self, mission: Mission) -> None:
        self.mission = self._stated = mission  # the first is as events have changed it
        self.layers = Layers(mission)
        self.ground = ground_of(mission.terrain)
        tubes = self.layers.tubes | {tanker.id: TANKER_TUBE for tanker in mission.tankers}
        self.ledger = Ledger(tubes, mission.airspace.separation, self.ground)
        self.stations = Stations(mission.stations, self.ledger)
        self.tankers = {tanker.id: TankerTrack(tanker) for tanker in mission.tankers}
        longest_flight = max(vehicle.airframe.endurance for vehicle in mission.vehicles)
        self.traffic = [Traffic(track, self.ledger, longest_flight) for track in self.tankers.values()]
        self._lay_streets()
        self.standing = StandingSpots(self.layers)
        self.notices = NoticeBoard()
        self.version = 0  # of all that a briefing tells
        self.peer_keys: Mapping[str, bytes] = {}  # by vehicle, and wrapped
        self.strips: tuple[tuple[str, Ring], ...] = ()  # the keep-outs that are for crewed aircraft, after their names
        self.priorities: dict[str, int] = {}  # of the tasks whose own an event has replaced
        self.has_changed = False  # in its fleet or its stations
        self.lid: float | None = None  # above which the whole sky is closed
        self._endurance = 1.0  # the share of the stated one that the whole fleet was last given
        self._fixed_zones = _over_known_ground(mission)
        self._pop_ups: list[NewKeepOut | NewHazard] = []
        self._map_zones()

    def navigator(self, airframe: Airframe) -> Navigator:
        if airframe not in self._navigators:
            self._navigators[airframe] = Navigator(
                airframe, winds_of(self.mission), self.zones, self.ground, self.streets
            )
        return self._navigators[airframe]

    def lasting_navigator(self, airframe: Airframe) -> Navigator:
        """As it will be once the zones that end have ended."""
        return Navigator(airframe, winds_of(self.mission), self.lasting_zones, self.ground, self.streets)

    def share(self, peer_keys: Mapping[str, bytes]) -> None:
        self.peer_keys = peer_keys
        self.version += 1

    def add_zone(self, event: NewKeepOut | NewHazard, instead_of: NewKeepOut | None = None) -> None:
        self._pop_ups = [*(each for each in self._pop_ups if each is not instead_of), event]
        self._map_zones()

    def rezone(self, event: NewKeepOut | NewHazard | Lift) -> None:
        kept = (zone for zone in self._pop_ups if zone is not event and (zone.id is None or zone.id != event.id))
        self._pop_ups = [*kept] if isinstance(event, Lift) else [*kept, event]
        self._map_zones()

    def rebuild(self, event: SiteEvent) -> None:
        known = len(self.mission.vehicles)
        self.mission, self._stated, self.has_changed = after(self.mission, event), after(self._stated, event), True
        for vehicle in self.mission.vehicles[known:]:
            self.mission = changed(self.mission, NewEndurance(self._endurance, vehicle.id, at=event.at), self._stated)
            for traffic in self.traffic:
                traffic.allow_for(vehicle.airframe.endurance)
        self.ledger.admit(tubes_of(self.mission, self.ground))
        self.stations.place(event.placed)
        self._lay_streets()
        self._map_zones()

    def change(self, event: Conditions) -> None:
        if isinstance(event, NewEndurance) and event.vehicle is None:
            self._endurance = event.factor
        was_too_windy, self.mission = is_too_windy(self.mission), changed(self.mission, event, self._stated)
        if is_too_windy(self.mission) and not was_too_windy:
            self.notices.post(Topic.WIND_STATED)
        self._map_zones()

    def start_at(self, unix_time: float) -> None:
        self.mission = self.mission.started_at(unix_time)

    def close_sky(self, above: float | None) -> None:
        if above != self.lid:
            self.lid = above
            self.layers.close_above(math.inf if above is None else above)
            self._map_zones()

    def seen_from(self, height: float) -> tuple[Zones, Zones]:
        """The zones, and the lasting ones, of work at that height."""
        if height not in self._seen_from:
            low, high = height - self.layers.tube.vertical, height + self.layers.tube.vertical
            self._seen_from[height] = self.zones.between(low, high), self.lasting_zones.between(low, high)
        return self._seen_from[height]

    def forget_former_pads(self) -> None:
        """Once no aircraft holds any, agents need no longer keep away from the air above them."""
        if self._former_told and all(self.ledger.is_open_to("", pad) for pad in self._former_told):
            self._tell_of_pads(())
            self.version += 1

    def expire_zones(self, now: float) -> None:
        if any(event.ends <= now for event in self._pop_ups):
            self._pop_ups = [event for event in self._pop_ups if event.ends > now]
            self._map_zones()

    def _lay_streets(self) -> None:
        stations = self.mission.stations
        pads = [pad for station in stations for pad in station.pads] + sorted(pad.at for pad in self.stations.former)
        self.streets = streets_among(frozenset(pads), self.layers.tube.horizontal)
        self._tell_of_pads(self.stations.former)

    def _tell_of_pads(self, former: Collection[Pad]) -> None:
        stations, self._former_told = self.mission.stations, set(former)
        pads = [pad for station in stations for pad in station.pads] + sorted(pad.at for pad in former)
        self.pads_near = {
            station.id: tuple(heapq.nsmallest(_PADS_TOLD, pads, key=partial(math.dist, station.at)))
            for station in stations
        }

    def _map_zones(self) -> None:
        fixed, closures = self._fixed_zones, [each for each in self._pop_ups if isinstance(each, NewKeepOut)]
        hazards = tuple(event.zone for event in self._pop_ups if isinstance(event, NewHazard))
        lasting = [event for event in closures if event.ends >= (self.mission.duration or math.inf)]
        zones, sky = _closed(fixed, closures), () if self.lid is None else (Slab(None, self.lid, SKY),)
        self.zones = replace(zones, hazards=fixed.hazards + hazards, slabs=zones.slabs + sky)
        self.lasting_zones = _closed(fixed, lasting)  # without those that will reopen
        self.closures = self.zones.borders if self.zones.borders != self.lasting_zones.borders else None
        self.roadmap = roadmap(self.zones, self.layers.tube.horizontal)  # for the aircraft that needs the most room
        tube = self.layers.tube
        self.stations.close_pads(roadmap(self.zones.between(0.0, LAND_HEIGHT + 2 * tube.vertical), tube.horizontal))
        self.version += 1
        self._seen_from: dict[float, tuple[Zones, Zones]] = {}
        self._navigators: dict[Airframe, Navigator] = {}


def _closed(zones: Zones, closures: Sequence[NewKeepOut]) -> Zones:
    whole = sorted((event for event in closures if event.slab is None), key=lambda event: event.lasts is not None)
    return replace(
        zones,
        keep_outs=zones.keep_outs + tuple(event.zone for event in whole),
        slabs=tuple(event.slab for event in closures if event.slab),
        until=tuple(event.ends for event in whole if event.lasts is not None),
    )


def _over_known_ground(mission: Mission) -> Zones:
    """With the fence drawn in to the edge of the terrain."""
    zones, terrain = mission.airspace.zones, mission.terrain
    if terrain is None:
        return zones
    known = shapely.box(*terrain.corner, *terrain.far_corner)
    parts = shapely.get_parts(known & shapely.Polygon(zones.fence) if zones.fence else known)
    inside = min((part for part in parts if part.area), key=shapely.Point(mission.stations[0].at).distance)
    return replace(zones, fence=tuple(shapely.orient_polygons(inside).exterior.coords[:-1]))
