"""How well a perimeter's posts were held, and its intruders followed."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import hypot, inf

from roost_mission.model import CancelTask, Event, Intruder, Mission, Perimeter
from roost_mission.service import intruder_due, post_due
from roost_protocol.vectors import XY
from roost_sim.report import PerimeterFigures
from roost_sim.watches.absences import Absences
from roost_sim.watches.base import KEEPING_PACE, cancelled_at, owed_until
from roost_sim.watches.pursuit import Pursuit
from roost_sim.watches.sky import Sky
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.subjects import Subject


@dataclass(slots=True, eq=False)
class _Post:
    at: XY
    due: float
    reached: bool = False
    covered: bool = False
    guard: Aircraft | None = None


class PerimeterWatch:
    def __init__(self, mission: Mission, task: Perimeter, intruders: Iterable[tuple[Intruder, Subject]]) -> None:
        self.gap = self.reliefs = 0
        self._task = task
        self._cancelled, self._end = cancelled_at(mission, task), owed_until(mission, task)
        self._posts = [_Post(at, post_due(mission, task, at)) for at in task.posts]
        mine = [(event, subject) for event, subject in intruders if event.task == task.id]
        self._pursuits = [
            Pursuit(subject, task.altitude, max(task.start, intruder_due(mission, task, event)), self._end)
            for event, subject in mine
        ]
        self._absences = Absences(task, [event for event, _ in mine])

    def hear(self, event: Event) -> None:
        if isinstance(event, CancelTask) and event.task == self._task.id:
            self._cancelled, self._end = event.at, min(self._end, event.at)
            for pursuit in self._pursuits:
                pursuit.until = self._end

    def sample(self, second: int, sky: Sky) -> None:
        if not self._task.start <= second <= self._end - 1:
            return
        followers = [aircraft for pursuit in self._pursuits for aircraft in pursuit.sample(second, sky)]
        for n, post in enumerate(self._posts):
            if present := sky.over(post.at, self._task.altitude):
                post.reached = post.reached or any(map(_standing, present))  # and not on its way to another
                if post.guard not in present:
                    self._change_guard(post, present)
            elif post.reached or second >= post.due:
                self.gap += 1
                if post.covered:
                    self._absences.left(n, second, post.due - self._task.start)
            post.covered = bool(present)
            if n in self._absences.open:
                held = any(_standing(aircraft) and aircraft not in followers for aircraft in present)
                self._absences.sample(n, second, covered=post.covered, held=held)

    def figures(self, now: float) -> PerimeterFigures:
        cut_short = now + 1 < self._end < inf
        manned = all(post.reached or post.due > self._cancelled - 1 for post in self._posts)
        allowed, unfollowed = self._absences.gap(), sum(pursuit.shortfall(now) for pursuit in self._pursuits)
        return PerimeterFigures(
            gap=self.gap,
            gap_for_intruders=allowed,
            unfollowed=unfollowed,
            reliefs=self.reliefs,
            served=self.gap == allowed and unfollowed == 0 and manned and not cut_short,
        )

    def _change_guard(self, post: _Post, present: list[Aircraft]) -> None:
        if guard := next(filter(_standing, present), None):
            self.reliefs += post.guard is not None
            post.guard = guard


def _standing(aircraft: Aircraft) -> bool:
    return hypot(*aircraft.velocity) < KEEPING_PACE
