"""Events that add to the fleet or the stations, or move one. Each is built on the site as it stands by then."""

from collections.abc import Iterable
from typing import Annotated

from msgspec.structs import replace
from pydantic import Field

from roost_mission import model
from roost_mission.layout import Ground
from roost_mission.mistakes import quoted, unknown
from roost_mission.model import Mission, Station
from roost_mission.schema import places
from roost_mission.schema.entry import optional, read_by
from roost_mission.schema.site import MOST_PADS, MOST_VEHICLES, FleetEntry, StationEntry
from roost_mission.schema.tasks import EventEntry
from roost_mission.schema.values import StationName
from roost_protocol.flight.vectors import XY, across

_ON_A_PAD = 5.0  # m


class MisfitError(ValueError):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.path = tuple(key.split("."))


class SiteEventEntry(EventEntry):
    def build_on(self, mission: Mission, temperature: float | None) -> model.SiteEvent:
        """Raises MisfitError."""
        raise NotImplementedError


class AddVehicleEntry(SiteEventEntry):
    builds = model.AddVehicles

    vehicle: Annotated[FleetEntry, read_by(FleetEntry.read)] = Field(description="An entry as in `fleet`")
    pad: Annotated[XY | None, read_by(optional(places.point))] = Field(
        default=None, description="Where it stands. If no pad is there, its station gets one"
    )

    def build_on(self, mission: Mission, temperature: float | None) -> model.AddVehicles:
        station, wanted = _station(mission, self.vehicle.station, "vehicle.station"), len(self.vehicle.ids)
        self._check_entry(mission)
        if self.pad and all(across(pad, self.pad) > _ON_A_PAD for pad in station.pads):
            _check_room(mission, [self.pad], "pad")
            station = replace(station, pads=(*station.pads, self.pad))
        based = _based_at(station, mission)
        if based + wanted > len(station.pads):
            cause = f"{quoted(station.id)} would have {len(station.pads)} pads for {based + wanted} aircraft"
            raise MisfitError("pad", f"{cause}; give the place of a new pad, or another station")
        vehicles = tuple(self.vehicle.build(based, temperature))
        if self.pad and wanted == 1:
            nearest = min(station.pads, key=lambda pad: across(pad, self.pad or pad))
            vehicles = (replace(vehicles[0], pad=station.pads.index(nearest)),)
        new, old = vehicles[0].airframe.tube, [each.airframe.tube for each in mission.vehicles]
        if new.horizontal > max(each.horizontal for each in old) or new.vertical > max(each.vertical for each in old):
            raise MisfitError("vehicle.accuracy", "the pads and the layers are spaced for more accurate aircraft")
        tanker = vehicles[0].tanker
        others = [each for each in mission.vehicles if each.tanker == tanker] or mission.vehicles
        if tanker and vehicles[0].airframe.speed < min(each.airframe.speed for each in others):
            raise MisfitError("vehicle.speed", f"the queue of {quoted(tanker)} is laid out for faster aircraft")
        return model.AddVehicles(vehicles, station, self.pad is not None and wanted == 1, at=self.at)

    def _check_entry(self, mission: Mission) -> None:
        used = {each.id for each in mission.all_vehicles} | {each.id for each in mission.tankers}
        used |= {each.id for each in mission.walkers}
        if taken := next((name for name in self.vehicle.ids if name in used), None):
            raise MisfitError("vehicle.id", f"the id {quoted(taken)} is already used")
        if len(mission.vehicles) + len(self.vehicle.ids) > MOST_VEHICLES:
            raise MisfitError("vehicle.count", f"expected at most {MOST_VEHICLES:,} aircraft in all")
        if self.vehicle.video:
            raise MisfitError("vehicle.video", "an address may hold a password, so only the mission's `fleet` has one")


class AddStationEntry(SiteEventEntry):
    builds = model.AddStation

    station: Annotated[StationEntry, read_by(StationEntry.read)] = Field(description="An entry as in `stations`")

    def build_on(self, mission: Mission, temperature: float | None) -> model.AddStation:
        entry, taken = self.station, _pads(mission.stations)
        if any(entry.id == each.id for each in mission.all_stations):
            raise MisfitError("station.id", f"the id {quoted(entry.id)} is already used by a station")
        if entry.dock:
            raise MisfitError("station.dock", "roost calls only the docks that the mission's `stations` name")
        if len(taken) + entry.pad_count > MOST_PADS:
            raise MisfitError("station.pads", f"expected at most {MOST_PADS:,} pads in all")
        ground = Ground(mission.airspace, mission.vehicles, taken)
        if obstacle := ground.clearance.obstacle(entry.at, 0.0):
            raise MisfitError("station.at", f"it is {obstacle}; expected a place where aircraft may fly")
        pads = ground.lay_out(entry.at, entry.pads) if isinstance(entry.pads, int) else entry.pads
        if len(pads) < entry.pad_count:
            raise MisfitError("station.pads", f"there is room for only {len(pads)} of {entry.pad_count} pads")
        _check_room(mission, pads, "station.pads")
        return model.AddStation(entry.build(pads), at=self.at)


class MoveStationEntry(SiteEventEntry):
    builds = model.MoveStation

    station: StationName
    to: places.Point = Field(description="Its new place. Its pads keep their layout")

    def build_on(self, mission: Mission, temperature: float | None) -> model.MoveStation:
        station = _station(mission, self.station, "station")
        east, north = self.to[0] - station.at[0], self.to[1] - station.at[1]
        pads = tuple((pad[0] + east, pad[1] + north) for pad in station.pads)
        _check_room(mission, pads, "to")
        return model.MoveStation(replace(station, at=self.to, pads=pads), at=self.at)


def _station(mission: Mission, name: str, key: str) -> Station:
    stations = {station.id: station for station in mission.stations}
    if name not in stations:
        raise MisfitError(key, unknown("station", name, stations))
    return stations[name]


def _pads(stations: Iterable[Station]) -> list[XY]:
    return [pad for station in stations for pad in station.pads]


def _based_at(station: Station, mission: Mission) -> int:
    """One that was released needs no pad."""
    turns = (event for event in mission.events if isinstance(event, model.Release | model.InService))
    is_gone = {event.vehicle: isinstance(event, model.Release) for event in turns}
    return sum(each.station == station.id and not is_gone.get(each.id) for each in mission.vehicles)


def _check_room(mission: Mission, pads: Iterable[XY], key: str) -> None:
    """Aircraft may be standing on any of the present pads, or coming down to them."""
    ground = Ground(mission.airspace, mission.vehicles, _pads(mission.stations))
    for pad in pads:
        if obstacle := ground.clearance.obstacle(pad, ground.margin):
            raise MisfitError(key, f"a pad would be {obstacle}; expected {ground.margin:g} m of free airspace round it")
        if not ground.has_room_for(pad):
            raise MisfitError(key, f"a pad would be within {ground.spacing:g} m of one that is there now")
