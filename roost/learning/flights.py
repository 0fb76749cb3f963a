"""The flights in logs and journals, as arrays with a row for each second."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from roost.flight_logs.playback import STEP, played
from roost.records import snapshot
from roost.records.read import commanded
from roost_agent.battery.falls import Falls
from roost_coordinator.ground.storage import journal_format
from roost_protocol.errors import InputError
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.runs import runs

Floats = NDArray[np.float64]

SHORTEST, LEAST_FALL = 60, 0.05  # s, and of the charge, for a flight to be learnt from

_ANY = Airframe(speed=10.0, endurance=600.0, reserve=0.0)
_LONGEST_HOLE = 10.0  # s
_REFUELLED = 0.3


@dataclass(frozen=True, slots=True)
class Flight:
    reading: Floats
    amps: Floats  # NaN if unknown
    speed: Floats  # over the ground
    up: Floats

    @property
    def follows_load(self) -> bool:
        falls = Falls()
        for second, reading in enumerate(self.reading.round(2).tolist()):
            falls.note(second, reading, _ANY.endurance, 1.0)
        return falls.follows_load


def flights_in(path: Path, vehicle: str | None) -> list[Flight]:
    is_journal = path.is_dir() or path.suffix == ".sqlite"
    tables = _of_journal(path, vehicle) if is_journal else [_of_log(path, vehicle)]
    return [flight for table in tables for flight in _flights(table)]


def _of_log(path: Path, vehicle: str | None) -> Floats:
    """The columns are time, whether it flies, the reading, amps, speed and climb."""
    steps = played(path, _ANY, vehicle)
    if steps[-1].airborne:
        raise InputError(f"{path}: it is cut short: it ends in the air, after {(len(steps) - 1) * STEP:.0f} s")
    if all(step.charge is None for step in steps):
        raise InputError(f"{path}: it has no battery data to learn from: the autopilot gave no percentage")
    rows = [(n * STEP, step.airborne, step.charge, step.amps, *step.velocity) for n, step in enumerate(steps)]
    table = np.array(rows, dtype=float)
    return np.column_stack([table[:, :4], np.hypot(table[:, 4], table[:, 5]), table[:, 6]])


def _of_journal(path: Path, vehicle: str | None) -> Iterator[Floats]:
    path = path / journal_format.FILE if path.is_dir() else path
    if not path.is_file():
        raise InputError(f"{path}: there is no such journal")
    rows = defaultdict(list)
    with snapshot.opened(path) as db:
        commands = journal_format.commands(db)
        versions = (commanded(mission, commands) for _, mission in journal_format.missions(db))
        fleet = {each.id: each.airframe for mission in versions for each in mission.all_vehicles}
        if vehicle not in fleet and (vehicle or len(set(fleet.values())) > 1):
            raise InputError(f"{path}: choose one of its aircraft with --vehicle, such as {next(iter(fleet), '')}")
        for each in journal_format.samples(db):
            if vehicle in (None, each.vehicle):
                rows[each.vehicle].append((each.t, each.state == "air", each.charge, each.east, each.north, each.up))
    for table in (np.array(each, dtype=float) for each in rows.values()):
        table = table[np.unique(table[:, 0], return_index=True)[1]]
        if len(table) > 1:
            east, north, up = np.nan_to_num(np.gradient(table[:, 3:], table[:, 0], axis=0)).T
            yield np.column_stack([table[:, :3], np.full(len(table), np.nan), np.hypot(east, north), up])


def _flights(table: Floats) -> Iterator[Flight]:
    """One with a hole in its record counts as two."""
    for start, stop in runs(table[:, 1] > 0):
        rows = table[start:stop][~np.isnan(table[start:stop, 2])]
        for part in np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) > _LONGEST_HOLE) + 1):
            if len(part) < 2 or part[-1, 0] - part[0, 0] < SHORTEST:
                continue
            seconds = np.arange(part[0, 0], part[-1, 0])
            flight = Flight(*(np.interp(seconds, part[:, 0], column) for column in part[:, 2:].T))
            rise = (flight.reading - np.minimum.accumulate(flight.reading)).max()
            if flight.reading[0] - flight.reading[-1] >= LEAST_FALL and rise < _REFUELLED:
                yield flight
