"""Which sites were visited, and in which rounds."""

from math import floor, inf

from roost_mission.model import CancelTask, Event, Mission, Visit
from roost_mission.service import VISIT
from roost_protocol.vectors import across
from roost_sim.report import VisitFigures
from roost_sim.watches.base import cancelled_at, owed_until
from roost_sim.watches.sky import Sky
from roost_sim.world.grid import Grid


class VisitWatch:
    def __init__(self, mission: Mission, task: Visit) -> None:
        self._task = task
        self._cancelled, self._end = cancelled_at(mission, task), owed_until(mission, task)
        self._grid = Grid(((site, n) for n, site in enumerate(task.sites)), VISIT.horizontal)
        self._dwell = max(1, floor(task.dwell))  # the fewest samples that fall in a stay of that length
        self._stays: dict[int, int] = {}  # samples on end, for each site that has an aircraft over it
        self._visited: set[int] = set()
        self._finished: int | None = None
        self._period = 0
        self._to_visit = set(range(len(task.sites)))  # in this period
        self._rounds = self._rounds_on_end = 0

    def hear(self, event: Event) -> None:
        if isinstance(event, CancelTask) and event.task == self._task.id:
            self._cancelled, self._end = event.at, min(self._end, event.at)

    def sample(self, second: int, sky: Sky) -> None:
        task = self._task
        if not task.start <= second <= self._cancelled:
            return
        if task.every and (period := floor((second - task.start) / task.every)) != self._period:
            self._period, self._to_visit, self._stays = period, set(range(len(task.sites))), {}
        if not self._to_visit:
            return
        self._stays = {
            n: self._stays.get(n, 0) + 1
            for aircraft in sky.at(task.altitude)
            for n in self._grid.near(aircraft.position)
            if across(aircraft.position, task.sites[n]) <= VISIT.horizontal
        }
        done = {n for n, stay in self._stays.items() if stay >= self._dwell}
        self._visited |= done
        self._to_visit -= done
        if self._finished is None and len(self._visited) == len(task.sites):
            self._finished = second
        if not self._to_visit:
            self._rounds += 1
            self._rounds_on_end += self._rounds_on_end == self._period

    def figures(self, now: float) -> VisitFigures:
        return VisitFigures(
            sites=len(self._task.sites),
            visited=len(self._visited),
            finished=self._finished,
            rounds=self._rounds if self._task.every else None,
            served=self._rounds_on_end >= self._rounds_owed(now),
            stopped=now >= self._cancelled and not self._rounds,
        )

    def _rounds_owed(self, now: float) -> int:
        task, least = self._task, int(now < self._cancelled)
        if not task.every:
            return least
        return max(least, floor(((now if self._end == inf else self._end) - task.start) / task.every))
