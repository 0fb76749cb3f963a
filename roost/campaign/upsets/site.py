"""Upsets that change the fleet or the stations for good. A run has at most one."""

from collections.abc import Iterator, Sequence

from roost.campaign.upsets.occasion import Occasion, Upset, Written, point
from roost_mission.layout import Ground, more_pads
from roost_mission.model import NewKeepOut, SiteEvent, Station, zones_of
from roost_protocol.flight.vectors import XY, across

_CLEAR_OF_ZONES = 50.0  # m
_STEP = 30.0, 120.0  # m by which a station moves, or a new one is from an old one
_PLACES_TRIED = 8


def _newcomer(occasion: Occasion) -> Iterator[Written]:
    mission = occasion.mission
    like = occasion.random.choice(mission.vehicles)
    home = next(station for station in mission.stations if station.id == like.station)
    pad, airframe = more_pads(mission, home, len(home.pads) + 1)[-1], like.airframe
    if occasion.has(SiteEvent) or pad in home.pads or not _stay_open(occasion, [pad]):
        return
    entry: Written = {"id": "newcomer", "station": home.id, "firmware": like.firmware, "speed": airframe.speed}
    entry |= {"endurance": airframe.endurance, "reserve": airframe.reserve}
    entry["accuracy"] = {"horizontal": airframe.accuracy.horizontal, "vertical": airframe.accuracy.vertical}
    entry |= {key: value for key, value in (("carries", list(like.carries)), ("tanker", like.tanker)) if value}
    yield occasion.first("add_vehicle", vehicle=entry, pad={"east": pad[0], "north": pad[1]})


def _annex(occasion: Occasion) -> Iterator[Written]:
    like = occasion.random.choice(occasion.mission.stations)
    if not occasion.has(SiteEvent) and (place := _room_beside(occasion, like)):
        entry: Written = {"id": "annex", "at": point(place), "pads": [point(pad) for pad in _pads_at(like, place)]}
        entry |= {"chargers": like.chargers, "full_charge": like.full_charge, "setup": like.setup}
        by_hand = {"service": like.service, "packs": like.packs, "crew": like.crew, "cooling": like.cooling}
        yield occasion.first("add_station", station=entry | {key: value for key, value in by_hand.items() if value})


def _move(occasion: Occasion) -> Iterator[Written]:
    station = occasion.random.choice(occasion.mission.stations)
    if not occasion.has(SiteEvent) and not station.dock and (place := _room_beside(occasion, station)):
        yield occasion.first("move_station", station=station.id, to=point(place))


def _room_beside(occasion: Occasion, station: Station) -> XY | None:
    mission = occasion.mission
    ground = Ground(mission.airspace, mission.vehicles, [pad for each in mission.stations for pad in each.pads])
    for _ in range(_PLACES_TRIED):
        pads = _pads_at(station, place := occasion.beside(station.at, occasion.random.uniform(*_STEP)))
        is_free = all(ground.has_room_for(pad) and not ground.clearance.obstacle(pad, ground.margin) for pad in pads)
        if is_free and _stay_open(occasion, pads):
            return place
    return None


def _pads_at(station: Station, place: XY) -> list[XY]:
    east, north = round(place[0] - station.at[0]), round(place[1] - station.at[1])
    return [(pad[0] + east, pad[1] + north) for pad in station.pads]


def _stay_open(occasion: Occasion, pads: Sequence[XY]) -> bool:
    zones = (zone.zone for zone in zones_of(occasion.mission.events) if isinstance(zone, NewKeepOut))
    return all(across(corner, pad) > _CLEAR_OF_ZONES for ring in zones for corner in ring for pad in pads)


ALL: tuple[Upset, ...] = _newcomer, _annex, _move
