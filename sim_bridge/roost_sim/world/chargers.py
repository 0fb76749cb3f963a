"""The chargers of one station, and the queue for them."""

from itertools import islice

from roost_mission.model import Station
from roost_sim.world.aircraft import Aircraft


class Chargers:
    def __init__(self, station: Station) -> None:
        self.working = True
        self._station = station
        self._setup_left: dict[Aircraft, float] = {}  # in order of arrival; the first few are being served

    def join(self, aircraft: Aircraft) -> None:
        if aircraft.charge < 1:
            self._setup_left[aircraft] = self._station.setup

    def leave(self, aircraft: Aircraft) -> None:
        self._setup_left.pop(aircraft, None)

    def serve(self, dt: float) -> None:
        if not self.working or not self._setup_left:
            return
        full_charge = self._station.full_charge
        for aircraft, setup in list(islice(self._setup_left.items(), self._station.chargers)):
            if setup > 0:
                self._setup_left[aircraft] = setup - dt
            charging = dt - setup if setup > 0 else dt
            if charging >= (1 - aircraft.charge) * full_charge:
                aircraft.charge = 1.0
                del self._setup_left[aircraft]
            elif charging > 0:
                aircraft.charge += charging / full_charge
