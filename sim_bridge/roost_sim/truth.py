"""Writes truth.csv as the run goes."""

from collections.abc import Iterable
from typing import TextIO

from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.subjects import Subject

HEADER = "t,id,lat,lon,alt,charge,state\n"


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


class TruthWriter:
    def __init__(self, file: TextIO, frame: Frame, fleet: Iterable[Aircraft], subjects: Iterable[Subject]) -> None:
        self._file, self._frame = file, frame
        self._names = {aircraft: _quoted(aircraft.id) for aircraft in fleet}
        self._subjects = [(_quoted(subject.id), subject) for subject in subjects]
        self._places: dict[Aircraft, tuple[Vec, str]] = {}  # formatting is the cost, and many stand still
        file.write(HEADER)

    def add(self, aircraft: Aircraft) -> None:
        self._names[aircraft] = _quoted(aircraft.id)

    def write(self, second: int) -> None:
        rows = []
        for aircraft, name in self._names.items():
            place = self._places.get(aircraft)
            if place is None or place[0] is not aircraft.position:
                place = self._places[aircraft] = aircraft.position, self._place(aircraft.position, aircraft.level)
            rows.append(f"{second},{name},{place[1]},{aircraft.charge:.6f},{aircraft.state}\n")
        for name, subject in self._subjects:
            rows.append(f"{second},{name},{self._place(subject.position(second))},1.000000,subject\n")
        self._file.write("".join(rows))

    def _place(self, position: Vec, level: float = 0.0) -> str:
        lat, lon = self._frame.to_global(position[0], position[1])
        return f"{lat:.8f},{lon:.8f},{position[2] - level:.3f}"
