"""What an operator has laid on aircraft and stations. Dispatch and upkeep act on it."""

from collections.abc import Mapping

from roost_coordinator.fleet import Aircraft, Restraint
from roost_coordinator.site import Site
from roost_coordinator.tower import Tower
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
    return None


def impose(event: model.Event, fleet: Mapping[str, Aircraft], site: Site, tower: Tower) -> None:
    match event:
        case model.FleetEvent(vehicle=name):
            for aircraft in fleet.values():
                if name in (None, aircraft.id):
                    aircraft.restraint = _RESTRAINTS[type(event)]
        case model.Handback(vehicle=name) if name in fleet:
            fleet[name].handed_back = event.at
        case model.Release(vehicle=name) if name in fleet:
            fleet[name].in_service = False
            tower.forget(fleet[name])
        case model.ServiceEvent(vehicle=str(name)) if name in fleet:
            fleet[name].in_service = isinstance(event, model.InService)
        case model.ServiceEvent(station=str(name)):
            site.stations.set_service(name, isinstance(event, model.InService))
