"""Which sites were visited, and in which rounds."""

from math import floor, inf

from roost_mission.judging.judge import Figures, Judge, Standing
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

    @property
    def work_done(self) -> float:
        return self.visited if self.rounds is None else self.rounds

    @property
    def stopped_at(self) -> float | None:
        return self.visited / self.sites if self.stopped else None

    def summary(self) -> str:
        finished = "" if self.finished is None else f" by {self.finished} s"
        rounds = "" if self.rounds is None else f", rounds {self.rounds}"
        return "stopped, having " * self.stopped + f"visited {self.visited} of {self.sites}{finished}{rounds}"


class VisitJudge(Judge[Visit]):
    def __init__(self, mission: Mission, task: Visit) -> None:
        super().__init__(mission, task)
        self._missed_last = False
        self._grid = Grid(((site, n) for n, site in enumerate(task.sites)), VISIT.horizontal)
        self._dwell = max(1, floor(task.dwell))  # the fewest samples that fall in a stay of that length
        self._stays: dict[int, int] = {}  # samples on end, for each site that has an aircraft over it
        self._visited: set[int] = set()
        self._finished: int | None = None
        self._period = 0
        self._to_visit = set(range(len(task.sites)))  # in this period
        self._rounds = self._rounds_on_end = 0

    def sample(self, second: int, sky: Sky) -> None:
        task = self.task
        if not task.start <= second <= self.cancelled:
            return
        if task.every and (period := floor((second - task.start) / task.every)) != self._period:
            self._missed_last = bool(self._to_visit)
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

    def standing(self) -> Standing:
        done = tuple(site for site in range(len(self.task.sites)) if site not in self._to_visit)
        return Standing(done, len(done) / len(self.task.sites), is_behind=self._missed_last and bool(self._to_visit))

    def figures(self, now: float) -> VisitFigures:
        return VisitFigures(
            sites=len(self.task.sites),
            visited=len(self._visited),
            finished=self._finished,
            rounds=self._rounds if self.task.every else None,
            served=self._rounds_on_end >= self._rounds_owed(now),
            stopped=now >= self.cancelled and not self._rounds,
        )

    def _rounds_owed(self, now: float) -> int:
        task, least = self.task, int(now < self.cancelled)
        if not task.every:
            return least
        return max(least, floor(((now if self.until == inf else self.until) - task.start) / task.every))
