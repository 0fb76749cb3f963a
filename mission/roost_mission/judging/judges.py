"""Finds the judge of a task. One that is on duty at set hours is judged anew in each period."""

from math import inf
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from roost_mission import kinds
from roost_mission.judging.judge import Figures, Judge, Standing
from roost_mission.judging.sky import Sky
from roost_mission.model import Event, Mission, Task


def judge_for(mission: Mission, task: Task) -> Judge[Task]:
    judge: Judge[Task] = (PeriodsJudge if task.when else kinds.part(task.kind, "judge", Judge))(mission, task)
    for event in mission.events:
        judge.hear(event)
    return judge


class OnePeriod(Struct, frozen=True):
    begins: float
    ends: float
    figures: Figures


class PeriodsFigures(Figures, frozen=True, tag="periods"):
    periods: tuple[OnePeriod, ...]

    @property
    def work_done(self) -> float:
        return sum(each.figures.work_done for each in self.periods)

    @property
    def served_in(self) -> int:
        return sum(each.figures.served for each in self.periods)

    @property
    def worst(self) -> OnePeriod | None:
        return max(self.periods, key=_badness, default=None)

    def summary(self) -> str:
        detail = f"; the worst: {worst.figures.summary()}" if (worst := self.worst) else ""
        return f"served in {self.served_in} of {len(self.periods)} periods{detail}"


def _badness(period: OnePeriod) -> tuple[bool, float]:
    measure = period.figures.measured
    return not period.figures.served, (measure.seconds if measure else None) or 0.0


def figures_from(data: dict[str, Any]) -> Figures:
    """As report.json has them."""
    if data.get("kind") != PeriodsFigures.__struct_config__.tag:
        figures: Figures = msgspec.convert(data, kinds.part(str(data.get("kind")), "judge", Figures))
        return figures
    stored = msgspec.convert(data.get("periods"), list[_StoredPeriod])
    periods = tuple(OnePeriod(each.begins, each.ends, figures_from(each.figures)) for each in stored)
    return PeriodsFigures(periods, served=msgspec.convert(data.get("served"), bool))


class _StoredPeriod(Struct):
    begins: float
    ends: float
    figures: dict[str, Any]


class PeriodsJudge(Judge[Task]):
    def __init__(self, mission: Mission, task: Task) -> None:
        super().__init__(mission, task)
        self._coming, self._events = mission.periods(task), list[Event]()
        self._judged: list[tuple[float, float, Judge[Task]]] = []
        self._on_duty: Judge[Task] | None = None
        self._earlier = 0, 0, 0  # the gap, its unexcused part and the reliefs, of periods that are over
        self._look_ahead()

    def hear(self, event: Event) -> None:
        super().hear(event)
        self._events.append(event)
        if self._on_duty and event.bears_on(self._period):
            self._on_duty.hear(event)

    def sample(self, second: int, sky: Sky) -> None:
        while second >= self._period[1]:
            self._earlier, self._on_duty = (self.gap, self.unexcused_gap, self.reliefs), None
            self._look_ahead()
        if self._on_duty is None and self._period[0] <= second < self.cancelled:
            events = tuple(event for event in self._events if event.bears_on(self._period))
            mission = replace(self.mission, duration=self._period[1], events=events)
            self._on_duty = judge_for(mission, replace(self.task, start=self._period[0], when=()))
            self._judged.append((*self._period, self._on_duty))
        if judge := self._on_duty:
            judge.sample(second, sky)
            self.gap, self.reliefs = self._earlier[0] + judge.gap, self._earlier[2] + judge.reliefs

    @property
    def unexcused_gap(self) -> int:
        return self._earlier[1] + (self._on_duty.unexcused_gap if self._on_duty else 0)

    def standing(self) -> Standing:
        return self._on_duty.standing() if self._on_duty else self._resting

    def figures(self, now: float) -> PeriodsFigures:
        periods = tuple(
            OnePeriod(begins, min(ends, self.until), judge.figures(min(now, ends)))
            for begins, ends, judge in self._judged
        )
        return PeriodsFigures(periods, served=all(each.figures.served for each in periods))

    def _look_ahead(self) -> None:
        self._period = next(self._coming, (inf, inf))
        self._resting = Standing(off_until=self.mission.next_on_duty(self._period))
