"""Which sites were visited, and how long each waited between two visits."""

from math import ceil, floor, inf

import numpy as np

from roost_mission.judging.judge import Cover, Figures, Judge, Measure, Standing
from roost_mission.judging.sky import Sky
from roost_mission.model import Mission
from roost_mission.nearby import Grid
from roost_mission.service import VISIT
from roost_protocol.flight.vectors import across
from roost_tasks.visit.spec import Visit


class VisitFigures(Figures, frozen=True, tag="visit"):
    sites: int
    visited: int
    finished: int | None
    rounds: int | None  # None: the task has no `every`
    stopped: bool = False  # it was cancelled before it was done
    revisit: int | None = None  # the longest that a site went without a visit; None: the task has no `every`

    @property
    def measured(self) -> Measure | None:
        return None if self.revisit is None else Measure("revisit", self.revisit)

    @property
    def work_done(self) -> float:
        return self.visited if self.rounds is None else self.rounds

    @property
    def stopped_at(self) -> float | None:
        return self.visited / self.sites if self.stopped else None

    def summary(self) -> str:
        finished = "" if self.finished is None else f" by {self.finished} s"
        rounds = "" if self.rounds is None else f", rounds {self.rounds}"
        rounds += "" if self.revisit is None else f", revisit {self.revisit} s"
        return "stopped, having " * self.stopped + f"visited {self.visited} of {self.sites}{finished}{rounds}"


class VisitJudge(Judge[Visit]):
    def __init__(self, mission: Mission, task: Visit) -> None:
        super().__init__(mission, task)
        self._grid = Grid(((site, n) for n, site in enumerate(task.sites)), VISIT.horizontal)
        self._dwell = max(1, floor(task.dwell))  # the fewest samples that fall in a stay of that length
        self._stays: dict[int, int] = {}  # samples on end, for each site that has an aircraft over it
        self._visited: set[int] = set()
        self._finished: int | None = None
        self._to_visit = set(range(len(task.sites)))  # in this round
        self._rounds = self._revisit = 0
        self._last = np.full(len(task.sites), ceil(task.start) - 1)  # the latest second of each one's latest visit
        self._is_overdue = np.zeros(len(task.sites), bool)

    def sample(self, second: int, sky: Sky) -> None:
        task = self.task
        if not task.start <= second <= self.cancelled or (self._rounds and not task.every):
            return
        self._stays = {
            n: self._stays.get(n, 0) + 1
            for aircraft in sky.at(task.altitude)
            for n in self._grid.near(aircraft.position)
            if across(aircraft.position, task.sites[n]) <= VISIT.horizontal
        }
        done = {n for n, stay in self._stays.items() if stay >= self._dwell}
        self._visited |= done
        self._to_visit -= {n for n in done if self._stays[n] == self._dwell}
        if self._finished is None and len(self._visited) == len(task.sites):
            self._finished = second
        if not self._to_visit:
            self._rounds, self._to_visit = self._rounds + 1, set(range(len(task.sites)))
        if task.every and second < self.until:
            self._note_revisits(second, done, task.every)

    def standing(self) -> Standing:
        done = tuple(site for site in sorted(self._visited) if not self._is_overdue[site])
        is_behind = bool(self._is_overdue.any())
        covers = [Cover("revisit", self.task.id, "again", not is_behind, is_behind)] * bool(self.task.every)
        return Standing(done, len(done) / len(self.task.sites), tuple(covers), is_behind)

    def figures(self, now: float) -> VisitFigures:
        every, is_cut_short = self.task.every, now + 1 < self.until < inf
        is_kept_up = not every or not (self._revisit > every or (is_cut_short and now + every < self.until))
        return VisitFigures(
            sites=len(self.task.sites),
            visited=len(self._visited),
            finished=self._finished,
            rounds=self._rounds if every else None,
            revisit=self._revisit if every else None,
            served=is_kept_up and (bool(self._rounds) or now >= self.cancelled),
            stopped=now >= self.cancelled and not self._rounds,
        )

    def _note_revisits(self, second: int, done: set[int], every: float) -> None:
        """A stay that is under way stops the count, which goes on from the last visit if it is broken off."""
        self._last[list(done)] = second
        unseen = second - self._last
        for n, stay in self._stays.items():
            unseen[n] = max(0, unseen[n] - stay)
        self._revisit, self._is_overdue = max(self._revisit, int(unseen.max())), unseen > every
