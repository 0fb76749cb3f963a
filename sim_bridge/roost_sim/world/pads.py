"""Where the pads are, and which of them an aircraft stands on."""

from typing import NamedTuple

from roost_mission.model import Mission
from roost_mission.nearby import Grid
from roost_protocol.flight.vectors import XY, across
from roost_sim.world.aircraft import Aircraft

PAD_RADIUS = 2.0  # beyond the aircraft's own accuracy


class Pad(NamedTuple):
    station: str
    at: XY


class Pads:
    def __init__(self, mission: Mission) -> None:
        self.all = [Pad(station.id, at) for station in mission.stations for at in station.pads]
        reach = PAD_RADIUS + max((vehicle.airframe.accuracy.horizontal for vehicle in mission.vehicles), default=0.0)
        self._grid = Grid(((pad.at, pad) for pad in self.all), reach)

    def under(self, aircraft: Aircraft) -> Pad | None:
        here = aircraft.position
        pad = min(self._grid.near(here), key=lambda pad: across(pad.at, here), default=None)
        return pad if pad and across(pad.at, here) <= aircraft.airframe.accuracy.horizontal + PAD_RADIUS else None
