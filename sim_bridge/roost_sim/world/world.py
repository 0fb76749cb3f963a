"""Moves and charges every aircraft, and suffers the faults that are physical."""

from collections.abc import Mapping, Sequence
from random import Random

from roost_mission.model import ChargerDown, Drain, Fault, GpsLost, Mission, VehicleLost, Wind
from roost_mission.service import dock_depth
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.boom import Boom
from roost_sim.world.chargers import Chargers
from roost_sim.world.false_packs import FalsePacks
from roost_sim.world.ground import true_ground
from roost_sim.world.pads import Pads
from roost_sim.world.subjects import Subjects
from roost_sim.world.weather import Weather


class World:
    def __init__(self, mission: Mission, random: Random, fleet: Mapping[str, Aircraft] | None = None) -> None:
        pads = {station.id: station.pads for station in mission.stations}
        ground = true_ground(mission.terrain)
        self.aircraft = dict(fleet or {v.id: Aircraft(v, pads[v.station][v.pad], ground) for v in mission.vehicles})
        self.pads = Pads(mission)
        self.weather = Weather(mission.wind_limit, random)
        self.subjects = Subjects(mission)
        self.booms = {t.id: Boom(self.subjects.tankers[t.id], t.service, dock_depth(mission)) for t in mission.tankers}
        self._false_packs = FalsePacks()
        self._chargers = {station.id: Chargers(station, self._false_packs) for station in mission.stations}
        self._parked: dict[Aircraft, Chargers | None] = {}  # disarmed on the ground, on a pad or not
        for aircraft in self.aircraft.values():
            self._park(aircraft)

    def advance(self, now: float, dt: float) -> list[Aircraft]:
        """Returns the aircraft that were in the air for any of the `dt` seconds up to `now`."""
        wind = self.weather.wind(now)
        parked = self._parked
        flown = []
        for aircraft in self.aircraft.values():
            if aircraft in parked:
                if not aircraft.armed:
                    continue
                self._unpark(aircraft)
            if aircraft.state == "lost":
                continue
            if aircraft.move(dt, wind):
                flown.append(aircraft)
            elif not aircraft.armed:
                self._park(aircraft)
        for chargers in self._chargers.values():
            chargers.serve(dt)
        if self.booms:
            self._refuel(now, dt, flown)
        return flown

    def suffer(self, faults: Sequence[Fault]) -> None:
        """Takes all the faults now in force, in the order in which they began."""
        self.weather.fault = None
        self._false_packs.suffer(faults)
        for aircraft in self.aircraft.values():
            aircraft.drain, aircraft.has_gps = 1.0, True
        for chargers in self._chargers.values():
            chargers.working = True
        for fault in faults:
            match fault:
                case Wind():
                    self.weather.fault = fault
                case Drain():
                    self.aircraft[fault.vehicle].drain *= fault.factor
                case ChargerDown():
                    self._chargers[fault.station].working = False
                case GpsLost():
                    self.aircraft[fault.vehicle].has_gps = False
                case VehicleLost():
                    self.aircraft[fault.vehicle].state = "lost"
                    self._unpark(self.aircraft[fault.vehicle])

    def _refuel(self, now: float, dt: float, flown: Sequence[Aircraft]) -> None:
        callers: dict[str | None, list[Aircraft]] = {}
        for aircraft in flown:
            callers.setdefault(aircraft.tanker, []).append(aircraft)
            if aircraft.state == "docked":
                aircraft.overstated = 0.0
        for tanker, boom in self.booms.items():
            if boom.docked or tanker in callers:
                boom.serve(now, dt, callers.get(tanker, ()))

    def _park(self, aircraft: Aircraft) -> None:
        pad = self.pads.under(aircraft)
        chargers = self._parked[aircraft] = self._chargers[pad.station] if pad else None
        if chargers:
            chargers.join(aircraft)

    def _unpark(self, aircraft: Aircraft) -> None:
        if chargers := self._parked.pop(aircraft, None):
            chargers.leave(aircraft)
