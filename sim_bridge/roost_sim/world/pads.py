"""Where the pads are, and which of them an aircraft stands on."""

from collections.abc import Iterable
from typing import NamedTuple

from roost_mission.model import Mission, Station
from roost_mission.nearby import Grid
from roost_protocol.flight.vectors import XY, across
from roost_sim.world.aircraft import Aircraft

PAD_RADIUS = 2.0  # beyond the aircraft's own accuracy


class Pad(NamedTuple):
    station: str
    at: XY


class Pads:
    def __init__(self, mission: Mission) -> None:
        self.all: list[Pad] = []
        self._reach = PAD_RADIUS + max((each.airframe.accuracy.horizontal for each in mission.vehicles), default=0.0)
        self.add(mission.stations)

    def add(self, stations: Iterable[Station]) -> None:
        """The ground that a station leaves is still fit to land on."""
        self.all = list(dict.fromkeys([*self.all, *(Pad(each.id, at) for each in stations for at in each.pads)]))
        self._grid = Grid(((pad.at, pad) for pad in self.all), self._reach)

    def under(self, aircraft: Aircraft) -> Pad | None:
        here = aircraft.position
        pad = min(self._grid.near(here), key=lambda pad: across(pad.at, here), default=None)
        return pad if pad and across(pad.at, here) <= aircraft.airframe.accuracy.horizontal + PAD_RADIUS else None
