"""The aircraft that can serve a task at one moment, and which of them are over a point."""

from collections.abc import Container, Iterable
from typing import NamedTuple

from roost_mission.service import WATCH
from roost_protocol.flight.vectors import XY, Vec, across

_CELL = 2 * WATCH.horizontal  # so that four cells hold all that are within reach of a point


class Seen(NamedTuple):
    id: str
    position: Vec  # with its height above the ground below it
    velocity: Vec


class Sky:
    def __init__(self, airborne: Iterable[Seen]) -> None:
        self._airborne = list(airborne)
        self._cells: dict[XY, list[Seen]] = {}
        for aircraft in self._airborne:
            x, y, _ = aircraft.position
            self._cells.setdefault((x // _CELL, y // _CELL), []).append(aircraft)

    def with_only(self, names: Container[str]) -> "Sky":
        return Sky(aircraft for aircraft in self._airborne if aircraft.id in names)

    def at(self, altitude: float) -> list[Seen]:
        return [aircraft for aircraft in self._airborne if abs(aircraft.position[2] - altitude) <= WATCH.vertical]

    def over(self, point: XY, altitude: float) -> list[Seen]:
        west, south = (point[0] - WATCH.horizontal) // _CELL, (point[1] - WATCH.horizontal) // _CELL
        return [
            aircraft
            for cell in ((west, south), (west + 1, south), (west, south + 1), (west + 1, south + 1))
            for aircraft in self._cells.get(cell, ())
            if abs(aircraft.position[2] - altitude) <= WATCH.vertical
            and across(aircraft.position, point) <= WATCH.horizontal
        ]
