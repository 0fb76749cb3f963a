"""Writes truth.csv as the run goes."""

from collections.abc import Iterable
from typing import TextIO

from roost_protocol.frame import Frame
from roost_protocol.vectors import Vec
from roost_sim.world.aircraft import Aircraft


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


class TruthWriter:
    def __init__(self, file: TextIO, frame: Frame, fleet: Iterable[Aircraft]) -> None:
        self._file, self._frame = file, frame
        self._names = {aircraft: _quoted(aircraft.id) for aircraft in fleet}
        self._places: dict[Aircraft, tuple[Vec, str]] = {}  # formatting is the cost, and many stand still
        file.write("t,id,lat,lon,alt,charge,state\n")

    def write(self, second: int) -> None:
        rows = []
        for aircraft, name in self._names.items():
            place = self._places.get(aircraft)
            if place is None or place[0] is not aircraft.position:
                x, y, z = aircraft.position
                lat, lon = self._frame.to_global(x, y)
                place = self._places[aircraft] = aircraft.position, f"{lat:.8f},{lon:.8f},{z:.3f}"
            rows.append(f"{second},{name},{place[1]},{aircraft.charge:.6f},{aircraft.state}\n")
        self._file.write("".join(rows))
