"""The lids of the stations' docks. A simulation drives these, and never calls a dock's URL."""

from collections.abc import Iterable, Mapping
from typing import Literal

from roost_mission.model import Station

TRAVEL = 20.0  # s to open or to close


class Docks:
    def __init__(self, stations: Iterable[Station]) -> None:
        self.jammed: set[str] = set()
        self._opened = {station.id: 0.0 for station in stations if station.dock}  # s of travel
        self._wanted: dict[str, bool] = {}

    def send(self, wanted: Mapping[str, bool]) -> None:
        self._wanted.update(wanted)

    def receive(self) -> dict[str, Literal["open", "closed", "moving", "fault"]]:
        return {station: self._state(station) for station in self._opened}

    def advance(self, dt: float) -> None:
        for station, is_wanted in self._wanted.items():
            if station not in self.jammed:
                self._opened[station] = min(TRAVEL, max(0.0, self._opened[station] + (dt if is_wanted else -dt)))

    def _state(self, station: str) -> Literal["open", "closed", "moving", "fault"]:
        if station in self.jammed:
            return "fault"
        if self._wanted.get(station):
            return "open" if self._opened[station] == TRAVEL else "moving"
        return "moving" if self._opened[station] else "closed"
