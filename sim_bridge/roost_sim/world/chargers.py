"""The chargers of one station, and the queue for them."""

from itertools import islice

from roost_mission.model import Station
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.false_packs import FalsePacks


class Chargers:
    def __init__(self, station: Station, false_packs: FalsePacks) -> None:
        self.working = True
        self._station, self._false_packs = station, false_packs
        self._holds: dict[Aircraft, float] = {}  # the most that each pack on charge will hold
        self._setup_left: dict[Aircraft, float] = {}  # in order of arrival; the first few are being served

    def join(self, aircraft: Aircraft) -> None:
        if aircraft.charge < 1:
            self._setup_left[aircraft] = self._station.setup

    def leave(self, aircraft: Aircraft) -> None:
        self._setup_left.pop(aircraft, None)
        self._holds.pop(aircraft, None)

    def serve(self, dt: float) -> None:
        if not self.working or not self._setup_left:
            return
        for aircraft, setup in list(islice(self._setup_left.items(), self._station.chargers)):
            if setup > 0:
                self._setup_left[aircraft] = setup - dt
            charging = dt - setup if setup > 0 else dt
            if charging >= 0:
                self._charge(aircraft, charging)

    def _charge(self, aircraft: Aircraft, seconds: float) -> None:
        if aircraft not in self._holds:
            self._holds[aircraft], aircraft.overstated = 1.0, 0.0
        if self._holds[aircraft] == 1 and (holds := self._false_packs.take(aircraft)) is not None:
            self._holds[aircraft] = holds
        shown, full_charge = aircraft.shown_charge, self._station.full_charge
        shown = 1.0 if seconds >= (1 - shown) * full_charge else shown + seconds / full_charge
        aircraft.charge = min(shown, self._holds[aircraft])
        aircraft.overstated = shown - aircraft.charge
        if shown == 1:
            self.leave(aircraft)
