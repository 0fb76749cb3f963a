"""The figures of one aircraft's flying."""

from math import dist

from roost_sim.summary import VehicleFigures
from roost_sim.world.aircraft import Aircraft


class Logbook:
    __slots__ = ("_aircraft", "_distance", "_flight_time", "_flights", "landings", "lowest_charge")

    def __init__(self, aircraft: Aircraft) -> None:
        self.landings = 0
        self.lowest_charge = 1.0  # in the air: what it starts with on the ground is not the fleet's doing
        self._aircraft = aircraft
        self._flights = 0
        self._flight_time = self._distance = 0.0

    def record_step(self, dt: float) -> None:
        aircraft = self._aircraft
        self._flight_time += dt
        self._distance += dist(aircraft.before, aircraft.position)
        if aircraft.charge < self.lowest_charge:
            self.lowest_charge = aircraft.charge
        if aircraft.before[2] == aircraft.level_before:
            self._flights += 1
        if aircraft.state == "ground":
            self.landings += 1

    def figures(self, dockings: int) -> VehicleFigures:
        return VehicleFigures(
            state=self._aircraft.state,
            charge=round(self._aircraft.charge, 4),
            lowest_charge=round(self.lowest_charge, 4),
            flights=self._flights,
            landings=self.landings,
            dockings=dockings,
            flight_time=round(self._flight_time, 2),
            distance=round(self._distance, 1),
        )
