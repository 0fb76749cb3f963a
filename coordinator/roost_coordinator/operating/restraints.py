"""What an operator has laid on aircraft and stations. Dispatch and upkeep act on it."""

from collections.abc import Mapping

from roost_coordinator.fleet import Aircraft, Restraint
from roost_coordinator.flights.tower import Tower
from roost_coordinator.site import Site
from roost_mission import model

_RESTRAINTS: dict[type, Restraint | None] = {
    model.Hold: "hold",
    model.Recall: "recall",
    model.LandNow: "land",
    model.Resume: None,
}


def objection(event: model.Event, fleet: Mapping[str, Aircraft], now: float) -> str | None:
    if isinstance(event, model.Release) and fleet[event.vehicle].in_touch(now):
        return f"{event.vehicle} is in touch, so its pad cannot be freed; use `out_of_service`"
    if isinstance(event, model.Handback) and fleet[event.vehicle].report.state != "pilot":
        return f"{event.vehicle} has not been taken over"
    if isinstance(event, model.Ready):
        return _objection_to_ready(fleet[event.vehicle], event.at, now)
    return None


def _objection_to_ready(aircraft: Aircraft, at: float, now: float) -> str | None:
    if aircraft.report.state == "pilot" and aircraft.is_heard(now):
        return f"{aircraft.id} is taken over by a pilot; send `handback` first"
    if aircraft.may_be_aloft(now):
        return f"{aircraft.id} is in the air or about to lift; send `ready` once it is down and serviced"
    if now < 0 and at < aircraft.flown_until:
        return f"{aircraft.id} was taken over after its last `ready`; send this one after the start"
    return None


def impose(event: model.Event, fleet: Mapping[str, Aircraft], site: Site, tower: Tower) -> None:
    match event:
        case model.ClearSky(below=height) if height is not None and height >= site.layers.lowest_lid:
            site.clearing = event
            site.close_sky(height)
        case model.ClearSky():
            site.clearing = event
            impose(model.Recall(at=event.at), fleet, site, tower)
        case model.FleetEvent(vehicle=name):
            if isinstance(event, model.Resume) and name is None:
                site.clearing = None
                site.close_sky(None)
            for aircraft in fleet.values():
                if name in (None, aircraft.id):
                    aircraft.restraint = _RESTRAINTS[type(event)]
        case model.Handback(vehicle=name) if name in fleet:
            fleet[name].handed_back = event.at
        case model.Ready(vehicle=name) if name in fleet:
            fleet[name].ready_at = max(event.at, fleet[name].ready_at or 0.0)
        case model.Release(vehicle=name) if name in fleet:
            fleet[name].in_service = False
            tower.forget(fleet[name])
        case model.ServiceEvent(vehicle=str(name)) if name in fleet:
            fleet[name].in_service = isinstance(event, model.InService)
        case model.ServiceEvent(station=str(name)):
            site.stations.set_service(name, isinstance(event, model.InService))
