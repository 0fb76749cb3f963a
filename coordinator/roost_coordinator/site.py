"""The parts of the coordinator that all planning consults."""

from roost_coordinator.layers import Layers
from roost_coordinator.ledger import Ledger
from roost_coordinator.standing import StandingSpots
from roost_coordinator.stations import Stations
from roost_mission.model import Mission


class Site:
    def __init__(self, mission: Mission) -> None:
        self.layers = Layers(mission)
        self.ledger = Ledger(mission.vehicles, mission.airspace.separation)
        self.stations = Stations(mission.stations, self.ledger)
        self.standing = StandingSpots(self.layers)
