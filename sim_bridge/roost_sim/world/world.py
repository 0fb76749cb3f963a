"""Moves and charges every aircraft, and suffers the faults that are physical."""

from collections import Counter
from collections.abc import Mapping, Sequence
from random import Random

from roost_mission.faults import CameraFails, ChargerDown, Drain, Fault, GpsLost, Traffic, VehicleLost, Wind
from roost_mission.model import Mission, Station, Vehicle
from roost_mission.service import dock_depth
from roost_protocol.flight.vectors import XY
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.boom import Boom
from roost_sim.world.chargers import Chargers
from roost_sim.world.crew import Crew
from roost_sim.world.docks import Docks
from roost_sim.world.false_packs import FalsePacks
from roost_sim.world.ground import true_ground
from roost_sim.world.late_swaps import LateSwaps
from roost_sim.world.pads import Pads
from roost_sim.world.passers import Passer
from roost_sim.world.subjects import Subjects
from roost_sim.world.weather import Weather


class World:
    def __init__(self, mission: Mission, random: Random, fleet: Mapping[str, Aircraft] | None = None) -> None:
        pads = {station.id: station.pads for station in mission.stations}
        self._ground = ground = true_ground(mission.terrain)
        self._random = random
        self.aircraft = dict(fleet or {v.id: Aircraft(v, pads[v.station][v.pad], ground) for v in mission.vehicles})
        self.pads = Pads(mission)
        self.weather = Weather(mission.wind_limit, random, mission.wind)
        for aircraft in self.aircraft.values():
            aircraft.pack.swap(random.random())
        self.subjects = Subjects(mission)
        self.booms = {t.id: Boom(self.subjects.tankers[t.id], t.service, dock_depth(mission)) for t in mission.tankers}
        self.passers: list[Passer] = []
        self._passed: dict[Traffic, Passer] = {}
        self.docks = Docks(mission.stations)
        self.unpowered: frozenset[str] = frozenset()  # by a swap; a new object whenever it changes
        self._false_packs, self._late_swaps = FalsePacks(), LateSwaps()
        based = Counter(vehicle.station for vehicle in mission.vehicles)
        self._crews: dict[str, Crew] = {}
        self._chargers: dict[str, Chargers] = {}
        self._services: dict[str, Chargers | Crew] = {}
        for station in mission.stations:
            self._serve_at(station, based[station.id])
        self._jammed: set[Aircraft] = set()  # their GPS
        self._parked: dict[Aircraft, Chargers | Crew | None] = {}  # disarmed on the ground, on a pad or not
        for aircraft in self.aircraft.values():
            self._park(aircraft)

    @property
    def hands_clear(self) -> list[str]:
        """Those that a person has done with, and would say `ready` for."""
        return [each.id for crew in self._crews.values() if crew.station.service == "manual" for each in crew.serviced]

    def place(self, stations: Sequence[Station]) -> None:
        self.pads.add(stations)
        for station in (each for each in stations if each.id not in self._services):
            self._serve_at(station, 0)

    def add(self, vehicle: Vehicle, pad: XY) -> Aircraft:
        aircraft = self.aircraft[vehicle.id] = Aircraft(vehicle, pad, self._ground)
        self._park(aircraft)
        return aircraft

    def carry(self, aircraft: Aircraft, to: XY) -> None:
        """If it stands disarmed. It keeps its turn at a station that it stays at."""
        if aircraft in self._parked:
            aircraft.put(*to, 0.0, joined=False)
            if self._parked[aircraft] is not self._services[(self.pads.under(aircraft) or self.pads.all[0]).station]:
                self._unpark(aircraft)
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
        for crew in self._crews.values():
            if crew.serve(now, dt):
                self._follow_swaps()
        self.docks.advance(dt)
        if self.booms:
            self._refuel(now, dt, flown)
        return flown

    def suffer(self, faults: Sequence[Fault]) -> None:
        """Takes all the faults now in force, in the order in which they began."""
        self.weather.fault = None
        self._false_packs.suffer(faults)
        self._late_swaps.suffer(faults)
        self._jammed = {self.aircraft[fault.vehicle] for fault in faults if isinstance(fault, GpsLost)}
        for aircraft in self.aircraft.values():
            aircraft.drain, aircraft.photo_loss = 1.0, 0.0
        for service in self._services.values():
            service.working = True
        self.passers = []
        for fault in faults:
            match fault:
                case Traffic():
                    new = Passer.making_for(self.aircraft[fault.vehicle], fault, len(self._passed) + 1)
                    self.passers.append(self._passed.setdefault(fault, new))
                case Wind():
                    self.weather.fault = fault
                case Drain():
                    self.aircraft[fault.vehicle].drain *= fault.factor
                case CameraFails():
                    aircraft = self.aircraft[fault.vehicle]
                    aircraft.photo_loss = max(aircraft.photo_loss, fault.loss)
                case ChargerDown():
                    self._services[fault.station].working = False
                case VehicleLost():
                    self.aircraft[fault.vehicle].state = "lost"
                    self._unpark(self.aircraft[fault.vehicle])
        self._follow_swaps()

    def _serve_at(self, station: Station, based: int) -> None:
        if station.service == "manual" or station.packs is not None:
            crew = Crew(station, based, self._false_packs, self._late_swaps, self._random)
            self._services[station.id] = self._crews[station.id] = crew
        else:
            self._services[station.id] = self._chargers[station.id] = Chargers(station, self._false_packs)

    def _follow_swaps(self) -> None:
        crews = self._crews.values()
        for aircraft in self.aircraft.values():
            aircraft.has_gps = not (aircraft in self._jammed or any(crew.keeps_blind(aircraft) for crew in crews))
        lost = {name for name in self.unpowered if self.aircraft[name].state == "lost"}
        if (unpowered := frozenset(each.id for crew in crews for each in crew.unpowered) | lost) != self.unpowered:
            self.unpowered = unpowered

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
        chargers = self._parked[aircraft] = self._services[pad.station] if pad else None
        if chargers:
            chargers.join(aircraft)

    def _unpark(self, aircraft: Aircraft) -> None:
        if chargers := self._parked.pop(aircraft, None):
            chargers.leave(aircraft)
