"""The aircraft that can serve a task at one moment, and which of them are over a point."""

from collections.abc import Iterable

from roost_mission.service import WATCH
from roost_protocol.vectors import XY, across
from roost_sim.world.aircraft import Aircraft

_CELL = 2 * WATCH.horizontal  # so that four cells hold all that are within reach of a point


class Sky:
    def __init__(self, airborne: Iterable[Aircraft]) -> None:
        self._working = [aircraft for aircraft in airborne if aircraft.state != "docked"]
        self._cells: dict[XY, list[Aircraft]] = {}
        for aircraft in self._working:
            x, y, _ = aircraft.position
            self._cells.setdefault((x // _CELL, y // _CELL), []).append(aircraft)

    def at(self, altitude: float) -> list[Aircraft]:
        return [
            aircraft
            for aircraft in self._working
            if abs(aircraft.position[2] - aircraft.level - altitude) <= WATCH.vertical
        ]

    def over(self, point: XY, altitude: float) -> list[Aircraft]:
        west, south = (point[0] - WATCH.horizontal) // _CELL, (point[1] - WATCH.horizontal) // _CELL
        return [
            aircraft
            for cell in ((west, south), (west + 1, south), (west, south + 1), (west + 1, south + 1))
            for aircraft in self._cells.get(cell, ())
            if abs(aircraft.position[2] - aircraft.level - altitude) <= WATCH.vertical
            and across(aircraft.position, point) <= WATCH.horizontal
        ]
