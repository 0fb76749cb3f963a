"""When each post and customer had an aircraft overhead, by the referee's definition."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost.records.record import Record
from roost.report.seconds import all_seconds, aloft_at
from roost_mission.model import Escort, Perimeter
from roost_mission.service import WATCH, post_due
from roost_sim.watches.base import owed_until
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
            found.append(_customer(record, task, customers[task.id].walk.times, customers[task.id].walk.points))
    return found


def _posts(record: Record, task: Perimeter) -> Iterator[Cover]:
    seconds = all_seconds(record)
    held = np.zeros((len(task.posts), len(seconds)), bool)
    posts = np.array([complex(*post) for post in task.posts])
    for times, places in _at_altitude(record, task.altitude):
        order = np.argsort(places.real)
        times, places = times[order], places[order]
        firsts, lasts = (np.searchsorted(places.real, posts.real + side * WATCH.horizontal) for side in (-1, 1))
        for n in np.flatnonzero(lasts > firsts).tolist():
            near = slice(firsts[n], lasts[n])
            held[n, times[near][np.abs(places[near] - posts[n]) <= WATCH.horizontal]] = True
    owed = (seconds >= task.start) & (seconds <= owed_until(record.mission, task) - 1)
    for number, (post, present) in enumerate(zip(task.posts, held & owed, strict=True), 1):
        due = np.logical_or.accumulate(present) | (seconds >= post_due(record.mission, task, post))
        yield Cover(task.id, f"{task.id}, post {number}", present, owed & due & ~present)


def _customer(record: Record, task: Escort, times: tuple[float, ...], way: tuple[tuple[float, float], ...]) -> Cover:
    seconds = all_seconds(record)
    where, held = np.interp(seconds, times, [complex(*point) for point in way]), np.zeros(len(seconds), bool)
    for moments, places in _at_altitude(record, task.altitude):
        held[moments[np.abs(places - where[moments]) <= WATCH.horizontal]] = True
    owed = (seconds >= task.start) & (seconds <= min(times[-1], owed_until(record.mission, task) - 1))
    return Cover(task.id, task.id, held & owed, owed & ~held)


def _at_altitude(record: Record, altitude: float) -> Iterator[tuple[NDArray[np.intp], NDArray[np.complex128]]]:
    seconds = all_seconds(record)
    for track in record.vehicles.values():
        aloft = track if record.report else aloft_at(track, seconds)
        level = aloft.flying & (np.abs(aloft.position[:, 2] - altitude) <= WATCH.vertical) & (aloft.t <= seconds[-1])
        yield aloft.t[level].astype(np.intp), aloft.position[level, 0] + 1j * aloft.position[level, 1]
