"""Lays the operator's and the crew's events on aircraft and stations. Dispatch and upkeep act on them."""

from collections.abc import Callable, Mapping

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

    def hear(self, aircraft: Aircraft) -> None:
        if aircraft.report.state != "pilot":
            self._limits[aircraft].handed_back = None

    def objection(self, event: model.Event, now: float) -> str | None:
        aircraft = self._fleet.get(getattr(event, "vehicle", None) or "")
        match event:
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

    def _impose(self, event: model.Event) -> None:
        if isinstance(event, model.ClearSky | model.FleetEvent):
            self._restrain(event)
        elif isinstance(event, model.ServiceEvent) and event.station:
            self._site.stations.set_service(event.station, isinstance(event, model.InService))
        elif aircraft := self._fleet.get(getattr(event, "vehicle", None) or ""):
            self._impose_on(aircraft, event)

    def _restrain(self, event: model.Event) -> None:
        restraints = self._restraints
        restraints.apply(event)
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
                own.in_service = True
            case model.NotReady() | model.OutOfService() | model.Release():
                self._crews.take_back(aircraft)
                own.in_service &= isinstance(event, model.NotReady)
                if isinstance(event, model.Release):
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
