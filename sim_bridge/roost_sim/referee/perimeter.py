"""How well a perimeter's posts were held, sampled at whole seconds."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import hypot, inf

from roost_mission.model import Mission, Perimeter
from roost_mission.service import WATCH, post_due
from roost_protocol.vectors import XY, across
from roost_sim.report import PerimeterFigures
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.grid import Grid

_STANDING_GUARD = 1.0  # m/s; an aircraft that passes by covers a post, but relieves nobody


@dataclass(slots=True, eq=False)
class _Post:
    at: XY
    due: float
    reached: bool = False
    guard: Aircraft | None = None


class PerimeterWatch:
    def __init__(self, mission: Mission, task: Perimeter) -> None:
        self.gap = self.reliefs = 0
        self._task = task
        self._end = inf if mission.duration is None else mission.duration
        self._posts = [_Post(at, post_due(mission, task, at)) for at in task.posts]
        self._grid = Grid(((post.at, post) for post in self._posts), WATCH.horizontal)

    def sample(self, second: int, airborne: Iterable[Aircraft]) -> None:
        if not self._task.start <= second <= self._end - 1:
            return
        present: dict[_Post, list[Aircraft]] = {}
        for aircraft in airborne:
            here = aircraft.position
            if abs(here[2] - self._task.altitude) <= WATCH.vertical:
                for post in self._grid.near(here):
                    if across(here, post.at) <= WATCH.horizontal:
                        present.setdefault(post, []).append(aircraft)
        for post in self._posts:
            if post in present:
                post.reached = True
                if post.guard not in present[post]:
                    self._change_guard(post, present[post])
            elif post.reached or second >= post.due:
                self.gap += 1

    def figures(self, now: float) -> PerimeterFigures:
        cut_short = now + 1 < self._end < inf
        served = self.gap == 0 and not cut_short and all(post.reached for post in self._posts)
        return PerimeterFigures(self.gap, self.reliefs, served)

    def _change_guard(self, post: _Post, present: list[Aircraft]) -> None:
        if guard := next((aircraft for aircraft in present if hypot(*aircraft.velocity) < _STANDING_GUARD), None):
            self.reliefs += post.guard is not None
            post.guard = guard
