"""What every watch has in common."""

from math import inf
from typing import Protocol

from roost_mission.model import CancelTask, Event, Mission, Task
from roost_sim.report import TaskFigures
from roost_sim.watches.sky import Sky

KEEPING_PACE = 1.0  # m/s; an aircraft that passes by covers a post or a customer, but relieves nobody


class Watch(Protocol):
    def hear(self, event: Event) -> None:
        """Of one that an operator sends. Those in the mission file are known from the start."""

    def sample(self, second: int, sky: Sky) -> None: ...

    def figures(self, now: float) -> TaskFigures: ...


def cancelled_at(mission: Mission, task: Task) -> float:
    return min((e.at for e in mission.events if isinstance(e, CancelTask) and e.task == task.id), default=inf)


def owed_until(mission: Mission, task: Task) -> float:
    return min(cancelled_at(mission, task), inf if mission.duration is None else mission.duration)
