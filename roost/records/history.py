"""How each task stood at every second of a record, as its own judge finds."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import pairwise
from math import floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost.records.record import Record
from roost.records.seconds import skies
from roost_mission.judging.judge import Cover, Standing
from roost_mission.judging.judges import judge_for
from roost_mission.model import Task


class Vigil(NamedTuple):
    """Over one post or one person."""

    task: str
    first: int  # second
    cover: Cover  # then
    held: NDArray[np.bool_]  # for each whole second
    gap: NDArray[np.bool_]

    @property
    def name(self) -> str:
        names = {"post": f"{self.task}, post {self.cover.name}", "call": self.task}
        return names.get(self.cover.role, self.cover.name)

    @property
    def lapse(self) -> str:
        """What a gap in it means."""
        return {"revisit": "part of it was overdue", "call": "a call-out was late"}.get(self.cover.role, "")


class History:
    def __init__(self, record: Record, task: Task) -> None:
        self.judge, self._end = judge_for(record.mission, task), floor(record.ended) + 1
        self._seconds: list[int] = []  # at which it changed
        self._standings: list[Standing] = []

    def note(self, second: int) -> None:
        if [standing := self.judge.standing()] != self._standings[-1:]:
            self._seconds.append(second)
            self._standings.append(standing)

    def at(self, t: float) -> Standing:
        return self._standings[max(0, bisect_right(self._seconds, t) - 1)]

    def since_open(self, t: float) -> int:
        """When it last came to have any cover."""
        first = max(0, bisect_right(self._seconds, t) - 1)
        while first and self._standings[first - 1].covers:
            first -= 1
        return self._seconds[first]

    @property
    def ever_done(self) -> set[int]:
        return {point for standing in self._standings for point in standing.done}

    def vigils(self) -> dict[str, Vigil]:
        """By the cover's `part`."""
        found: dict[str, Vigil] = {}
        for (first, end), standing in zip(pairwise([*self._seconds, self._end]), self._standings, strict=True):
            for cover in standing.covers:
                if cover.part not in found:
                    found[cover.part] = Vigil(
                        self.judge.task.id, first, cover, np.zeros(self._end, bool), np.zeros(self._end, bool)
                    )
                found[cover.part].held[first:end], found[cover.part].gap[first:end] = cover.is_held, cover.is_gap
        return found


def histories(record: Record) -> dict[str, History]:
    """Of all tasks but those that sweep an area, whose standing is too costly to take each second."""
    found = {task.id: History(record, task) for task in record.mission.all_tasks if not task.shape.swath}
    for second, sky in skies(record) if found else ():
        for history in found.values():
            history.judge.watch(second, sky)
            history.note(second)
    return found


def owed_vigils(found: Iterable[History]) -> list[Vigil]:
    """Those that a task is for from its start."""
    return [vigil for history in found for vigil in history.vigils().values() if vigil.cover.role != "intruder"]
