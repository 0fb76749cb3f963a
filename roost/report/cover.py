"""When each post, customer and site had an aircraft overhead, by the referee's definition."""

from collections.abc import Iterator, Sequence
from math import floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost.plots.paths import runs
from roost.records.record import Record
from roost.report.seconds import all_seconds, aloft_at
from roost_mission.model import Escort, Perimeter, Visit
from roost_mission.service import VISIT, WATCH, post_due
from roost_mission.walks import Walk
from roost_protocol.vectors import XY
from roost_sim.watches.base import KEEPING_PACE, cancelled_at, owed_until
from roost_sim.world.subjects import Subjects


class Cover(NamedTuple):
    task: str
    name: str
    held: NDArray[np.bool_]  # for each whole second
    gap: NDArray[np.bool_]


def covers(record: Record) -> list[Cover]:
    found: list[Cover] = []
    customers = Subjects(record.mission).customers
    for task in record.mission.all_tasks:
        if isinstance(task, Perimeter):
            found += _posts(record, task)
        elif isinstance(task, Escort):
            found.append(_customer(record, task, customers[task.id].walk))
    return found


def missed_sites(record: Record, task: Visit) -> list[XY]:
    seconds, dwell = all_seconds(record), max(1, floor(task.dwell))
    owed = (seconds >= task.start) & (seconds <= cancelled_at(record.mission, task))
    stays = (runs(present & owed) for present in _presence(record, task.sites, task.altitude, VISIT.horizontal))
    return [site for site, each in zip(task.sites, stays, strict=True) if all(b - a < dwell for a, b in each)]


def followed(record: Record, walk: Walk, altitude: float) -> NDArray[np.bool_]:
    """For each whole second."""
    where = np.interp(all_seconds(record), walk.times, [complex(*point) for point in walk.points])
    held = np.zeros(len(where), bool)
    for moments, places in _at_altitude(record, altitude):
        held[moments[np.abs(places - where[moments]) <= WATCH.horizontal]] = True
    return held


def _presence(
    record: Record, spots: Sequence[XY], altitude: float, reach: float, slower_than: float = np.inf
) -> NDArray[np.bool_]:
    """A row for each spot, and a column for each second."""
    present = np.zeros((len(spots), len(all_seconds(record))), bool)
    targets = np.array([complex(*spot) for spot in spots])
    for times, places in _at_altitude(record, altitude):
        if slower_than < np.inf and len(times) > 1:
            is_slow = np.abs(np.gradient(places, times)) < slower_than
            times, places = times[is_slow], places[is_slow]
        order = np.argsort(places.real)
        times, places = times[order], places[order]
        firsts, lasts = (np.searchsorted(places.real, targets.real + side * reach) for side in (-1, 1))
        for n in np.flatnonzero(lasts > firsts).tolist():
            near = slice(firsts[n], lasts[n])
            present[n, times[near][np.abs(places[near] - targets[n]) <= reach]] = True
    return present


def _posts(record: Record, task: Perimeter) -> Iterator[Cover]:
    seconds, held = all_seconds(record), _presence(record, task.posts, task.altitude, WATCH.horizontal)
    owed = (seconds >= task.start) & (seconds <= owed_until(record.mission, task) - 1)
    stood = _presence(record, task.posts, task.altitude, WATCH.horizontal, KEEPING_PACE)
    for number, (post, present, reached) in enumerate(zip(task.posts, held & owed, stood & owed, strict=True), 1):
        due = np.logical_or.accumulate(reached) | (seconds >= post_due(record.mission, task, post))
        yield Cover(task.id, f"{task.id}, post {number}", present, owed & due & ~present)


def _customer(record: Record, task: Escort, walk: Walk) -> Cover:
    seconds = all_seconds(record)
    held = followed(record, walk, task.altitude)
    owed = (seconds >= task.start) & (seconds <= min(walk.ends, owed_until(record.mission, task) - 1))
    return Cover(task.id, task.id, held & owed, owed & ~held)


def _at_altitude(record: Record, altitude: float) -> Iterator[tuple[NDArray[np.intp], NDArray[np.complex128]]]:
    seconds = all_seconds(record)
    for track in record.vehicles.values():
        aloft = track if record.report else aloft_at(track, seconds)
        level = aloft.flying & (np.abs(aloft.position[:, 2] - altitude) <= WATCH.vertical) & (aloft.t <= seconds[-1])
        yield aloft.t[level].astype(np.intp), aloft.position[level, 0] + 1j * aloft.position[level, 1]
