"""How long each point of a patrol's line went unseen."""

from math import ceil, inf

import numpy as np
import shapely
from numpy.typing import NDArray

from roost_mission.judging.judge import Cover, Figures, Judge, Measure, Standing
from roost_mission.judging.sky import Sky
from roost_mission.model import Event, Lift, Mission, NewKeepOut, zones_of
from roost_mission.service import first_due
from roost_protocol.flight.vectors import across
from roost_tasks.patrol.spec import Patrol

_STRETCHES = 200  # at most, for the map
_IN_HAND = 4.0  # m of the reach, for corners and for the time between two samples
_LONGEST_STEP = 60.0  # m in a second


class PatrolFigures(Figures, frozen=True, tag="patrol"):
    revisit: int
    overdue: int  # s in which some point had gone unseen for longer than it may
    closed: int  # m of the line that keep-outs put out of reach, at some time
    along: tuple[int, ...]  # the revisit of each of as many equal stretches, from the line's first point

    @property
    def measured(self) -> Measure:
        return Measure("revisit", self.revisit)

    def summary(self) -> str:
        closed = f", {self.closed} m behind keep-outs" if self.closed else ""
        return f"revisit {self.revisit} s" + f", overdue for {self.overdue} s" * bool(self.overdue) + closed


class PatrolJudge(Judge[Patrol]):
    def __init__(self, mission: Mission, task: Patrol) -> None:
        super().__init__(mission, task)
        self._points = np.array([complex(*point) for point in task.checkpoints])
        nearest = min(task.checkpoints, key=lambda point: min(across(point, each.at) for each in mission.stations))
        self._seen = np.full(len(self._points), ceil(first_due(mission, task, nearest)) - 1)
        self._worst = np.zeros(len(self._points), int)
        self._zone_events: list[Event] = []
        self._closed = self._ever_closed = np.zeros(len(self._points), bool)
        self._rezones_at = -inf
        self._before: dict[str, complex] = {}
        self._second, self._revisit, self._is_overdue = -1, 0, False

    def hear(self, event: Event) -> None:
        super().hear(event)
        if isinstance(event, NewKeepOut | Lift):
            self._zone_events, self._rezones_at = sorted([*self._zone_events, event], key=lambda each: each.at), -inf

    def sample(self, second: int, sky: Sky) -> None:
        self._is_overdue = False
        if not self.task.start <= second < self.until:
            return
        if second >= self._rezones_at:
            self._rezone(second)
        here = {each.id: complex(*each.position[:2]) for each in sky.at(self.task.altitude)}
        in_sight = self._closed
        for name, place in here.items():
            in_sight = in_sight | self._passed(place, self._before.get(name, place))
        self._before, self._second = here, second
        self._seen[in_sight] = np.maximum(self._seen[in_sight], second)
        np.maximum(self._worst, second - self._seen, out=self._worst)
        unseen = second - int(self._seen.min())
        self._revisit, self._is_overdue = max(self._revisit, unseen), unseen > self.task.every
        self.gap += self._is_overdue

    def standing(self) -> Standing:
        is_owed = self.task.start <= self._second < self.until - 1
        cover = Cover("revisit", self.task.id, "line", is_owed and not self._is_overdue, self._is_overdue)
        return Standing(covers=(cover,), worst=self._revisit)

    def figures(self, now: float) -> PatrolFigures:
        steps = abs(np.diff(self._points))
        along = np.append(0.0, steps.cumsum())
        count = min(_STRETCHES, ceil(len(along) / 2))
        worst = np.zeros(count, int)
        np.maximum.at(worst, np.minimum(along / along[-1] * count, count - 1).astype(int), self._worst)
        return PatrolFigures(
            revisit=self._revisit,
            overdue=self.gap,
            closed=round(float(steps[self._ever_closed[1:]].sum())),
            along=tuple(worst.tolist()),
            served=not self.gap and not now + 1 < self.until < inf and not self._ever_closed.all(),
        )

    def _passed(self, place: complex, before: complex) -> NDArray[np.bool_]:
        """A small reach could fall between two samples, so then the place halfway between them counts too."""
        near: NDArray[np.bool_] = abs(self._points - place) <= self.task.reach
        if self.task.reach < abs(place - before) < _LONGEST_STEP:
            near |= abs(self._points - (place + before) / 2) <= self.task.reach
        return near

    def _rezone(self, second: int) -> None:
        """A point is not owed while it is so deep in a keep-out that no aircraft may come within reach."""
        zones = [each for each in zones_of(self._zone_events) if isinstance(each, NewKeepOut)]
        self._rezones_at = min((t for each in zones for t in (each.at, each.ends) if t > second), default=inf)
        passing = (each.zone for each in zones if each.at <= second < each.ends and each.reaches(self.task.altitude))
        rings = [shapely.Polygon(ring) for ring in (*self.mission.airspace.zones.keep_outs, *passing)]
        tube = max(vehicle.airframe.tube.horizontal for vehicle in self.mission.vehicles)
        depths = shapely.union_all(rings).buffer(tube).buffer(tube + _IN_HAND - self.task.reach)
        self._closed = shapely.contains_xy(depths, self._points.real, self._points.imag)
        self._ever_closed = self._ever_closed | self._closed
