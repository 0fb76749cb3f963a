"""Lays the operator's and the crew's events on aircraft and stations. Dispatch acts on them."""

from collections.abc import Callable, Mapping

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.records import Limits
from roost_coordinator.kernel.site import Site
from roost_coordinator.kernel.stations.crews import Crews
from roost_mission import model
from roost_mission.restraints import Restraints


class Operator:
    def __init__(
        self, limits: Mapping[Aircraft, Limits], site: Site, crews: Crews, forget: Callable[[Aircraft], None]
    ) -> None:
        """`forget` frees all that is held for an aircraft that is gone."""
        self._limits, self._site, self._crews, self._forget = limits, site, crews, forget
        self._fleet = {aircraft.id: aircraft for aircraft in limits}
        self._restraints = Restraints(self._fleet, site.layers.lowest_lid)
        self._early: dict[int, model.Event] = {}  # by identity: imposed as they came, and not yet come up in turn

    @property
    def clearing(self) -> model.ClearSky | None:
        """While it is in force."""
        return self._restraints.sky

    def take_on(self, aircraft: Aircraft) -> None:
        self._fleet[aircraft.id] = aircraft
        self._restraints.add(aircraft.id)
        self._lay_restraints()

    def hear(self, aircraft: Aircraft) -> None:
        if aircraft.report.state != "pilot":
            self._limits[aircraft].handed_back = None

    def objection(self, event: model.Event, now: float) -> str | None:
        aircraft = self._fleet.get(getattr(event, "vehicle", None) or "")
        match event:
            case model.AddVehicles():
                return self._objection_to_newcomers(event)
            case _ if aircraft is None:
                return None
            case model.Release() if aircraft.in_touch(now):
                return f"{aircraft.id} is in touch, so its pad cannot be freed; use `out_of_service`"
            case model.Handback() if aircraft.report.state != "pilot":
                return f"{aircraft.id} has not been taken over"
            case model.Resume() if self._restraints.grounds_all and not self._restraints.has_its_own(aircraft.id):
                return "the sky is to be kept clear; only a `resume` for all opens it"
            case model.NotReady() if aircraft.may_be_aloft(now):
                return f"{aircraft.id} is in the air or about to lift, so stand clear of it"
            case model.Ready() if aircraft.pad in self._site.stations.former and not aircraft.may_be_aloft(now):
                return f"the station of {aircraft.id} has moved; carry it to its new pad first"
            case model.Ready():
                return _objection_to_ready(aircraft, event, now)
        return None

    def impose_at_once(self, event: model.Event, *, comes_up: bool) -> None:
        """It `comes_up` again if it is among the mission's events."""
        if id(event) not in self._early:
            self._impose(event)
        if comes_up:
            self.expect(event)

    def expect(self, event: model.Event) -> None:
        """It has been imposed, and is yet to come up in turn."""
        self._early[id(event)] = event

    def impose_in_turn(self, event: model.Event) -> None:
        if self._early.pop(id(event), None) is None:
            self._impose(event)

    def _objection_to_newcomers(self, event: model.AddVehicles) -> str | None:
        marked = Pad(event.placed.id, event.placed.pads[event.vehicles[0].pad])
        holders = (name for name in self._fleet if marked in self._site.ledger.pads(name))
        if event.is_marked and (holder := next(holders, None)):
            return f"that pad is held for {holder}; put the new aircraft on a free one, or on new ground"
        free = [at for at in event.placed.pads if self._site.ledger.is_open_to("", Pad(event.placed.id, at))]
        if len(free) < sum(vehicle.id not in self._fleet for vehicle in event.vehicles):
            return f"the pads of {event.placed.id} are held for other aircraft; give the place of a new pad"
        return None

    def _impose(self, event: model.Event) -> None:
        if isinstance(event, model.ClearSky | model.FleetEvent):
            self._restrain(event)
        elif isinstance(event, model.ServiceEvent) and event.station:
            self._site.stations.set_service(event.station, isinstance(event, model.InService))
        elif aircraft := self._fleet.get(getattr(event, "vehicle", None) or ""):
            self._impose_on(aircraft, event)

    def _restrain(self, event: model.Event) -> None:
        self._restraints.apply(event)
        self._lay_restraints()

    def _lay_restraints(self) -> None:
        restraints = self._restraints
        self._site.close_sky(restraints.lid)
        for aircraft, own in self._limits.items():
            laid = restraints.on(aircraft.id)
            own.restraint, own.landing_site = (laid.kind, laid.site) if laid else (None, None)

    def _impose_on(self, aircraft: Aircraft, event: model.Event) -> None:
        own = self._limits[aircraft]
        match event:
            case model.Handback():
                own.handed_back = event.at
            case model.Ready():
                self._crews.clear(aircraft, event.at)
            case model.InService():
                own.in_service, own.released = True, False
            case model.NotReady() | model.OutOfService() | model.Release():
                self._crews.take_back(aircraft)
                own.in_service &= isinstance(event, model.NotReady)
                if isinstance(event, model.Release):
                    own.released = True
                    self._forget(aircraft)


def _objection_to_ready(aircraft: Aircraft, event: model.Ready, now: float) -> str | None:
    if aircraft.report.state == "pilot" and aircraft.is_heard(now):
        return f"{aircraft.id} is taken over by a pilot; send `handback` first"
    if aircraft.may_be_aloft(now):
        return f"{aircraft.id} is in the air or about to lift; send `ready` once it is down and serviced"
    if now < 0 and event.at < aircraft.flown_until:
        return f"{aircraft.id} was taken over after its last `ready`; send this one after the start"
    if event.turn not in (None, aircraft.turn):
        return f"{aircraft.id} has flown, or its `ready` was taken back, since this was asked; look at it again"
    if aircraft.needs_another_pack and aircraft.in_touch(now):
        return f"the pack in {aircraft.id} holds only {aircraft.charge:.0%}; put another in first"
    return None
