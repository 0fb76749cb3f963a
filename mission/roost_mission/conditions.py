"""The wind and the fleet's endurance, as the mission states them and as events change them."""

from msgspec.structs import replace

from roost_mission.model import Conditions, Mission, NewEndurance, NewWind, NewWindLimit
from roost_protocol.flight.wind import Winds, air_velocity

_MOST_OF_AIRSPEED = 0.8


def changed(mission: Mission, event: Conditions, stated: Mission) -> Mission:
    """`stated` is the mission before any event."""
    match event:
        case NewWind():
            return replace(mission, wind=event.wind)
        case NewWindLimit():
            return replace(mission, wind_limit=event.speed)
        case NewEndurance():
            vehicles = (
                replace(first, airframe=replace(first.airframe, endurance=first.airframe.endurance * event.factor))
                if event.vehicle in (None, first.id)
                else latest
                for first, latest in zip(stated.vehicles, mission.vehicles, strict=True)
            )
            return replace(mission, vehicles=tuple(vehicles))


def is_too_windy(mission: Mission) -> bool:
    return mission.wind is not None and mission.wind.gusts > mission.wind_limit


def winds_of(mission: Mission) -> Winds:
    """A wind that would leave the slowest aircraft no headway is planned for as a weaker one, to have a way home."""
    wind = mission.wind
    if wind is None:
        return Winds(mission.wind_limit)
    most = max(mission.wind_limit, _MOST_OF_AIRSPEED * min(vehicle.airframe.speed for vehicle in mission.vehicles))
    share = most / wind.gusts if wind.gusts > most else 1.0
    east, north = air_velocity(share * wind.speed, wind.bearing)
    return Winds(share * (wind.gusts - wind.speed), (round(east, 9), round(north, 9)))
